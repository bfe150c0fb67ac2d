from ..._arrays import Floats, Ints

PANEL_WIDTH: int

def longest_first(starts: Ints, words: int) -> tuple[Ints, Ints]: ...
def forward(
    gates: Floats, panels: Floats, starts: Ints, in_integers: bool = False
) -> tuple[Floats, Floats]: ...
def backward(
    gates: Floats,
    transposed_panels: Floats,
    starts: Ints,
    cells: Floats,
    d_outputs: Floats,
    in_integers: bool = False,
) -> None: ...
