"""Search over plain arrays. Nothing here knows of spaCy or Thinc."""
