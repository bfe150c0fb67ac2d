"""Corpora, presets and the training run."""
