from ..._decoders._beam import CompiledScorer
from ..._features.hashing import Features
from ..._features.stack_shapes import StateReader
from ..._models.numerics.integers import Rounded
from ..._models.numerics.kernels import HiddenStates

class DenseStates(CompiledScorer):
    def __init__(
        self, reader: StateReader, features: Features, hidden: HiddenStates, output: Rounded
    ) -> None: ...
