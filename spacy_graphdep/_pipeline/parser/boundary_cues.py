"""Evidence on sentence boundaries that a treebank hardly teaches, added to the scorer's log odds.

It comes from spacing, line breaks and the tokenizer's `Orthography`; without that there is none.
"""

import re
from itertools import dropwhile, pairwise

from ..._arrays import Floats
from ..._models.words import Words
from ..._packing import pick
from ..._typography import HYPHENS
from ..tokenizers.orthography import END, LOWER, NAME, NUMBER, OPENER, Orthography
from .sentence_starts import inner_stops

SURE, STRONG, WEAK = 30.0, 8.0, 4.0
# No text is wrapped outside these widths, in characters.
NARROWEST, WIDEST = 24, 140
NEARBY_LINES, MAX_ITEM_LINES = 3, 8
MAX_TRAILERS = 40
# By what starts the next line: when the line above is full, when it is short, and when very short.
# Chosen on English dev sets, laid out as wrapped paragraphs and as a paragraph a line.
_LINE_BREAK_ODDS = {
    OPENER: (3, 9, 16),
    NAME: (1, 9, 13),
    NUMBER: (0, 4, 10),
    LOWER: (0, 3, 9),
    END: (0, 4, 10),
}

_STOPS = frozenset(".!?…")
_QUOTES = frozenset("\"'«»")
_FOOTNOTE = re.compile(r"\d{1,2}|[⁰¹²³⁴-⁹†‡]+")
_SPACED_FOOTNOTE = re.compile(r"\[\d{1,3}\](?:\s+[^\W\da-z]|\[|\s*$)")
_LINE_BREAK = re.compile("[\n\r\v\f\x85\u2028]")
_LIST_MARKER = re.compile(
    r"(?P<bullet>[•◦▪‣●○■□☐✓→·])|(?P<dash>[-*+–—]\s|[-*](?=[^\W\d]{2}))"
    r"|(?P<count>\(?(?:\d{1,2}(?:\.\d{1,2})*|[a-zA-Z]|[ivx]{2,4})[.)]\s)"
)
_HEADING = re.compile(r"#+\s|[-=*_~]{3,}$")  # Markdown's, or a rule under one


def with_cues(words: Words, scores: Floats) -> Floats:
    """`scores` has each word's log odds of starting a sentence, and so has the result."""
    if (orthography := Orthography.of(words.docs[0].vocab)) is None:
        return scores
    forms, types = words.types
    stops = inner_stops(forms, types, words.paragraph_starts, _STOPS)
    if not any(stops) and not words.has_spaces:
        return scores
    texts, gaps, scores = pick(forms, types), words.gaps, scores.copy()
    written = words.strings(words.orths) if words.has_spaces else []
    for (start, end), places in zip(pairwise(words.paragraph_starts.tolist()), stops):
        if not places and not written:
            continue
        paragraph = _Paragraph(texts[start:end], gaps[start:end], scores[start:end], orthography)
        for place in places:
            paragraph.weigh_stop(place)
        if written:
            paragraph.weigh_lines(written[start:end])
    return scores


