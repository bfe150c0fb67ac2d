from .._arrays import Floats, Ints

def chain_marginals(
    emissions: Floats, transitions: Floats, starts: Ints, beam: float
) -> tuple[Floats, Floats]: ...
