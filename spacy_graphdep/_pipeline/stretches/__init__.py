"""`graphdep_entities` and `graphdep_supersenses`, which both label stretches of words."""
