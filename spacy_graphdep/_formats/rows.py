"""Read `csv`, `tsv` and `jsonl`: a row is a document, whose text is in one column."""

import json
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, compress, islice
from typing import Any, NamedTuple

from .._errors import GraphdepError
from .decoding import read_lines
from .delimited import (
    DELIMITERS,
    MAX_TITLE_RECORDS,
    NO_DELIMITER,
    SAMPLE_RECORDS,
    Sheet,
    are_names,
    read_records,
    sheets,
)
from .faults import Fault, Invalid, count, logger, quote
from .json_reader import MAX_LINE_CHARACTERS, holds_only_text, load_json
from .options import ReadOptions
from .plain import Passage, split_paragraphs
from .sentence import Origin, Row
from .sources import Source

_ID_SUFFIX = re.compile(r"([\W_](?i:id)|[a-z]I[dD])$")
_NAMES_SHOWN = 30
_SAMPLE_CHARACTERS = 200_000


class _Columns(NamedTuple):
    delimiter: str
    names: list[str]
    text: int  # the column to parse
    titles: int  # how many records stand above the header, or above the data if there is none
    has_header: bool
    spare: set[int]  # the columns that have no name, and seem to be empty


def read_csv(source: Source, options: ReadOptions) -> Iterator[Passage | Invalid]:
    return _passages(source.name, _delimited_rows(source, options, DELIMITERS))


def read_tsv(source: Source, options: ReadOptions) -> Iterator[Passage | Invalid]:
    return _passages(source.name, _delimited_rows(source, options, "\t"))


def read_jsonl(source: Source, options: ReadOptions) -> Iterator[Passage | Invalid]:
    return _passages(source.name, _json_rows(source, options))


_Found = tuple[int, str, dict[str, Any]] | Fault  # a row's line, text and other fields


def _passages(file: str, rows: Iterable[_Found]) -> Iterator[Passage | Invalid]:
    """A row without text gives one empty passage, so that its other fields are not lost."""
    for number, found in enumerate(rows, 1):
        if isinstance(found, Fault):
            yield Invalid([found])
            continue
        line, text, fields = found
        row, origin = Row(_identifier(fields, number), fields), Origin(file, line, "text")
        passages = list(split_paragraphs(file, [text.lstrip("\ufeff")]))
        for passage in passages or [Passage("", origin, new_doc=True)]:
            yield passage._replace(origin=origin, row=row)


def _identifier(fields: dict[str, Any], number: int) -> str:
    """The field `id`, or else a first field such as `review_id`, or else the row's number."""
    names = [name for name in fields if name.lower() == "id"]
    names += filter(_ID_SUFFIX.search, islice(fields, 1))
    if not names:
        return str(number)
    value = fields[names[0]]
    return "_".join(("" if value is None else str(value)).split()) or f"row-{number}"


def _delimited_rows(source: Source, options: ReadOptions, delimiters: str) -> Iterator[_Found]:
    lines = read_lines(source, options.encoding)
    sample, size = [], 0
    for text in lines:
        sample.append(text)
        size += len(text.strip(DELIMITERS + " "))
        if size > _SAMPLE_CHARACTERS:
            break
    columns = _find_columns(source.name, sample, delimiters, options.column)
    if columns is None:
        return
    names, width = columns.names, len(columns.names)
    records = read_records(chain(sample, lines), columns.delimiter)
    if titles := list(islice(records, columns.titles)):
        logger.warning(f"{source.name}:{titles[0].line}: skipped a title above the data.")
    for line, cells, unclosed in islice(records, columns.has_header, None):
        # Most programs that write TSV quote nothing, so there a lone quote is text.
        if unclosed and columns.delimiter != "\t":
            yield Fault(source.name, line, 'a quote is never closed; inside a cell, write "".')
        elif any(map(str.strip, cells[width:])):
            cause = f"found {len(cells)} cells, but the table has {count(width, 'column')}"
            cure = f"put quotes around a cell that holds {quote(columns.delimiter)}"
            yield Fault(source.name, line, f"{cause}; {cure}.")
        else:
            cells += [""] * (width - len(cells))
            fields = {
                name: cell.strip()
                for index, (name, cell) in enumerate(zip(names, cells))
                if index != columns.text and (index not in columns.spare or cell.strip())
            }
            yield line, cells[columns.text], fields


def _find_columns(
    file: str, sample: Sequence[str], delimiters: str, column: str | None
) -> _Columns | None:
    """How the table is laid out, from its first lines. None if it is empty."""
    likely = sheets(sample, delimiters)
    best, single = likely[0], Sheet.cut(sample, NO_DELIMITER)
    if not best.records:
        return None
    if column is not None:
        for sheet in likely if best.is_table else [*likely, single]:
            if (header := _header_with(column, sheet)) is not None:
                return _columns(file, sheet._replace(titles=header), column, has_header=True)
    if not best.is_table and (best.regularity < 0.8 or best.titles):
        best = single
    if best.has_header and column and column.isdecimal():
        first = best.records[best.titles]
        logger.warning(f"{file}:{first.line}: took {_listed(first.cells)} for the header.")
    return _columns(file, best, column, best.has_header)


