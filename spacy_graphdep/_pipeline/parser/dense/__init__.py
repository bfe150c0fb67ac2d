"""The parser's scorer over an encoder."""
