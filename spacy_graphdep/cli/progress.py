"""Progress of long work, on standard error."""

import sys
import time
from collections.abc import Iterable, Iterator

from tqdm import tqdm

from ..formats.sentence import Sentence

_SECONDS_BEFORE_BAR = 2
_SECONDS_BETWEEN_LINES = 20


def with_progress(sentences: Iterable[Sentence], bar: bool = True) -> Iterator[Sentence]:
    """A terminal gets a running count, unless `bar` is false; a log gets a line now and then."""
    if not sys.stderr.isatty():
        yield from _with_lines(sentences)
        return
    with tqdm(
        unit=" words", unit_scale=True, delay=_SECONDS_BEFORE_BAR, leave=False, disable=not bar
    ) as counter:
        for sentence in sentences:
            counter.update(len(sentence))
            yield sentence


def _with_lines(sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    words, due = 0, time.monotonic() + _SECONDS_BETWEEN_LINES
    for sentence in sentences:
        words += len(sentence)
        if time.monotonic() >= due:
            print(f"graphdep: {words:,} words so far", file=sys.stderr, flush=True)
            due = time.monotonic() + _SECONDS_BETWEEN_LINES
        yield sentence
