"""The parser's scorer over feature templates."""
