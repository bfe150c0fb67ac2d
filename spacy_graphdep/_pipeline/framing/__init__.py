"""What `graphdep_predicates` and `graphdep_srl` share."""
