"""Tell a file's format from its content."""

import json
import re
import zlib
from collections import Counter
from collections.abc import Iterable, Sequence, Sized

from .blocks import is_bracketed_row, split_row
from .catalog import FORMATS, READERS
from .conllup import looks_like_conllup
from .decoding import sample_text
from .delimited import sheets
from .iob import looks_like_iob
from .ptb import looks_like_trees
from .sentence import BLANK, is_filled
from .sources import CHUNK_BYTES, Source
from .trees import is_number, tree_faults

_SAMPLE_LINES = 2_000
_ID = re.compile(r"[0-9]+([-.][0-9]+)?")
_UD_COMMENT = re.compile(r"^# ?(sent_id|text|newdoc id|global\.columns) ?= ", re.MULTILINE)
_JSON_START = re.compile(r'^[\s\[]*\{\s*"[^"\n]*"\s*:')
_JSON_STRINGS = re.compile(r'\s*\[\s*("(?:[^"\\\n]|\\.)*"\s*,\s*){2}')
_OUR_JSON = re.compile(
    r'"sentences"\s*:\s*\[\s*[\[\]]|"words"\s*:\s*\[\s*[{\]]'
    r'|"sentences"\s*:\s*\[\s*\{\s*"words"|"offset": ?\d+, ?"(sentences|id)"'
)
_PARSE_BIT = re.compile(r"(\([^\s()*]*)*\*\)*")
_HEAD_AND_LABEL_COLUMNS = ((6, 7), (8, 9), (8, 10), (9, 11))
_PARSED_TEXT = re.compile(r'\A# newdoc\n# newpar\n|"comments": \["# newdoc", "# newpar"')
_MARKUP_CHARACTERS = 3_000
_PROLOG = r"(?:<\?xml[^>]*>\s*)?(?:<!--[^>]*-->\s*)*"
_MARKUP = {
    "RTF": re.compile(r"\{\\rtf"),
    "SVG": re.compile(rf"{_PROLOG}<(!doctype )?svg\b", re.I),
    "HTML": re.compile(
        rf"{_PROLOG}<(!doctype html|html|head|body|meta|div|p|h[1-6]|table|ul)[\s>]", re.I
    ),
    "XML": re.compile(
        rf"<\?xml|{_PROLOG}(<!doctype|<[\w:.-]+(\s[^<>]*)?>.*(</[\w:.-]+>|/>))", re.I | re.S
    ),
    "LaTeX": re.compile(r"(%.*\n\s*)*\\documentclass"),
}


def detect_format(source: Source, encoding: str | None) -> str:
    """The name of a format; "text" where the content shows no other."""
    if _is_docbin(source.head):
        return "spacy"
    sample = sample_text(source, encoding)
    lines = sample.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]
    filled = [line for line in lines if line.strip() and not line.lstrip().startswith("#")]
    is_cut = len(source.head) == CHUNK_BYTES
    if _is_json(sample, filled):
        # A document's text comes first, and may fill the sample.
        endless = is_cut and len(lines) == 1 and sample.startswith('{"text":')
        return "json" if endless or _OUR_JSON.search(sample) else "jsonl"
    if looks_like_conllup(lines):
        return "conllup"
    if _is_most(sum(map(_is_propbank_row, filled)), filled):
        return "propbank"
    if looks_like_trees(source.name, lines):
        return "ptb"
    if looks_like_iob(source, encoding):
        return "iob"
    blocks: list[list[list[str]]] = [[]]
    for line in lines:
        if not line.strip():
            blocks.append([])
        elif _is_row(line, cells := split_row(line)):
            blocks[-1].append(cells)
    blocks = [block for block in blocks if block]
    commented = bool(_UD_COMMENT.search(sample))
    rows = sum(map(len, blocks))
    if commented and rows:
        return _column_format(blocks, commented)
    if _is_most(rows, filled) and (
        has_treebank_name(source.name) or _are_sentences(blocks, "\t" in sample)
    ):
        return _column_format(blocks, commented)
    # A first row that is too long for the sample shows only its ID.
    endless_row = len(lines) == 1 and is_cut and sample[:2] == "1\t" and " " not in sample
    if (endless_row or _UD_COMMENT.match(sample.lstrip())) and (not filled or "\t" in filled[0]):
        return "conllu"
    sheet = sheets(lines[: -1 if is_cut else None])[0]
    named = has_extension(source.name, ("csv", "tsv")) and sheet.regularity >= 0.5
    if (sheet.is_table or named) and "\0" not in sample and not markup_of(source, encoding):
        return "tsv" if sheet.delimiter == "\t" else "csv"
    return "text"


def markup_of(source: Source, encoding: str | None) -> str | None:
    """The name of the markup that a file of text seems to be written in."""
    start = sample_text(source, encoding)[:_MARKUP_CHARACTERS].lstrip()
    return next((name for name, pattern in _MARKUP.items() if pattern.match(start)), None)


def was_parsed_from_text(source: Source, encoding: str | None) -> bool:
    """Whether a treebank opens as those do that `parse` makes of plain text."""
    return bool(_PARSED_TEXT.search(sample_text(source, encoding)))


def is_json_lines(source: Source, encoding: str | None) -> bool:
    """Whether JSON holds rows. A lone object, such as a folder's metadata, needs the name too."""
    lines = sample_text(source, encoding).split("\n", _SAMPLE_LINES)
    return sum(line.startswith("{") for line in lines) > 1 or has_extension(source.name, ["jsonl"])


def has_extension(file: str, formats: Iterable[str]) -> bool:
    extensions = tuple(extension for name in formats for extension in FORMATS[name].extensions)
    return file.lower().removesuffix(".gz").endswith(extensions)


