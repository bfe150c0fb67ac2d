"""For writers that must see all of their input before they write any of it."""

import pickle
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from tempfile import TemporaryFile

from .sentence import Sentence


@contextmanager
def spooled(
    sentences: Iterable[Sentence], note: Callable[[Sentence], None]
) -> Iterator[Iterator[Sentence]]:
    """Show every sentence to `note`, then give them again. They wait on disk meanwhile."""
    with TemporaryFile() as waiting:
        length = 0
        for sentence in sentences:
            note(sentence)
            pickle.dump(sentence, waiting)
            length += 1
        waiting.seek(0)
        yield (pickle.load(waiting) for _ in range(length))
