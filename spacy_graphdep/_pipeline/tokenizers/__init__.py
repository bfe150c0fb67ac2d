"""Tokenizers that learn from a treebank, for text with spaces and without."""
