"""Frames, entities and supersenses as labelled spans.

They are HTML, so that the browser breaks lines and orders scripts.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..._annotations.frames import PREDICATE_MARKS, ArgumentRecord, FrameRecord
from ..docs import with_spans
from ..layout import Layout, lay_out
from ..markup import escape
from ..sentence import Sentence
from ..stretches import LAYER_NAMES, known_stretches

_CORE_ROLE = re.compile(r"(?:[RC]-)?(?:ARG|A)(\d)", re.IGNORECASE)
_LONGEST_GAP = 6  # words between two spans; of more, only the ends are shown


class _Span(NamedTuple):
    start: int
    end: int
    label: str
    kind: str  # its class in style.css
    description: str | None = None


def draw(sentence: Sentence) -> Iterator[str]:
    layout = lay_out(sentence)
    for frame in with_spans(sentence).frames or ():
        name = f"<b>{_isolated(frame.sense or sentence.forms[frame.predicate])}</b>"
        definition = f" <i>{_isolated(frame.definition)}</i>" if frame.definition else ""
        yield _row(name + definition, _roles(frame), layout)


def draw_stretches(sentence: Sentence) -> Iterator[str]:
    for key, name in LAYER_NAMES.items():
        if spans := [_Span(*stretch, name) for stretch in known_stretches(sentence, key)]:
            yield _row(name, spans, lay_out(sentence))


def _roles(frame: FrameRecord) -> list[_Span]:
    placed = {
        (*(argument.span or (argument.head, argument.head + 1)), argument.role): argument
        for argument in (ArgumentRecord("V", frame.predicate), *frame.arguments)
    }
    return [_Span(*key, _kind(a.role), a.description) for key, a in sorted(placed.items())]


def _row(name: str, spans: Sequence[_Span], layout: Layout) -> str:
    return f'<div class="frame"><dt>{name}</dt><dd>{"".join(_spans(spans, layout))}</dd></div>'


def _spans(spans: Sequence[_Span], layout: Layout) -> Iterator[str]:
    """In the order of the text, with the words between. Spans that overlap each show all theirs."""
    reached = spans[0].start
    for start, end, label, kind, description in spans:
        if start - reached > _LONGEST_GAP:
            gap = f"{layout.excerpt(reached, reached + 2)} … {layout.excerpt(start - 2, start)}"
            yield f'<span class="gap">{escape(gap)}</span>'
        elif start > reached:
            yield f'<span class="gap">{escape(layout.excerpt(reached, start))}</span>'
        note = f" {_isolated(description)}" if description else ""
        yield (
            f'<span class="span {kind}"><mark>{escape(layout.excerpt(start, end))}</mark>'
            f"<small><bdi><b>{escape(label)}</b>{note}</bdi></small></span>"
        )
        reached = max(reached, end)


def _kind(label: str) -> str:
    if label in PREDICATE_MARKS:
        return "predicate"
    core = _CORE_ROLE.match(label)
    return f"core{min(int(core[1]), 3)}" if core else "modifier"


def _isolated(text: str) -> str:
    return f"<bdi>{escape(text)}</bdi>"
