"""Whether a sentence overlaps dev or test, whatever its tokenisation, case and punctuation."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.sentence import Sentence
from spacy_graphdep._formats.spacing import one_line_text

# In bytes of letters and digits: about seven words in English, and six in Chinese.
SHARED_STRETCH = 32
# A shorter excerpt is found in a held-out sentence by chance.
SHORTEST_EXCERPT = 20

_NOT_LETTERS = re.compile(r"-[LR][RSC]B-|[\W_]")


def _letters(text: str) -> bytes:
    return _NOT_LETTERS.sub("", text).casefold().encode()


def _stretches(letters: bytes) -> Iterator[bytes]:
    starts = range(len(letters) - SHARED_STRETCH + 1)
    return (letters[start : start + SHARED_STRETCH] for start in starts)


class HeldOut:
    def __init__(self, sentences: Iterable[Sentence]) -> None:
        # The two differ where a token is a contraction.
        texts = (text for s in sentences for text in ("".join(s.forms), one_line_text(s)))
        self._sentences = set(map(_letters, texts)) - {b""}
        self._stretches = {part for letters in self._sentences for part in _stretches(letters)}
        self._joined = b" ".join(self._sentences)

    def overlaps(self, text: str) -> bool:
        letters = _letters(text)
        if len(letters) < SHORTEST_EXCERPT:
            return letters in self._sentences
        if len(letters) < SHARED_STRETCH:
            return letters in self._joined
        return not self._stretches.isdisjoint(_stretches(letters))


def held_out_of(corpus: Path, *others: Path) -> HeldOut:
    paths = [corpus / "dev.conllu", corpus / "test.conllu", *others]
    return HeldOut(sentence for path in paths for sentence in read_sentences(path))
