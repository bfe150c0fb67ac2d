"""Whether a sentence overlaps dev or test, whatever its tokenisation, case and punctuation."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher
from pathlib import Path

from common import HELD_OUT

from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.sentence import Sentence
from spacy_graphdep._formats.spacing import one_line_text

# In bytes of letters and digits: about seven words in English, and six in Chinese.
SHARED_STRETCH = 32
# A shorter excerpt is found in a held-out sentence by chance.
SHORTEST_EXCERPT = 20
# A near copy has this share of the shorter sentence's letters, in the same words and order.
NEAR_SHARE = 0.8

_NOT_LETTERS = re.compile(r"-[LR][RSC]B-|[\W_]")
# Chinese and Japanese have no spaces, so there a character counts as a word.
_WORD = re.compile(r"[\u3040-\u9fff]|[^\s\u3040-\u9fff]+")

Words = tuple[bytes, ...]


def _letters(text: str) -> bytes:
    return _NOT_LETTERS.sub("", text).casefold().encode()


def _stretches(letters: bytes) -> Iterator[bytes]:
    starts = range(len(letters) - SHARED_STRETCH + 1)
    return (letters[start : start + SHARED_STRETCH] for start in starts)


def _words(text: str) -> Words:
    return tuple(word.encode() for word in _WORD.findall(_NOT_LETTERS.sub(" ", text).casefold()))


def _trigrams(words: Words) -> Iterator[Words]:
    return zip(words, words[1:], words[2:])


def _size(words: Iterable[bytes]) -> int:
    return sum(map(len, words))


def _is_near_copy(one: Words, other: Words) -> bool:
    needed = max(SHORTEST_EXCERPT, NEAR_SHARE * min(_size(one), _size(other)))
    if _size(filter(set(other).__contains__, one)) < needed:
        return False
    runs = SequenceMatcher(None, one, other, autojunk=False).get_matching_blocks()
    return sum(_size(one[start : start + length]) for start, _, length in runs) >= needed


class HeldOut:
    def __init__(self, sentences: Iterable[Sentence]) -> None:
        # The two differ where a token is a contraction.
        texts = {text for s in sentences for text in (" ".join(s.forms), one_line_text(s))}
        self._sentences = set(map(_letters, texts)) - {b""}
        self._stretches = {part for letters in self._sentences for part in _stretches(letters)}
        self._joined = b" ".join(self._sentences)
        self._with_trigram: dict[Words, list[Words]] = defaultdict(list)
        for words in set(map(_words, texts)):
            for trigram in _trigrams(words):
                self._with_trigram[trigram].append(words)

    def overlaps(self, text: str) -> bool:
        return self._has_excerpt(text) or self._has_near_copy(_words(text))

    def _has_near_copy(self, words: Words) -> bool:
        alike = {held for part in _trigrams(words) for held in self._with_trigram.get(part, ())}
        return any(_is_near_copy(words, held) for held in alike)

    def _has_excerpt(self, text: str) -> bool:
        letters = _letters(text)
        if len(letters) < SHORTEST_EXCERPT:
            return letters in self._sentences
        if len(letters) < SHARED_STRETCH:
            return letters in self._joined
        return not self._stretches.isdisjoint(_stretches(letters))


def held_out_of(corpus: Path) -> HeldOut:
    """Its dev and test sets, and its other held-out sets. A text has a sentence a line."""
    paths = [corpus / "dev.conllu", corpus / "test.conllu", *sorted(corpus.glob(f"{HELD_OUT}/*"))]
    return HeldOut(
        sentence
        for path in paths
        for sentence in read_sentences(path, "tokens" if path.suffix == ".txt" else None)
    )