class _Paragraph:
    """Its words, the whitespace after each, and their scores, which are changed in place."""

    def __init__(
        self, texts: list[str], gaps: list[str], scores: Floats, orthography: Orthography
    ) -> None:
        self.texts, self.gaps, self.scores, self.orthography = texts, gaps, scores, orthography

    def text(self, start: int, end: int) -> str:
        return "".join(map(str.__add__, self.texts[start:end], self.gaps[start:end]))

    def _clings(self, word: int) -> bool:
        if (gap := self.gaps[word - 1]) == " " and self.texts[word] == "[":
            return _SPACED_FOOTNOTE.match(self.text(word, word + 4)) is not None
        return not gap

    def _ends(self, word: int) -> bool:
        return bool(self.gaps[word]) or word == len(self.texts) - 1

    def weigh_stop(self, stop: int) -> None:
        """For a word that is, or ends with, a mark that may close a sentence."""
        texts, scores, mark = self.texts, self.scores, self.texts[stop]
        start, has_footnote = self._after_trailers(stop)
        if start > stop + 1:
            best = scores[stop + 1 : start + 1].max()
            scores[stop + 1 : start] -= SURE
            scores[start : start + 1] = best
        if start == len(texts):
            return
        is_word = len(texts[start]) > 1 and texts[start].isalpha()
        kind = self.orthography.kind_of(texts[start] if is_word else self.text(start, start + 3))
        before = texts[stop - 1] if mark == "." and stop and not self.gaps[stop - 1] else ""
        if mark[-2:-1].isalpha() and mark[-1] == ".":
            scores[start] += self._after_abbreviation(mark[:-1], kind, stop == 0)
        elif before and END != kind in self.orthography.followers(before):
            scores[start] -= STRONG
        elif kind == LOWER and len(before) == 3 and texts[0].istitle():
            # A writer who uses capitals has shortened a word, as in "max. heat".
            scores[start] -= WEAK * self.orthography.is_clipped(before)
        elif has_footnote or (len(before) == 1 and before.isupper()):
            scores[start] += STRONG * (kind in (OPENER, NAME))
        elif mark[-1] in "!?" and texts[start - 1] in _QUOTES:
            scores[start] += (
                -SURE if self._reports(start, kind) else WEAK * (kind in (NAME, OPENER))
            )

    def _after_trailers(self, stop: int) -> tuple[int, bool]:
        """The first word after the marks that cling to a stop, and whether one is a footnote's."""
        texts, word, has_footnote = self.texts, stop + 1, False
        while word < min(len(texts), stop + MAX_TRAILERS) and self._clings(word):
            if texts[word] == "[" and "]" in texts[word : word + 8]:
                word, has_footnote = texts.index("]", word), True
            elif _FOOTNOTE.fullmatch(texts[word]) and texts[stop] in _STOPS and self._ends(word):
                has_footnote = True
            elif texts[word][0].isalnum():
                return (word, True) if has_footnote else (stop + 1, False)
            word += 1
        return word, has_footnote

    def _after_abbreviation(self, word: str, kind: str, is_first: bool) -> float:
        followers = self.orthography.followers(word)
        is_initial = len(word) == 1 and word.isupper()
        if kind in (LOWER, NUMBER) or (kind == NAME and (NAME in followers or is_initial)):
            return -STRONG
        return WEAK * (
            kind == OPENER and END in followers and NAME not in followers and not is_first
        )

    def _reports(self, start: int, kind: str) -> bool:
        """Whether the words from `start` say who spoke, as in: "Help!" Anna cried."""
        if kind != NAME and self.texts[start] != "I":
            return kind == LOWER
        opening = next((i for i in range(start - 2, 0, -1) if self.texts[i] in _QUOTES), 0)
        if opening and self.texts[opening - 1] in (",", ":"):
            return False  # the speaker came first
        clause = list(dropwhile(lambda text: text[0].isupper(), self.texts[start : start + 7]))
        if clause[1:2] == ["."]:
            return True
        # With a quotation of its own to introduce, it is a new sentence.
        is_free = _QUOTES.isdisjoint(clause[1:3])
        return is_free and not self.orthography.reporting.isdisjoint(clause[:1])

    def weigh_lines(self, written: list[str]) -> None:
        """A line that ends where it need not have is a heading, an item, or a paragraph's last.

        `written` has the words as they stand, so one that a hyphen cuts holds a line break.
        """
        breaks = [i + 1 for i, gap in enumerate(self.gaps[:-1]) if _LINE_BREAK.search(gap)]
        if not breaks:
            return
        bounds = [0, *breaks, len(self.texts)]
        spaced = list(map(str.__add__, written, self.gaps))
        lines = ["".join(spaced[start:end]).rstrip() for start, end in pairwise(bounds)]
        markers = [found and found.lastgroup for found in map(_LIST_MARKER.match, lines)]
        for line, (start, end) in enumerate(pairwise(bounds)):
            marker, others = markers[line], _around(markers, line, MAX_ITEM_LINES)
            # A lone dash or number may start a line of prose by chance.
            is_item = marker == "bullet" or (marker is not None and others.count(marker) > 1)
            if is_item:
                first = next((i for i in range(start, end) if self.gaps[i]), start) + 1
                self.scores[start + 1 : min(first + 1, end)] -= SURE
            if line and (is_item or _HEADING.match(lines[line - 1]) or _HEADING.match(lines[line])):
                self.scores[start] += SURE
            elif line:
                nearby = "\n".join(_around(lines, line, NEARBY_LINES)).splitlines()
                above = lines[line - 1].splitlines()[-1]
                self.scores[start] += self._break_odds(above, start, list(map(str.strip, nearby)))

    def _break_odds(self, above: str, start: int, nearby: list[str]) -> float:
        if above[-1] in HYPHENS and above[-2:-1].isalnum():
            return -STRONG
        first, width = self.texts[start], max(map(len, nearby))
        kind = self.orthography.kind_of(self.text(start, start + 3))
        room = 1 - (len(above) + 1 + len(first)) / max(width, NARROWEST)
        shortness = 2 if len(above) > WIDEST else (room > 0.3) + (room > 0.5)
        if kind == OPENER and first != "I" and not any(line[:1].islower() for line in nearby):
            shortness = max(shortness, 1)  # nothing shows that the text is wrapped at all
        return _LINE_BREAK_ODDS[kind][shortness] + WEAK * (width < NARROWEST and len(nearby) > 2)


def _around(lines: list, line: int, reach: int) -> list:
    return lines[max(line - reach, 0) : line + reach]
