"""The shared encoder: spelling embeddings or a transformer, under BiLSTM layers."""
