"""Frames as `up`, CoNLL-2008 and CoNLL-2009 lay them out: a sense, then a column a predicate."""

from collections.abc import Iterable, Iterator, Sequence

from .._annotations.frames import PREDICATE_MARKS, ArgumentRecord, FrameRecord
from .._errors import GraphdepError
from .blocks import Block
from .faults import Invalid, count
from .sentence import BLANK, Sentence, is_filled

MAX_CELLS = 50_000_000
# Where no flag marks the predicates, one without a sense needs a stand-in.
_NO_SENSE = "?"
_LOOK_AHEAD_WORDS = 20_000


def read_roles(
    block: Block,
    senses: Sequence[str],
    columns: Sequence[Sequence[str]],
    flags: Sequence[str] | None = None,
) -> list[FrameRecord]:
    """A word is a predicate if it has a sense, or a Y among `flags`."""
    words = [
        word for word, sense in enumerate(senses) if sense != BLANK or flags and flags[word] == "Y"
    ]
    unfilled = not any(map(is_filled, columns))
    if unfilled and (not words and len(columns) == 1 or not columns and not is_filled(senses)):
        # One spare column, or predicates that are only marked, as in a shared task's test file.
        columns = [()] * len(words)
    elif flags and len(columns) == len(senses) - senses.count(BLANK):
        # A system may leave a flagged word without a sense, and so without a column.
        words = [word for word in words if senses[word] != BLANK]
    if len(columns) != len(words):
        block.report(
            0,
            f"{count(len(columns), 'role column')} for {count(len(words), 'predicate')}; "
            "give each predicate one column, in the order of the words.",
        )
    return [
        FrameRecord(word, _sense(senses[word]), _roles(column))
        for word, column in zip(words, columns)
    ]


def _sense(cell: str) -> str:
    return "" if cell in (BLANK, _NO_SENSE) else cell


def _roles(column: Sequence[str]) -> tuple[ArgumentRecord, ...]:
    return tuple(
        ArgumentRecord(label, word)
        for word, cell in enumerate(column)
        if cell != BLANK
        for label in cell.split("|")
        if label and label != BLANK
    )


def write_roles(
    sentence: Sentence, frames: Sequence[FrameRecord], no_sense: str = _NO_SENSE
) -> list[list[str]]:
    """The sense column, then the role columns."""
    if len(sentence) * len(frames) > MAX_CELLS:
        raise GraphdepError(
            f"{sentence.origin}: a column for each of {len(frames):,} predicates is over the "
            f"limit of {MAX_CELLS:,} cells a sentence; use --to conllu, or split the sentence."
        )
    senses = [BLANK] * len(sentence)
    columns = [senses]
    for frame in frames:
        senses[frame.predicate] = frame.sense or no_sense
        column = [BLANK] * len(sentence)
        for argument in frame.arguments:
            earlier = column[argument.head]
            column[argument.head] = (
                argument.role if earlier == BLANK else f"{earlier}|{argument.role}"
            )
        columns.append(column)
    return columns


def without_marks(frames: Sequence[FrameRecord] | None) -> list[FrameRecord]:
    """V and C-V belong to `up`. The shared tasks' scorers would count them as arguments."""
    return [
        frame._replace(
            arguments=[
                argument for argument in frame.arguments if argument.role not in PREDICATE_MARKS
            ]
        )
        for frame in frames or ()
    ]


def drop_unused_layer(items: Iterable[Sentence | Invalid]) -> Iterator[Sentence | Invalid]:
    """A file whose layout has a predicate column, but never fills it, is not annotated."""
    items = iter(items)
    waiting: list[Sentence | Invalid] = []
    words = 0
    for item in items:
        if isinstance(item, Sentence) and item.frames:
            yield from (*waiting, item)
            yield from items
            return
        waiting.append(item)
        words += len(item) if isinstance(item, Sentence) else 100
        if words > _LOOK_AHEAD_WORDS:
            yield from map(_without_frames, waiting)
            waiting = []
    yield from map(_without_frames, waiting)


def _without_frames(item: Sentence | Invalid) -> Sentence | Invalid:
    if isinstance(item, Sentence):
        item.frames = None
    return item
