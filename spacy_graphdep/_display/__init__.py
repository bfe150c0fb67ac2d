"""Show Docs in a browser or a notebook."""
