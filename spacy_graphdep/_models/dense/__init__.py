"""The scorers that read an encoder."""