def _header_with(name: str, sheet: Sheet) -> int | None:
    """The record that names the column. A word in the data must not pass for its name."""
    found, below_header = None, False
    for index, record in enumerate(sheet.records[: MAX_TITLE_RECORDS + 1]):
        cells = record.cells
        if (len(cells) > 1 or sheet.delimiter == NO_DELIMITER) and _matching(name, cells):
            if name.isdecimal():  # a name such as 2024 counts only among other names
                others = [cell for cell in cells if not cell.strip().isdecimal()]
                fits = index == sheet.titles and len(name) > 2 and are_names(others)
            else:
                plausible = are_names(cells) and not below_header
                fits = index <= sheet.titles or plausible or sheet.heads_numbers(index)
            found = index if fits else found
        if index >= sheet.titles:
            if found is not None:
                break
            below_header |= record.filled == sheet.width > 1 and are_names(cells)
    return found


def _columns(file: str, sheet: Sheet, column: str | None, has_header: bool) -> _Columns:
    records = sheet.records[sheet.titles :]
    header = [cell.strip() for cell in records[0].cells] if has_header else [""] * sheet.width
    text = _choose(file, "a table", header, column)
    titles = sheet.titles
    if not has_header:  # a first row with many empty cells is no title if it has a text
        has_text = (len(r.cells) == sheet.width and r.cells[text].strip() for r in sheet.records)
        titles = min([titles, *compress(range(titles), has_text)])
    names: list[str] = []
    for number, name in enumerate(header, 1):
        name = name or str(number)
        while name in names:
            name = f"{name}_{number}"
        names.append(name)
    used = {index for record in records for index, cell in enumerate(record.cells) if cell.strip()}
    spare = set(range(len(names))) - used
    return _Columns(sheet.delimiter, names, text, titles, has_header, spare)


def _json_rows(source: Source, options: ReadOptions) -> Iterator[_Found]:
    lines = enumerate(read_lines(source, options.encoding, MAX_LINE_CHARACTERS), 1)
    objects = ((number, _json_object(line)) for number, line in lines if line.strip())
    first = list(islice(objects, SAMPLE_RECORDS))
    if not first:
        return
    keys = list({key: None for _, fields in first if isinstance(fields, dict) for key in fields})
    if not keys or sum(isinstance(fields, dict) for _, fields in first) * 2 < len(first):
        raise GraphdepError(
            f"{source.name}: this seems to be JSON, but not with one object on each line; save it "
            "as JSON Lines and give --column, or read it as prose with --from text."
        )
    key = keys[_choose(source.name, "JSON Lines", keys, options.column)]
    for line, fields in chain(first, objects):
        if isinstance(fields, str):
            yield Fault(source.name, line, fields)
            continue
        if not holds_only_text(fields):
            yield Fault(source.name, line, "a string holds U+0000 or half of a surrogate pair.")
            continue
        names = [key] if key in fields else [n for n in fields if _folded(n) == _folded(key)]
        text = fields.pop(names[0]) if names else None
        if isinstance(text, list | dict):
            yield Fault(source.name, line, f"{quote(key)} must be text, or null.")
        else:
            yield line, "" if text is None else str(text), fields


def _json_object(line: str) -> dict[str, Any] | str:
    """The line's object, or what is wrong with it."""
    try:
        value = load_json(line)
    except (ValueError, RecursionError) as error:
        cause = error.msg if isinstance(error, json.JSONDecodeError) else "too long or too deep"
        return f"not valid JSON ({cause}); write each object whole on one line."
    return value if isinstance(value, dict) else 'expected an object, as in {"text": "..."}.'


def _choose(file: str, kind: str, names: Sequence[str], column: str | None) -> int:
    """The index of the column with this name, or else with this number."""
    found = _matching(column or "", names)
    if len(found) == 1:
        return found[0]
    if found:
        numbers = " or ".join(str(index + 1) for index in found)
        raise GraphdepError(
            f"{file}: several columns are named {quote(str(column))}; give --column {numbers}."
        )
    if column and column.isdecimal() and len(column) < 10 and 1 <= int(column) <= len(names):
        return int(column) - 1
    if any(names):
        has, wanted = f"the columns {_listed(names)}", "name"
    else:
        has, wanted = f"{count(len(names), 'column')} and no header", "number"
    if column is None:
        raise GraphdepError(
            f"{file}: this seems to be {kind} with {has}; give `graphdep parse` the text's "
            f"{wanted} with --column, read it all as prose with --from text, or name a treebank's "
            "format with --from."
        )
    raise GraphdepError(
        f"{file}: no column {quote(column)}; it has {has}, so give --column a {wanted} among those."
    )


def _matching(name: str, names: Sequence[str]) -> list[int]:
    """The places of a name: as it is spelt, or else in any case."""
    exact = [index for index, other in enumerate(names) if other.strip() == name]
    folded = [index for index, other in enumerate(names) if _folded(other) == _folded(name)]
    return exact or folded if _folded(name) else []


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def _listed(names: Sequence[str]) -> str:
    shown = [quote(name.strip()) for name in names if name.strip()]
    return ", ".join(shown[:_NAMES_SHOWN]) + (", ..." if len(shown) > _NAMES_SHOWN else "")
