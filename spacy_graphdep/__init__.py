"""Who did what to whom: tags, dependency trees and semantic frames for spaCy.

These names are the whole Python interface. The modules that hold them are private.
"""

from ._annotations import chunks as _chunks  # noqa: F401 - lets doc.noun_chunks read UD trees
from ._annotations import confidence as _confidence  # noqa: F401 - registers token._.head_prob
from ._annotations.constituents import Constituent
from ._annotations.frames import Argument, Frame, set_frames
from ._annotations.triples.views import Triple
from ._display.rendering import render
from ._errors import GraphdepError
from ._loading import load
from ._pipeline.allennlp import AllenNLPPredictor

__all__ = [
    "AllenNLPPredictor",
    "Argument",
    "Constituent",
    "Frame",
    "GraphdepError",
    "Triple",
    "load",
    "render",
    "set_frames",
]
