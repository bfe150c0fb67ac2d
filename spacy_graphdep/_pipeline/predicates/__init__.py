"""`graphdep_predicates`: the component, its senses and its scorers."""