def has_treebank_name(file: str) -> bool:
    # Most files that end in .json or .jsonl are no treebanks.
    return has_extension(file, (n for n in READERS if FORMATS[n].annotated and n != "json"))


def _is_json(sample: str, filled: Sequence[str]) -> bool:
    if any(_JSON_START.match(line[:500]) for line in ("".join(filled[:5]), *filled[1:2])):
        return True
    try:
        return '"' in sample and isinstance(json.loads(sample), list | dict)
    except ValueError, RecursionError:
        return bool(_JSON_STRINGS.match(sample))


def _is_propbank_row(line: str) -> bool:
    cells = line.split(None, 8)
    return is_bracketed_row(cells) and bool(_PARSE_BIT.fullmatch(cells[5]))


def _are_sentences(blocks: list[list[list[str]]], has_tabs: bool) -> bool:
    """Whether most of the numbered rows are words of a treebank, and not records or prose."""
    sentences: list[list[list[str]]] = []
    for block in blocks:
        for index, cells in enumerate(cells for cells in block if cells[0].isdigit()):
            if index == 0 or cells[0] == "1":
                sentences.append([])
            sentences[-1].append(cells)
    # A few lines of prose can have numbers that form a tree by chance.
    by_chance = not has_tabs and len(sentences) == 1
    words = sum(len(rows) for rows in sentences if _is_sentence(rows, by_chance))
    return words > 0 and 2 * words >= sum(map(len, sentences))


def _is_sentence(rows: list[list[str]], by_chance: bool) -> bool:
    """Its heads form a tree. Blind and damaged files show by their many blank cells instead."""
    if _is_most(sum(map(_holds_prose, rows)), rows):
        return False
    # The test files of CoNLL-2008 end before the heads, and repeat each word as a split form.
    split = [row for row in rows if len(row) == 8 and row[1] in (row[5], BLANK)]
    if _is_most(len(split), rows) and any(row[1] != BLANK for row in split):
        return True
    blanks = sum(row.count(BLANK) for row in rows)
    for head, label in _HEAD_AND_LABEL_COLUMNS:
        arcs = [row for row in rows if len(row) > label and not row[label].isdigit()]
        known = [int(row[head]) for row in arcs if is_number(row[head])]
        if len(known) == len(rows) and not any(tree_faults(known, several_roots=True)):
            branches = any(known) or len(rows) == 1
            if blanks or branches and not by_chance:
                return True
        unknown = sum(row[head] == BLANK and row.count(BLANK) > 1 + by_chance for row in arcs)
        if blanks >= len(rows) and _is_most(len(known) + unknown, rows):
            return True
    return False


def _holds_prose(cells: list[str]) -> bool:
    """A treebank's words may have a space or two, and so may MISC. Its tags have none."""
    phrases = (cell for cell in cells[1:3] + cells[9:] if cell.count(" ") > 2)
    return any(" " in cell for cell in cells[3:9]) or any("=" not in cell for cell in phrases)


def _is_docbin(head: bytes) -> bool:
    try:
        start = zlib.decompressobj().decompress(head, 16)
    except zlib.error:
        return False
    return start[1:9] == b"\xa7version"


def _is_most(number: int, lines: Sized) -> bool:
    return number > 0 and 2 * number >= len(lines)


def _is_row(line: str, cells: list[str]) -> bool:
    if not _ID.fullmatch(cells[0]):
        return False
    if "\t" in line.strip():
        return len(cells) >= 7 or len(cells) >= 4 and " " not in line
    # Numbered lines of prose have no blank cells, and no number where a head would be.
    numbered = (
        len(cells) >= 10 and cells[8].isdigit() and (cells[6].isdigit() or cells[9].isdigit())
    )
    return len(cells) >= 8 and BLANK in cells or numbered


def _column_format(blocks: list[list[list[str]]], commented: bool) -> str:
    votes: Counter[str] = Counter()
    for rows in blocks:
        words = [cells for cells in rows if cells[0].isdigit()] or rows
        width = Counter(map(len, words)).most_common(1)[0][0]
        columns = list(zip(*[cells for cells in words if len(cells) == width]))
        if width > 10 and "Y" in columns[8]:
            return "up"
        votes[_layout(columns)] += len(words)
        commented = commented or len(words) < len(rows)
    best = votes.most_common(1)[0][0]
    return "conllu" if best == "conllx" and commented else best


def _layout(columns: Sequence[Sequence[str]]) -> str:
    width, length = len(columns), len(columns[0])

    def has_heads(index: int) -> bool:
        return index < width and 2 * sum(map(str.isdigit, columns[index])) > length

    if width < 8:
        return "conllu"
    repeats = [
        part != BLANK and form in (part, BLANK) for form, part in zip(columns[1], columns[5])
    ]
    repeats_form = 2 * sum(repeats) > length
    if width >= 12 and has_heads(9):
        return "conll09"
    if repeats_form and (has_heads(8) and width > 10 or not has_heads(6)):
        return "conll08"
    if width > 10:
        if has_heads(8):
            return "conll09" if width >= 14 and set(columns[12]) <= {"Y", BLANK} else "conll08"
        blind = width >= 13 and not has_heads(6) and not is_filled(columns[10])
        return "conll09" if blind else "up"
    if width == 8 or has_heads(8):
        return "conllx"
    roots = {label for head, label in zip(columns[6], columns[7]) if head == "0"}
    plain = width == 10 and not is_filled(columns[8]) and not is_filled(columns[9])
    return "conllx" if plain and roots and not roots & {"root", BLANK} else "conllu"
