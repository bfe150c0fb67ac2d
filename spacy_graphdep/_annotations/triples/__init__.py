"""Frames as statements: `rules.py` finds them on plain columns, and `views.py` on a Doc."""
