"""The steps of `graphdep_constituency`."""
