"""Word alignments in the Pharaoh format: a line a sentence pair, as in `0-0 1-2 2-1`."""

import re
from collections.abc import Iterator
from pathlib import Path

from .._errors import GraphdepError
from .decoding import read_lines
from .faults import quote
from .sentence import Origin
from .sources import open_sources, require

Link = tuple[int, int]  # a source word and a target word, from 0

# Gold alignments write a merely possible link as 1?2 or 1p2.
_LINK = re.compile(r"([0-9]{1,9})[-?p]([0-9]{1,9})")


def read_alignments(path: str | Path) -> Iterator[tuple[Origin, list[Link]]]:
    """Each line's links. An empty line is a pair with none."""
    require(path)
    for source in open_sources(path):
        for number, line in enumerate(read_lines(source, None), 1):
            origin = Origin(source.name, number)
            yield origin, [_link(item, origin) for item in line.split()]


def _link(item: str, origin: Origin) -> Link:
    if not (found := _LINK.fullmatch(item)):
        raise GraphdepError(
            f"{origin}: {quote(item)} is no link; write SOURCE-TARGET, from 0, as in 0-1."
        )
    return int(found[1]), int(found[2])
