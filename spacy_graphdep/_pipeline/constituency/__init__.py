"""`graphdep_constituency`: the component, its steps and its scorers."""
