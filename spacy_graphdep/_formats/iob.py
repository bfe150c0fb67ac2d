"""Entity files: a word a line with a tag in IOB1, IOB2, BILUO or BIOES, in any columns."""

import re
from collections.abc import Iterable, Iterator, Sequence

from .._errors import GraphdepError
from .decoding import read_lines, sample_text
from .faults import quote
from .options import ReadOptions
from .sentence import Origin, Sentence
from .sources import Source
from .stretches import ENTITY, stretches_of, with_stretches

_TAG = re.compile(r"O|[BILUES]-\S+")
_DOCUMENT_START = "-DOCSTART-"
_CHUNKS = {"B-NP", "I-NP"}  # CoNLL-2003 has a column of phrases before that of entities
_SAMPLE_ROWS = 5000

_Row = tuple[int, list[str]]  # with its line's number


def read(source: Source, options: ReadOptions) -> Iterator[Sentence]:
    blocks = list(_blocks(read_lines(source, options.encoding)))
    if not blocks:
        return
    word, tag = _columns(source.name, [row for _, rows in blocks for row in rows])
    for comments, rows in blocks:
        for line, cells in rows:
            if len(cells) <= max(word, tag) or not _TAG.fullmatch(cells[tag]) or not cells[word]:
                raise GraphdepError(
                    f"{source.name}:{line}: {quote(' '.join(cells))} lacks a word in column "
                    f"{word + 1} or a tag such as O or B-ORG in column {tag + 1}; correct the line."
                )
        sentence = Sentence.from_words([cells[word] for _, cells in rows])
        sentence.comments, sentence.origin = comments, Origin(source.name, rows[0][0], "iob")
        yield with_stretches(sentence, ENTITY, stretches_of(cells[tag] for _, cells in rows))


def looks_like_iob(source: Source, encoding: str | None) -> bool:
    """Whether nearly every line has a tag in the same one of a few columns."""
    lines = sample_text(source, encoding).split("\n")[:_SAMPLE_ROWS]
    rows = [row for _, rows in _blocks(lines) for row in rows]
    is_narrow = all(1 < len(cells) < 8 for _, cells in rows[:-1])
    return (
        len(rows) > 1 and is_narrow and bool(_tag_columns(rows[:-1] if len(lines) > 99 else rows))
    )


def _blocks(lines: Iterable[str]) -> Iterator[tuple[tuple[str, ...], list[_Row]]]:
    """Each sentence's comments and rows."""
    comments: list[str] = []
    rows: list[_Row] = []
    for number, line in enumerate([*lines, ""], 1):
        cells = [
            cell.strip() for cell in line.strip().split("\t" if "\t" in line.strip() else None)
        ]
        if not cells or _DOCUMENT_START in cells:
            if rows:
                yield tuple(comments), rows
                comments, rows = [], []
            comments += ["# newdoc"] * bool(cells)
        # The word # has a tag after it, and no comment is so short that it would pass for that.
        elif line.startswith("#") and not rows and (" = " in line or not _TAG.fullmatch(cells[-1])):
            comments.append(line.strip())
        else:
            rows.append((number, cells))


def _tag_columns(rows: Sequence[_Row]) -> list[int]:
    widest = max((len(cells) for _, cells in rows), default=0)
    counts = [
        sum(column < len(cells) and bool(_TAG.fullmatch(cells[column])) for _, cells in rows)
        for column in range(widest)
    ]
    return [column for column, count in enumerate(counts) if count > 0.8 * len(rows)]


def _columns(name: str, rows: Sequence[_Row]) -> tuple[int, int]:
    """Those of the words and the tags. The words' is the first that is neither tags nor numbers."""

    def values(column: int) -> set[str]:
        return {cells[column] for _, cells in rows if column < len(cells)}

    tagged = _tag_columns(rows[:_SAMPLE_ROWS])
    labelled = [column for column in tagged if values(column) != {"O"}] or tagged[:1]
    tags = [column for column in labelled if not values(column) & _CHUNKS] or labelled
    if len(tags) != 1:
        places = " and ".join(str(column + 1) for column in tags)
        cause = f"columns {places} all hold" if tags else "no column holds"
        raise GraphdepError(
            f"{name}: {cause} entity tags such as O and B-ORG; give a word and one tag a line, "
            "with tabs or spaces between them."
        )
    others = [column for column in range(len(rows[0][1])) if column not in tagged]
    words = [column for column in others if not all(map(str.isdigit, values(column)))] or others
    if not words:
        raise GraphdepError(f"{name}: there are tags but no words; give a word before each tag.")
    return words[0], tags[0]
