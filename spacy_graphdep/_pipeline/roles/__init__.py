"""`graphdep_srl`: the component, its candidate arguments and its scorers."""
