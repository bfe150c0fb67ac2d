from ..arrays import Floats, Ints

PANEL_WIDTH: int

def forward(gates: Floats, panels: Floats, starts: Ints) -> tuple[Floats, Floats]: ...
def backward(
    gates: Floats, transposed_panels: Floats, starts: Ints, cells: Floats, d_outputs: Floats
) -> None: ...
