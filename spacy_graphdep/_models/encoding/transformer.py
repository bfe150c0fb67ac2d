"""The shared encoder over a pretrained transformer, which `spacy-transformers` loads and runs.

It is an ordinary `tok2vec`: Docs get a tensor, and nothing in their user data, which would not
survive DocBin or `n_process`. Spelling embeddings stand beside the transformer's vectors, since
many transformers do not see case.
"""

from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec
from itertools import pairwise
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import get_minor_version_range, registry
from thinc.api import Model

from ..._arrays import Floats
from ..._errors import GraphdepError, require_choice
from .. import affine
from ..numerics.blas import one_thread
from ..words import Words
from .encoder import chunk_windows, encoder_over
from .spelling import SpellingEmbed

# With their margins, windows of this many words stay within the usual 512 word pieces.
WINDOW = 128
# The transformer takes this many words at a time, which bounds its memory.
CHUNK = 1500
SPELLING_WIDTH, SPELLING_ROWS = 64, 20000
_NAME = "graphdep_transformer"


def require_plugin() -> None:
    if find_spec("spacy_transformers") is None:
        raise GraphdepError(
            "A transformer needs the extra 'transformer': "
            'run pip install "spacy-graphdep[transformer]"'
        )


def require_in_package(nlp: Language) -> None:
    """`spacy package` sees that a pipeline needs us, but not that it needs our extra."""
    models = [pipe.model for _, pipe in nlp.components if hasattr(pipe, "model")]
    if any(node.name == _NAME for model in models for node in model.walk()):
        releases = get_minor_version_range(version("spacy-graphdep"))
        nlp.meta["requirements"] = [f"spacy-graphdep[transformer]{releases}"]


@registry.architectures("graphdep.Transformer.v1")
def build_transformer_encoder(
    name: str,
    width: int = 384,
    depth: int = 1,
    rate_factor: float = 0.07,
    bfloat16: str = "training",
    rank: int = 0,
    int8: str = "never",
    frozen_share: float = 0.0,
    dropped_share: float = 0.0,
    layer_mean: bool = False,
    projection_width: int = 320,
) -> Model[list[Doc], list[Floats]]:
    """`name` is a hub name or a folder. `docs/training.md` describes the other settings."""
    require_plugin()
    from .fine_tuning import pretrained_vectors

    for setting, value in (("bfloat16", bfloat16), ("int8", int8)):
        require_choice(setting, value, ("never", "training", "always"))
    if rank < 0 or projection_width < 1:
        raise GraphdepError("rank must not be negative, and projection_width must be positive.")
    if int8 != "never" and not rank:
        raise GraphdepError('int8 needs fixed weights: give a rank, or set int8 = "never".')
    if min(frozen_share, dropped_share) < 0 or frozen_share + dropped_share >= 1:
        raise GraphdepError(
            "frozen_share and dropped_share must not be negative, and must add up to less than 1."
        )
    if rate_factor < 0:
        raise GraphdepError(f"rate_factor must not be negative, not {rate_factor}.")
    embed: Model[Words, Floats] = Model(
        _NAME,
        forward,
        init=partial(init, (frozen_share, dropped_share, rank, layer_mean)),
        dims={"nO": projection_width + SPELLING_WIDTH},
        layers=[
            pretrained_vectors(name, rate_factor, bfloat16, int8),
            affine.Affine(),
            SpellingEmbed(SPELLING_WIDTH, SPELLING_ROWS),
        ],
    )
    return encoder_over(embed, width, depth, recurrent_dropout=0.1)


def init(
    layout: tuple[float, float, int, bool], model: Model, X: Any = None, Y: Any = None
) -> None:
    from .fine_tuning import load_pretrained

    pretrained, project, spelling = model.layers
    affine.resize(
        project, load_pretrained(pretrained, *layout), model.get_dim("nO") - SPELLING_WIDTH
    )
    spelling.initialize()


def forward(model: Model, words: Words, is_train: bool) -> tuple[Floats, Callable[[Floats], None]]:
    pretrained, project, spelling = model.layers
    forms, types = words.types
    vocab, width = words.docs[0].vocab, model.get_dim("nO") - SPELLING_WIDTH
    spelt, backprop_spelling = spelling(words, is_train)
    projected = np.zeros((len(words), width), np.float32)
    steps = []
    for read, starts, kept in chunk_windows(words.paragraph_starts, CHUNK, WINDOW):
        texts = [forms[index] for index in types[read].tolist()]
        windows = [Doc(vocab, words=texts[start:end]) for start, end in pairwise(starts.tolist())]
        vectors, backprop_pretrained = pretrained(windows, is_train)
        with one_thread():
            output, backprop_project = project(np.concatenate(vectors), is_train)
        projected[read[kept]] = output[kept]
        if is_train:
            steps.append((read, starts, kept, backprop_project, backprop_pretrained))

    def backprop(dY: Floats) -> None:
        backprop_spelling(np.ascontiguousarray(dY[:, width:]))
        for read, starts, kept, backprop_project, backprop_pretrained in steps:
            with one_thread():
                d_vectors = backprop_project(dY[read, :width] * kept[:, None])
            backprop_pretrained(np.split(d_vectors, starts[1:-1]))

    return np.hstack([projected, spelt]), backprop
