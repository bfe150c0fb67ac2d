"""What the formats with a word a line share: sentences between blank lines, cut into cells."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from .faults import (
    MAX_SENTENCE_CHARACTERS,
    MAX_SENTENCE_WORDS,
    Fault,
    Invalid,
    Unreadable,
    count,
    logger,
    quote,
)
from .sentence import BLANK, Origin, Sentence

MAX_TITLE_LINES = 5

_SPACES = re.compile(r"[ \t]+")
_WIDE_GAPS = re.compile(r" *\t *|  +")
_NOT_A_WORD = re.compile(r"\d+[-.]\d+")
# An ID, then a tab or many cells. A year is no ID.
_ROW_START = re.compile(r" *\d{1,3}([-.]\d+)?( *\t[^\t]|([ \t]+\S+){6})")
_IDENTIFYING_COMMENT = re.compile(r"#\s*(text|sent_id|newdoc( id)?|newpar( id)?|propbank)\s*(=|$)")
_HEADER_NAMES = {"id", "form", "word", "lemma", "head", "deprel"}


@dataclass
class Block:
    """The lines of one sentence, and the faults found in them so far."""

    file: str
    line: int  # of the first row; the rows follow each other
    comments: list[str]
    rows: list[str]
    faults: list[Fault] = field(default_factory=list)

    def report(self, row: int, message: str) -> None:
        self.faults.append(Fault(self.file, self.line + row, message))

    def origin(self, format: str) -> Origin:
        return Origin(self.file, self.line, format)


def read_blocks(file: str, lines: Iterable[str]) -> Iterator[Block]:
    comments: list[str] = []
    rows: list[str] = []
    first = size = 0
    at_top = True
    titles: list[int] = []
    for number, line in enumerate(lines, 1):
        if not line or line.isspace():
            if rows:
                yield _block(file, first, comments, rows)
                comments, rows, size = [], [], 0
            continue
        size += len(line)
        if rows:
            rows.append(line)
        elif line[0] == "#" or line[0] in " \t" and line.lstrip()[0] == "#":
            comments.append(line.lstrip())
        elif at_top and len(titles) < MAX_TITLE_LINES and _is_title(line, not comments):
            titles.append(number)
        else:
            if at_top and titles:
                logger.warning(f"{file}:{titles[0]}: skipped a title above the data.")
            rows, first, at_top = [line], number, False
        if size > MAX_SENTENCE_CHARACTERS or len(rows) + len(comments) > MAX_SENTENCE_WORDS:
            raise Unreadable(
                file,
                first if rows else number,
                f"the sentence is over the limit of {MAX_SENTENCE_WORDS:,} lines or "
                f"{MAX_SENTENCE_CHARACTERS:,} characters; put a blank line after each sentence.",
            )
    if rows:
        yield _block(file, first, comments, rows)
    elif at_top and titles:
        raise Unreadable(
            file, titles[0], "found no columns here; for plain text, use --from text or lines."
        )
    elif comments and not comments[-1].startswith("#end"):
        logger.warning(f"{file}: left out the last comments, which no sentence follows.")


def build_sentences(
    blocks: Iterable[Block], build: Callable[[Block], Sentence | None]
) -> Iterator[Sentence | Invalid]:
    for block in blocks:
        sentence = build(block)
        if sentence is None or block.faults:
            yield Invalid(sorted(block.faults, key=lambda fault: fault.line))
        else:
            yield sentence


def _block(file: str, line: int, comments: list[str], rows: list[str]) -> Block:
    # A valid file may end a free comment in a space. It is padding if the rows have it too.
    padded = rows[0][-1] in " \t"
    for index, comment in enumerate(comments):
        if comment[-1] in " \t" and (padded or _IDENTIFYING_COMMENT.match(comment)):
            comments[index] = comment.rstrip(" \t")
    return Block(file, line, comments, rows)


def _is_title(line: str, above_comments: bool) -> bool:
    cells = line.split()
    if len(_HEADER_NAMES.intersection(cell.lower() for cell in cells)) >= 3:
        return not cells[0].isdigit()
    is_row = _ROW_START.match(line) or line.strip().count("\t") >= 5 or is_bracketed_row(cells)
    return above_comments and not is_row


def is_bracketed_row(cells: Sequence[str]) -> bool:
    """Whether the cells start as a row of PropBank's columns does."""
    return len(cells) >= 8 and cells[1].isdigit() and cells[2].isdigit() and "*" in cells[5]


def split_row(row: str) -> list[str]:
    """The cells of a row that may be padded, or have spaces in the place of its tabs."""
    row = row.strip(" \t")
    if "\t" not in row:
        return _SPACES.split(row)
    return [cell.strip(" ") for cell in row.split("\t")]


def split_cells(block: Block, width: int | None = None) -> list[list[str]] | None:
    """The rows as cells. All words have `width` cells, or else as many as most of them have."""
    table = [row.split("\t") for row in block.rows]
    text = "\t".join(block.rows)
    untidy = "\t\t" in text or text[0] in " \t" or text[-1] in " \t"
    if not untidy and (" " not in text or " \t" not in text and "\t " not in text):
        widths = set(map(len, table))
        if widths == {width} or width is None and len(widths) == 1 and len(table[0]) > 1:
            return table
    table = [split_row(row) for row in block.rows]
    if width is None:
        seen = Counter(len(cells) for cells in table if not _NOT_A_WORD.fullmatch(cells[0]))
        width = max(seen, key=lambda cells: (seen[cells], cells), default=10)
    for index, cells in enumerate(table):
        if len(cells) != width or "" in cells:
            table[index] = _mend_row(block, index, cells, width)
    return None if block.faults else table


def _mend_row(block: Block, index: int, cells: list[str], width: int) -> list[str]:
    if cells[0].startswith("#"):
        block.report(index, "a comment inside a sentence; put a blank line above it.")
        return cells
    if width > 10 and len(cells) >= 10 and "" not in cells and _NOT_A_WORD.fullmatch(cells[0]):
        return (cells + [BLANK] * width)[:width]  # only words need the role columns
    aligned = _WIDE_GAPS.split(block.rows[index].strip(" \t"))
    if len(aligned) == width and "" not in aligned:
        return aligned
    # A space inside FORM or LEMMA may belong to the word, so it cannot stand for a tab.
    loose = _SPACES.split(block.rows[index].strip(" \t"))
    if len(loose) == width and not any(" " in cell for cell in cells[1:3]):
        return loose
    if len(cells) == width:
        block.report(index, f"column {cells.index('') + 1} is empty; write _ for no value.")
    else:
        block.report(
            index,
            f"expected {width} columns but found {len(cells)} in {quote(block.rows[index])}; "
            "separate the columns with tabs, and write _ for no value.",
        )
    return cells


def require_width(block: Block, table: list[list[str]], least: int, format: str) -> bool:
    if len(table[0]) < least:
        block.report(
            0,
            f"found {count(len(table[0]), 'column')}, but {format} has at least {least}; "
            "mend the rows, or name the right format with --from.",
        )
    return len(table[0]) >= least


def join_rows(comments: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    return "\n".join([*comments, *map("\t".join, rows), "", ""])
