"""Write `html`: one page that needs no other file, and has no script."""

from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from ..layers import LAYERS
from ..markup import escape
from ..sentence import Sentence
from ..spacing import one_line_text
from . import arcs, frames, phrases, statements
from .lettering import direction

BEFORE_PICTURES = """\
<!DOCTYPE html>
<html>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>graphdep</title>
</head>
<body>
"""
AFTER_PICTURES = "</body>\n</html>\n"
# A notebook would set the words between two dollar signs as a formula.
_NO_MATH = "tex2jax_ignore mathjax_ignore"


def write(sentences: Iterable[Sentence]) -> Iterator[str]:
    yield f'{BEFORE_PICTURES}<style>\n{_style()}</style>\n<div class="graphdep {_NO_MATH}">\n'
    yield from map(_section, sentences)
    yield f"</div>\n{AFTER_PICTURES}"


@cache
def _style() -> str:
    return Path(__file__).with_name("style.css").read_text("utf-8")


def _section(sentence: Sentence) -> str:
    way = direction(sentence.forms)
    parts = [f'<section dir="{way}">', f"<h2>{escape(one_line_text(sentence))}</h2>"]
    if LAYERS["trees"](sentence) or not sentence.brackets:
        parts += ['<div class="dependencies">', *arcs.draw(sentence, way), "</div>"]
    if sentence.frames:
        parts += ['<dl class="frames">', *frames.draw(sentence), "</dl>"]
    if stretches := list(frames.draw_stretches(sentence)):
        parts += ['<dl class="stretches">', *stretches, "</dl>"]
    parts += statements.draw(sentence)
    if sentence.brackets:
        parts += ['<div class="constituents">', *phrases.draw(sentence, way), "</div>"]
    return "\n".join([*parts, "</section>\n"])
