"""Pictures of sentences: dependency arcs, frames and constituency trees, in one HTML page."""

from .._formats.writing import WRITERS, Writer
from . import page

# `formats` lies below this layer, and so cannot name the writer itself.
WRITERS["html"] = Writer(page.write, (".html", ".htm"), (), None)
