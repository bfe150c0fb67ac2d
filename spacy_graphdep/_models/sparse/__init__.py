"""The scorers of feature templates, which the `linear` preset has."""
