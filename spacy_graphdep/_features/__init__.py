"""Sparse feature templates and their weight tables."""
