"""Who did what to whom: tags, dependency trees and semantic frames for spaCy."""

from .annotations import confidence  # noqa: F401 - registers token._.head_prob
from .annotations.constituents import Constituent
from .annotations.frames import Argument, Frame, set_frames
from .display.rendering import render
from .errors import GraphdepError
from .loading import load

__all__ = ["Argument", "Constituent", "Frame", "GraphdepError", "load", "render", "set_frames"]
