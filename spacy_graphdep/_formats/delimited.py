"""CSV and TSV: their cells and shape as spreadsheets save them, and rows that are safe to open."""

import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from .faults import MAX_LINE_CHARACTERS

DELIMITERS = "\t;,|"  # of two that fit equally, the first is less likely to be part of a text
NO_DELIMITER = "\0"  # for one column; no text holds it
SAMPLE_RECORDS = 100
MAX_TITLE_RECORDS = 10

_INSIDE = r'[^"]*(?:""[^"]*)*'
_NO_CLOSING_QUOTE = re.compile(_INSIDE)
_LEFT_OPEN = re.compile(rf' *"{_INSIDE}\Z')
_NUMBER = re.compile(r"[-+]?\d[\d.,:/T Z+-]*%?")  # or a date
_NAME = re.compile(r"#?\s*[^\W\d][^\s.!?。]*(?:[ .]+[^\s.!?。]+){0,3}|#")
# Spreadsheets pass over leading whitespace, and some take the full-width signs too.
_FORMULA = re.compile(r"[\t\r\n]|[\s\ufeff]*[=+\-@＝＋－＠]")
_PLAIN_NUMBER = re.compile(r"[-+]?[0-9]+([.,][0-9]+)?([eE][-+]?[0-9]+)?")
_NEEDS_QUOTES = re.compile(r'["\t;,\r\n]')


class Record(NamedTuple):
    line: int
    cells: list[str]
    unclosed: bool = False  # a quote opens a cell, and none closes it

    @property
    def filled(self) -> int:
        return sum(bool(cell.strip()) for cell in self.cells)


def read_records(lines: Iterable[str], delimiter: str) -> Iterator[Record]:
    """The records that hold anything. Quotes that do not enclose a whole cell are part of it.

    Python's `csv` would drop those, or join the rest of the file to the cell, and its limit on a
    cell's length can be raised only for the whole process.
    """
    end = rf" *(?=[{delimiter}]|\Z)"
    cell = re.compile(rf' *"({_INSIDE})"{end}|[^{delimiter}]*')
    closing = re.compile(rf'{_INSIDE}"{end}')
    unread = enumerate(lines, 1)
    ahead: deque[tuple[int, str]] = deque()

    def rest_of_cell() -> str:
        """The further lines of a quoted cell. If it is never closed, they stay to be read."""
        size = 0
        for length, (_, line) in enumerate(chain(list(ahead), read_ahead()), 1):
            if closing.match(line):
                return "".join(f"\n{ahead.popleft()[1]}" for _ in range(length))
            size += len(line) + 1
            if size > MAX_LINE_CHARACTERS or not _NO_CLOSING_QUOTE.fullmatch(line):
                break
        return ""

    def read_ahead() -> Iterator[tuple[int, str]]:
        for numbered in unread:
            ahead.append(numbered)
            yield numbered

    while numbered := ahead.popleft() if ahead else next(unread, None):
        number, text = numbered
        cells, start, unclosed = [], 0, False
        if '"' not in text:
            cells, start = text.split(delimiter), len(text) + 1
        while start <= len(text):
            if _LEFT_OPEN.match(text, start):
                rest = rest_of_cell()
                text, start, unclosed = text[start:] + rest, 0, unclosed or not rest
            found = next(cell.finditer(text, start))
            cells.append(found[0] if found[1] is None else found[1].replace('""', '"'))
            start = found.end() + 1
        if any(map(str.strip, cells)):
            yield Record(number, cells, unclosed)


class Sheet(NamedTuple):
    """The start of a file, as one delimiter cuts it."""

    delimiter: str
    records: list[Record]
    width: int  # the number of cells that most records have
    titles: int  # how many records stand above the table

    @classmethod
    def cut(cls, lines: Sequence[str], delimiter: str) -> Sheet:
        records = list(islice(read_records(lines, delimiter), SAMPLE_RECORDS))
        widths = Counter(len(record.cells) for record in records if record.filled > 1)
        width = max(widths, key=widths.__getitem__, default=1)
        # A title fills one cell, and a line such as "Exported,2024-05-01" two of many.
        most = max((record.filled for record in records), default=0)
        least = min(most, 2 if most < 5 else 3)
        titles = next((n for n, record in enumerate(records) if record.filled >= least), 0)
        return cls(delimiter, records, width, titles if titles <= MAX_TITLE_RECORDS else 0)

    @property
    def rows(self) -> list[list[str]]:
        """The header and the data, less the records of another width."""
        return [r.cells for r in self.records[self.titles :] if len(r.cells) == self.width]

    @property
    def regularity(self) -> float:
        return len(self.rows) / len(self.records) if self.width > 1 else 0

    @property
    def has_header(self) -> bool:
        return bool(self.records) and (
            are_names(self.records[self.titles].cells) or self.heads_numbers(self.titles)
        )

    def heads_numbers(self, index: int) -> bool:
        """Whether a record has no number, though a column below it has nothing else."""
        cells, *below = ([cell.strip() for cell in r.cells] for r in self.records[index:])
        columns = zip(*(row for row in below if len(row) == len(cells)))
        return not any(map(_NUMBER.fullmatch, cells)) and any(
            name and any(column) and all(map(_NUMBER.fullmatch, filter(None, column)))
            for name, column in zip(cells, columns)
        )

    @property
    def is_table(self) -> bool:
        """Whether the cells are regular in a way that the punctuation of prose is not."""
        rows = self.rows
        if self.width < 2 or len(rows) < max(2, 0.8 * (len(self.records) - self.titles)):
            return False
        data = rows[self.has_header :]
        columns = [[cell.strip() for cell in column if cell.strip()] for column in zip(*data)]
        columns = [column for column in columns if column]
        numbers = [all(map(_NUMBER.fullmatch, column)) for column in columns]
        if are_names(rows[0]) and any(numbers):
            return True
        if self.delimiter == "\t":
            return self.has_header or len(columns) > 2
        if 2 * sum(any(cell.startswith(" ") for cell in row[1:]) for row in rows) >= len(rows):
            return False
        phrases = [any(" " in cell for cell in column) for column in columns]
        # A column of numbers after a phrase may be the thousands of "It cost 1,000".
        has_labels = len(rows) > 2 and (False, False) in zip(phrases, numbers)
        has_numbers = any(numbers) and (numbers[0] or len(columns) > 2)
        return any(phrases) and (self.has_header or has_labels or has_numbers)


def sheets(lines: Sequence[str], delimiters: str = DELIMITERS) -> list[Sheet]:
    """The ways to cut the start of a file, the likeliest first."""
    cuts = [Sheet.cut(lines, delimiter) for delimiter in delimiters]
    return sorted(cuts, key=lambda sheet: (not sheet.is_table, -sheet.regularity))


def are_names(cells: Sequence[str]) -> bool:
    """Whether the cells could head columns: a few words each, and no number or sentence."""
    return all(_NAME.fullmatch(cell) for cell in map(str.strip, cells) if cell)


def write_row(cells: Iterable[str], delimiter: str) -> str:
    """A line of CSV or TSV. What a spreadsheet would run as a formula gets an apostrophe first.

    Plain numbers, such as -3, stay as they are.
    """
    return (delimiter.join(map(_safe_cell, cells)) or '""') + "\n"


def _safe_cell(text: str) -> str:
    if _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text):
        text = f"'{text}"
    return '"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text
