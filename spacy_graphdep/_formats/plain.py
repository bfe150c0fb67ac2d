"""Plain text: `text`, `lines` and `tokens`. It may have any length, and is read in pieces."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from .decoding import decode
from .faults import logger
from .options import ReadOptions
from .sentence import Origin, Row, Sentence
from .sources import Source
from .spacing import SPACING_KEYS, add_misc, spacing_items

MAX_PARAGRAPH_CHARACTERS = 30_000  # a token takes about 20 kB while its Doc is parsed
MAX_SENTENCE_CHARACTERS = 1_000_000

_END = r"(?:\r\r\n|\r\n|\r(?!\r?\n)|\n)"
_LINE_END = re.compile(_END)
_PARAGRAPH_END = re.compile(rf"{_END}[^\S\r\n]*{_END}|\u2029")
_NOT_SPACE = re.compile(r"\S")
_LONG = 2000
_LONG_RUN = re.compile(rf"(?<!\S)\S{{{_LONG},}}")
_RUN_PIECE = re.compile(r"\S{1,100}\w*\W?")
_STOP = r"[.!?…]['\"”’)\]]{0,3}"
# Where a paragraph that is too long is cut, best first.
_WEAK_POINTS = [
    re.compile(pattern)
    for pattern in (
        rf"{_STOP}(?=[ \t]{{0,9}}[\r\n])",
        r"\S(?=[ \t]{0,9}[\r\n])",
        rf"{_STOP}(?=\s)|[。！？]+[”』」）]{{0,3}}",
        r"\S(?=\s)",
    )
]


class Passage(NamedTuple):
    """Text that has no words yet, apart from the whitespace around it."""

    text: str
    origin: Origin
    before: str = ""
    after: str | None = None  # None where it says nothing, as between lines
    new_doc: bool = False
    new_paragraph: bool = False
    row: Row | None = None

    @property
    def is_sentence(self) -> bool:
        return self.origin.format == "lines"


def read_text(source: Source, options: ReadOptions) -> Iterator[Passage]:
    return split_paragraphs(source.name, decode(source, options.encoding))


def split_paragraphs(file: str, pieces: Iterable[str]) -> Iterator[Passage]:
    new_doc = new_paragraph = True
    for line, before, text, after in _split(pieces, _PARAGRAPH_END, MAX_PARAGRAPH_CHARACTERS):
        yield Passage(text, Origin(file, line, "text"), before, after, new_doc, new_paragraph)
        new_doc, new_paragraph = False, bool(_PARAGRAPH_END.search(after))


def read_lines(source: Source, options: ReadOptions) -> Iterator[Passage]:
    return split_lines(source.name, decode(source, options.encoding))


def split_lines(file: str, pieces: Iterable[str]) -> Iterator[Passage]:
    was_cut = 0
    for line, _, text, _ in _split(pieces, _LINE_END, MAX_SENTENCE_CHARACTERS):
        if line == was_cut:
            limit = f"{MAX_SENTENCE_CHARACTERS:,} characters"
            logger.warning(f"{file}:{line}: the line is over {limit}, and was cut in two.")
        yield Passage(text, Origin(file, line, "lines"))
        was_cut = line


def read_tokens(source: Source, options: ReadOptions) -> Iterator[Sentence]:
    for passage in read_lines(source, options):
        # A no-break space keeps a word together, as in "10 000".
        words = filter(None, map(str.strip, re.split(r"[^\S\xa0\u202f]+", passage.text)))
        sentence = Sentence.from_words(list(words))
        sentence.origin = passage.origin._replace(format="tokens")
        yield sentence


def _split(
    pieces: Iterable[str], boundary: re.Pattern[str], limit: int
) -> Iterator[tuple[int, str, str, str]]:
    """Each stretch between boundaries: its line, whitespace before, text, whitespace after."""
    waiting: list[str] = []
    line = 1
    for piece in chain(pieces, [None]):
        final = piece is None
        waiting.append(piece or "")
        if piece is not None and not piece.strip():
            continue
        buffer, done = "".join(waiting), 0
        while first := _NOT_SPACE.search(buffer, done):
            start = first.start()
            if found := boundary.search(buffer, start, start + limit):
                cut = found.start()
            elif len(buffer) - start > limit:
                cut = _weak_point(buffer, start, start + limit)
            else:
                cut = len(buffer)
            following = _NOT_SPACE.search(buffer, cut)
            if not following and not final:
                break
            end = following.start() if following else len(buffer)
            text = buffer[start:cut].rstrip()
            line += len(_LINE_END.findall(buffer, done, start))
            yield line, buffer[done:start], text, buffer[start + len(text) : end]
            line += len(_LINE_END.findall(buffer, start, end))
            done = end
        waiting = [buffer[done:]]


def _weak_point(text: str, start: int, end: int) -> int:
    for pattern in _WEAK_POINTS:
        if ends := [found.end() for found in pattern.finditer(text, (start + end) // 2, end)]:
            return ends[-1]
    return end


def split_long_runs(text: str) -> list[str]:
    """Pieces to tokenise apart. spaCy takes quadratic time over a run without whitespace."""
    cuts = [0]
    for run in _LONG_RUN.finditer(text) if len(text) >= _LONG else ():
        cuts += [piece.end() for piece in _RUN_PIECE.finditer(text, *run.span())][:-1]
    return [text[start:end] for start, end in zip(cuts, [*cuts[1:], len(text)])]


def place_sentences(passage: Passage, sentences: list[Sentence]) -> list[Sentence]:
    """Give the sentences that were found in a passage its surroundings, in place."""
    opening = f"# newdoc id = {passage.row.id}" if passage.row else "# newdoc"
    sentences = sentences or [Sentence.from_words([])]
    for sentence in sentences:
        sentence.origin, sentence.row = passage.origin, passage.row
    first, last = sentences[0], sentences[-1]
    first.comments = (opening,) * passage.new_doc + ("# newpar",) * passage.new_paragraph
    if not passage.text:
        return sentences
    kept = [item for item in last.misc[-1].split("|") if not item.startswith(SPACING_KEYS[:2])]
    after = [] if passage.after is None else spacing_items("", passage.after)
    last.misc = (*last.misc[:-1], add_misc("|".join(kept) or "_", *after))
    first.misc = (add_misc(first.misc[0], *spacing_items(passage.before, " ")), *first.misc[1:])
    return sentences
