"""The spaCy components: Docs in, Docs out."""
