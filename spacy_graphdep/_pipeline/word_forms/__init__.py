"""The components that give lemmas and morphological features, and their scorers."""
