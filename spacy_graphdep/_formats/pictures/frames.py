"""A frame as labelled spans. They are HTML, so that the browser breaks lines and orders scripts."""

import re
from collections.abc import Iterator

from ..._annotations.frames import PREDICATE_MARKS, ArgumentRecord, FrameRecord
from ..docs import with_spans
from ..layout import Layout, lay_out
from ..markup import escape
from ..sentence import Sentence

_CORE_ROLE = re.compile(r"(?:[RC]-)?(?:ARG|A)(\d)", re.IGNORECASE)
_LONGEST_GAP = 6  # words between two spans; of more, only the ends are shown


def draw(sentence: Sentence) -> Iterator[str]:
    layout = lay_out(sentence)
    for frame in with_spans(sentence).frames or ():
        name = f"<b>{_isolated(frame.sense or sentence.forms[frame.predicate])}</b>"
        definition = f" <i>{_isolated(frame.definition)}</i>" if frame.definition else ""
        spans = "".join(_spans(frame, layout))
        yield f'<div class="frame"><dt>{name}{definition}</dt><dd>{spans}</dd></div>'


def _spans(frame: FrameRecord, layout: Layout) -> Iterator[str]:
    """In the order of the text, with the words between. Spans that overlap each show all theirs."""
    roles = [ArgumentRecord("V", frame.predicate), *frame.arguments]
    placed = {
        (argument.span or (argument.head, argument.head + 1), argument.role): argument
        for argument in roles
    }
    reached = min(placed)[0][0]
    for ((start, end), label), argument in sorted(placed.items()):
        if start - reached > _LONGEST_GAP:
            gap = f"{layout.excerpt(reached, reached + 2)} … {layout.excerpt(start - 2, start)}"
            yield f'<span class="gap">{escape(gap)}</span>'
        elif start > reached:
            yield f'<span class="gap">{escape(layout.excerpt(reached, start))}</span>'
        description = f" {_isolated(argument.description)}" if argument.description else ""
        yield (
            f'<span class="span {_kind(label)}"><mark>{escape(layout.excerpt(start, end))}</mark>'
            f"<small><bdi><b>{escape(label)}</b>{description}</bdi></small></span>"
        )
        reached = max(reached, end)


def _kind(label: str) -> str:
    if label in PREDICATE_MARKS:
        return "predicate"
    core = _CORE_ROLE.match(label)
    return f"core{min(int(core[1]), 3)}" if core else "modifier"


def _isolated(text: str) -> str:
    return f"<bdi>{escape(text)}</bdi>"
