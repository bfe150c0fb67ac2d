"""Progress of long work, on standard error."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from .._formats.sentence import Sentence

_SECONDS_BEFORE_BAR = 2
_SECONDS_BETWEEN_LINES = 20


def with_progress(sentences: Iterable[Sentence], bar: bool = True) -> Iterator[Sentence]:
    with counting_words(bar) as note:
        yield from map(note, sentences)


@contextmanager
def counting_words(bar: bool = True) -> Iterator[Callable[[Sentence], Sentence]]:
    """A terminal gets a running count, unless `bar` is false; a log gets a line now and then."""
    on_terminal = sys.stderr.isatty()
    words, due = 0, time.monotonic() + _SECONDS_BETWEEN_LINES

    def note(sentence: Sentence) -> Sentence:
        nonlocal words, due
        words += (size := len(sentence.forms))
        if on_terminal:
            counter.update(size)
        elif time.monotonic() >= due:
            print(f"graphdep: {words:,} words so far", file=sys.stderr, flush=True)
            due = time.monotonic() + _SECONDS_BETWEEN_LINES
        return sentence

    hidden = not (bar and on_terminal)
    with tqdm(
        unit=" words", unit_scale=True, delay=_SECONDS_BEFORE_BAR, leave=False, disable=hidden
    ) as counter:
        yield note
