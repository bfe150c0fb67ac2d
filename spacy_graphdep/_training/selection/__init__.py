"""Greedy selection of feature templates by dev score (zhao2009 §3)."""
