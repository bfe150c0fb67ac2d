"""Lexicons of lemmas: a list of forms and lemmas, frame files, or spaCy's lookup tables."""

import csv
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from spacy.parts_of_speech import IDS as UPOS_IDS
from spacy.util import load_language_data, registry

from .._errors import GraphdepError
from .decoding import read_lines
from .faults import Unreadable, quote
from .rolesets import read_rolesets
from .sources import open_sources

LOOKUPS = "lookups"  # in place of a path: the tables of spacy-lookups-data
_TABLES = ("lemma_index", "lemma_exc", "lemma_lookup")
_LAYOUT = (
    "write a form, a tab and its lemma on each line, and if you like a tab and a part of speech"
)
_FORM_TITLES = ("form", "word", "token", "wordform", "word form")


class LemmaEntry(NamedTuple):
    form: str
    lemma: str
    pos: str  # in the lexicon's own terms, or empty


def read_lexicon(
    lemmas: str | Path | None, frames: str | Path | None, lang: str
) -> list[LemmaEntry]:
    """The entries of `lemmas`, which is a path or LOOKUPS, and the frame files' aliases."""
    entries: list[LemmaEntry] = []
    if lemmas:
        entries += _read_lookups(lang) if str(lemmas) == LOOKUPS else read_lemma_list(lemmas)
    for roleset in read_rolesets(frames) if frames else ():
        entries += [
            LemmaEntry(alias, alias, f"alias {pos}") for alias, pos in roleset.aliases if alias
        ]
    return entries


def lookup_tables(lang: str) -> dict[str, Any]:
    """The paths of the installed tables of lemmas for a language, by name."""
    tables = registry.lookups.get(lang) if lang in registry.lookups else {}
    # Its other English tables are WordNet's; this one comes with no source or licence.
    unused = "lemma_lookup" if lang == "en" else None
    return {
        name: path for name, path in tables.items() if name.startswith(_TABLES) and name != unused
    }


def require_lookups(lang: str) -> None:
    if lookup_tables(lang):
        return
    if others := sorted(filter(lookup_tables, registry.lookups.get_all())):
        raise GraphdepError(
            f"spacy-lookups-data has no lemmas for '{lang}', only for {', '.join(others)}: give "
            "--lemmas a file of forms and lemmas, or leave it out."
        )
    raise GraphdepError(
        "spaCy's lookup tables are not installed: pip install 'spacy-graphdep[lemmas]', or give "
        "--lemmas a file of forms and lemmas."
    )


def _read_lookups(lang: str) -> Iterator[LemmaEntry]:
    require_lookups(lang)
    for name, path in sorted(lookup_tables(lang).items()):
        table: Any = load_language_data(path)
        if name == "lemma_index":
            yield from (LemmaEntry(w, w, pos) for pos, words in table.items() for w in words if w)
        elif name == "lemma_exc":
            yield from (entry for pos in table for entry in _mapped(table[pos], pos))
        else:
            yield from _mapped(table, name.removeprefix("lemma_lookup").lstrip("_"))


def _mapped(table: dict[str, Any], pos: str) -> Iterator[LemmaEntry]:
    for form, lemmas in table.items():
        for lemma in [lemmas] if isinstance(lemmas, str) else lemmas:
            if form.strip() and lemma.strip():
                yield LemmaEntry(form.strip(), lemma.strip(), pos)


def read_lemma_list(path: str | Path) -> list[LemmaEntry]:
    """Read lines of a form, its lemma and perhaps a part of speech; or a JSON object."""
    entries = []
    for source in open_sources(path):
        try:
            lines = list(read_lines(source, None, limit=2**31))
        except Unreadable as error:
            cause = str(error).partition(";")[0]
            raise GraphdepError(f"{cause}; save the lexicon as UTF-8 text.") from None
        start = next(filter(None, map(str.strip, lines)), "")
        is_json = start.startswith(("{", "[")) and "\t" not in start
        entries += _from_json(source.name, lines) if is_json else _from_columns(source.name, lines)
    if not entries:
        raise GraphdepError(f"{path} has no lemmas: {_LAYOUT}.")
    return entries


def _from_json(file: str, lines: list[str]) -> list[LemmaEntry]:
    cure = 'write one object from forms to lemmas, as in {"geese": "goose"}'
    try:
        table = json.loads("\n".join(lines))
    except (ValueError, RecursionError) as error:
        raise GraphdepError(f"{file} is not valid JSON ({error}): {cure}.") from None
    if not isinstance(table, dict):
        raise GraphdepError(f"{file} holds a list: {cure}.")
    for form, value in table.items():
        if not all(
            isinstance(each, str) for each in (value if isinstance(value, list) else [value])
        ):
            raise GraphdepError(f"{file}: the lemma of {quote(form)} is no string; {cure}.")
    return list(_mapped(table, ""))


def _from_columns(file: str, lines: list[str]) -> list[LemmaEntry]:
    """Columns are split at tabs, commas, semicolons or spaces, whichever most lines have."""
    numbered = [
        (number, line)
        for number, line in enumerate(lines, 1)
        if line.strip(" \t,;") and not line.startswith("# ")
    ]
    delimiter = max(
        "\t,; ", key=lambda mark: sum(mark in line.strip() for _, line in numbered[:1000])
    )
    entries, order = [], 1
    for place, (number, line) in enumerate(numbered):
        cells = _cells(line, delimiter)
        titles = [cell.lower() for cell in cells[:2]]
        if not place and "lemma" in titles and set(titles).intersection(_FORM_TITLES):
            order = 1 if titles[1] == "lemma" else -1
        elif 2 <= len(cells) <= 3 and all(cells[:2]):
            form, lemma = cells[:2][::order]
            entries.append(LemmaEntry(form, lemma, "".join(cells[2:])))
        else:
            raise GraphdepError(f"{file}:{number}: {quote(line)} is no entry; {_LAYOUT}.")
    forms, lemmas = ({entry[column] for entry in entries} for column in (0, 1))
    for kind, column in (("forms", forms), ("lemmas", lemmas)):
        if len(entries) > 1 and 2 * sum(cell.upper() in UPOS_IDS for cell in column) > len(column):
            raise GraphdepError(f"{file} has parts of speech in place of its {kind}: {_LAYOUT}.")
    if len(lemmas) > 1.2 * len(forms) + 5:
        raise GraphdepError(
            f"{file} has {len(lemmas):,} lemmas for {len(forms):,} forms, so its columns seem to "
            "be the other way round: swap them, or title them 'lemma' and 'form' in a first line."
        )
    return entries


def _cells(line: str, delimiter: str) -> list[str]:
    cells = line.split(None if delimiter == " " else delimiter)
    if line.count('"') > 1 and line.count('"') % 2 == 0 and len(line) < 1000:
        quoted = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        if len(quoted) > 1 and "\t" not in "".join(quoted):  # or the marks are words themselves
            cells = quoted
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells
