"""The breaks between tokens that depend on the words around, which spaCy's rules cannot see."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from spacy.attrs import LOWER as LOWER_CASE
from spacy.tokens import Doc

from ..._models.words import holds_blank_line
from ..._typography import HYPHENS
from .orthography import END, LOWER, NUMBER, OPENER, Orthography

_LETTER = r"[^\W\d_]"
_REACH = 40  # characters of context
_STOP = re.compile(r"\.(?!\.)")
_BEFORE_STOP = re.compile(rf"(?<![\w./@])(?<!\w')(?:{_LETTER}{{1,3}}\.)*{_LETTER}{{1,8}}$")
_AFTER_STOP = re.compile(r"(?:[\"')\]]|\[\w+\])*(\s*)")
_WORD_BEFORE = re.compile(r"(?<![\w'])([\w']+)(\s+)$")
_WORD_AFTER = re.compile(r"(\s+)([\w']+)")
_LINE_END_HYPHEN = re.compile(rf"[{HYPHENS}][ \t]*(?:\r\n?|\n)[ \t]*(?=(\w{{1,{_REACH}}}))")
_WHOLE_WORD = re.compile(rf"{_LETTER}{{2,}}(?=[\s,']|$)")
_LAST_PART = re.compile(r"(?<!\w)\w+$")


class Edit(NamedTuple):
    offset: int
    breaks: bool  # whether a token starts there
    rule: str = ""  # the special case whose second token that is, for the tokens' norms


def line_end_hyphens(text: str, orthography: Orthography) -> Iterator[tuple[int, int, bool]]:
    """Where each starts, where the next line's text does, and whether it only cuts a word."""
    for found in _LINE_END_HYPHEN.finditer(text):
        start, right = found.start(), found[1]
        if left := _LAST_PART.search(text, max(start - _REACH, 0), start):
            is_cut = (left[0] + right).isalpha() and orthography.is_one_word(left[0], right)
            yield start, found.end(), is_cut or text[start] == "\xad"


def edits(text: str, doc: Doc, orthography: Orthography, rules: Container[str]) -> Iterator[Edit]:
    """Changes to the rules' tokens of a text. A string that has a special case is left to that."""
    for stop in _STOP.finditer(text):
        end = stop.start()
        word = text[max(end - _REACH, 0) : end].rpartition(" ")[2]
        if not word.isalpha():
            word = found[0] if (found := _BEFORE_STOP.search(word)) else ""
        if word and f"{word}." not in rules:
            yield from _stop_edits(text, end - len(word), end, orthography)
    keys = doc.to_array(LOWER_CASE).tolist()
    if not orthography.lookalike_keys.isdisjoint(keys):
        for token in (doc[i] for i, key in enumerate(keys) if key in orthography.lookalike_keys):
            word, start = token.text, token.idx
            if entry := orthography.lookalike(word):
                before = entry.before.get(_word_before(text, start).lower(), 0)
                after = entry.after.get(_word_after(text, start + len(word)).lower(), 0)
                # Any word with a capital is likely to come first.
                if entry.prior + (min(before, 0) if word.istitle() else before) + after > 0:
                    yield Edit(start + entry.cut, True, entry.contraction)


def _stop_edits(text: str, start: int, stop: int, orthography: Orthography) -> Iterator[Edit]:
    word, touching = text[start:stop], text[stop + 1 : stop + 2]
    if touching.isalpha():
        # The rules see the end of a sentence only after a small letter: NYC.We
        following = _WHOLE_WORD.match(text, stop + 1)
        is_opener = (
            following and following[0].istitle() and following[0].lower() in orthography.openers
        )
        if is_opener and word.isupper():
            yield from (Edit(stop, True), Edit(stop + 1, True))
    elif len(word) == 1 and word.isupper():
        before = _word_before(text, start)
        # With no word before it, it may number a list.
        if not touching.isdigit() and (before or text[start - 1 : start] in tuple("&-")):
            kind = _kind_after(text, stop, orthography)
            is_label = before.lower() in orthography.lettered and kind not in (LOWER, NUMBER)
            if kind in (OPENER, END) or is_label:
                yield Edit(stop, True)
    elif orthography.keeps_stops and touching:
        followers = orthography.followers(word)
        if followers and END != _kind_after(text, stop, orthography) in followers:
            yield Edit(stop, False)
            if touching.isdigit():
                yield Edit(stop + 1, True)


def _kind_after(text: str, stop: int, orthography: Orthography) -> str:
    gap = _AFTER_STOP.match(text, stop + 1)
    assert gap is not None
    if holds_blank_line(gap[1]):
        return END
    return orthography.kind_of(text[gap.end() : gap.end() + _REACH])


def _word_before(text: str, start: int) -> str:
    found = _WORD_BEFORE.search(text, max(start - _REACH, 0), start)
    return found[1] if found and not holds_blank_line(found[2]) else ""


def _word_after(text: str, end: int) -> str:
    found = _WORD_AFTER.match(text, end)
    return found[2] if found and not holds_blank_line(found[1]) else ""
