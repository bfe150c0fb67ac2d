"""A second scorer for the parser, from a guide, pair counts, clusters and vectors."""
