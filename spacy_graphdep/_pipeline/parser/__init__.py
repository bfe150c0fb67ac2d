"""`graphdep_parser`: the component, its steps from words to labelled trees, and its scorers."""
