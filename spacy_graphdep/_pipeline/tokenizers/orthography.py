"""What raw text has taught about full stops, capitals and spellings. `punkt.py` learns it."""

import re
import zlib
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cached_property, lru_cache
from typing import NamedTuple

import srsly
from spacy.strings import get_string_id
from spacy.vocab import Vocab

from ..._errors import GraphdepError
from ..._typography import ORTHOGRAPHY_TABLE

# What may follow a full stop. An opener is a word whose capital shows that it starts a sentence,
# and any other word with a capital is a name. END is the paragraph's end, or a mark of no account.
LOWER, NUMBER, NAME, OPENER, END = "lower", "number", "name", "opener", "end"

# In fewer words than this, many an ordinary short word is missing.
LARGE_TEXT = 1_000_000
MAX_CACHED_WORDS = 20_000

_FIRST_WORD = re.compile(r"[\s\"'(\[*_«¿¡]*(?:([,;:&])|([\d$€£§#])|([^\W\d_]+)(\.|\d)?)")
_ROMAN = re.compile(r"[IVX]{2,}")
_DOTTED = re.compile(r"(?:\w{1,2}\.)+\w")
_CONSONANTS = re.compile(r"[b-df-hj-np-tv-xzB-DF-HJ-NP-TV-XZ][b-df-hj-np-tv-xz]{1,4}")


class Lookalike(NamedTuple):
    """A word that is also a contraction without its apostrophe: the log odds that it is that."""

    contraction: str
    cut: int
    prior: float
    before: dict[str, float]  # by the neighbouring word, which is "" for punctuation or an edge
    after: dict[str, float]


@dataclass
class Orthography:
    """All words are in lower case but the abbreviations, which lack their last full stop."""

    openers: set[str] = field(default_factory=set)
    other_words: set[str] = field(default_factory=set)
    abbreviations: dict[str, list[str]] = field(default_factory=dict)  # what may follow each
    lettered: set[str] = field(default_factory=set)  # vitamin, plan: a letter after it is a label
    reporting: set[str] = field(default_factory=set)  # said, asked: they may follow a quotation
    compounding: set[str] = field(default_factory=set)  # based, like: they follow a true hyphen
    lookalikes: dict[str, Lookalike] = field(default_factory=dict)
    keeps_stops: bool = True  # whether the treebank leaves an abbreviation its full stop
    text_size: int = 0

    @staticmethod
    def of(vocab: Vocab) -> Orthography | None:
        if not vocab.lookups.has_table(ORTHOGRAPHY_TABLE):
            return None
        packed = vocab.lookups.get_table(ORTHOGRAPHY_TABLE).get("packed")
        return _by_identity(id(packed), packed)

    def save_in(self, vocab: Vocab) -> None:
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        plain = {name: sorted(v) if isinstance(v, set) else v for name, v in values.items()}
        if vocab.lookups.has_table(ORTHOGRAPHY_TABLE):
            vocab.lookups.remove_table(ORTHOGRAPHY_TABLE)
        packed = zlib.compress(srsly.json_dumps(plain).encode(), 9)
        vocab.lookups.add_table(ORTHOGRAPHY_TABLE, {"packed": packed})

    def knows(self, word: str) -> bool:
        return word.lower() in self.openers or word.lower() in self.other_words

    def lookalike(self, word: str) -> Lookalike | None:
        return self.lookalikes.get(word) or self.lookalikes.get(word.lower())

    def kind_of(self, following: str) -> str:
        """LOWER, NUMBER, NAME, OPENER or END, for the text that follows a full stop."""
        if not (found := _FIRST_WORD.match(following)):
            return END
        mark, number, word, tail = found.groups()
        if mark or (word and word[0].islower()):
            return LOWER
        if number or _ROMAN.fullmatch(word):
            return NUMBER
        if len(word) == 1 and tail:
            return NAME if tail == "." else NUMBER  # an initial, or a label such as S1
        if word.lower() in self.openers or word == "I":
            return OPENER
        return NAME if len(word) > 1 else NUMBER

    @cached_property
    def followers(self) -> Callable[[str], list[str]]:
        return lru_cache(MAX_CACHED_WORDS)(self._followers)

    def _followers(self, word: str) -> list[str]:
        """What may follow the word and a full stop within a sentence, and END if it may close one.

        A word that the text did not show is judged by its twin in another case, or by its shape.
        """
        if word in self.abbreviations:
            return self.abbreviations[word]
        if len(word) > 4 and word in self.openers:
            return []
        known, is_title = self.abbreviations, word.istitle()
        if word.isupper():
            return known.get(word.capitalize()) or known.get(word.lower(), [])
        if twin := known.get(word.lower() if is_title else word.capitalize()):
            # "fig. 4" is Fig., but "a fig. it was ripe" is not.
            allowed = (NUMBER,) if self.knows(word) and not is_title else (LOWER, NUMBER, END)
            return [kind for kind in twin if kind in allowed]
        if _DOTTED.fullmatch(word):
            return [LOWER, NUMBER, END]
        if not word.isalpha():
            return []
        if self.knows(word) and _CONSONANTS.fullmatch(word):
            return [NUMBER] + [NAME] * (is_title and word.lower() not in self.openers)  # not Hmm
        if self.knows(word):
            return [NUMBER] * (is_title and len(word) <= 4 and self.is_clipped(word))
        if _CONSONANTS.fullmatch(word) or self.is_clipped(word):
            return [LOWER, NUMBER, NAME] if is_title else [LOWER, NUMBER]
        return [LOWER, NUMBER] if len(word) <= 4 and self.text_size > LARGE_TEXT else []

    def is_clipped(self, word: str) -> bool:
        """Whether it is the start of a much longer word, or that with its last letter: Supt."""
        word = word.lower()
        for start, last in [(word, ""), (word[:-1], word[-1])][: 1 + (len(word) > 3)]:
            first, end = (bisect_left(self._in_order, start + c) for c in ("", "\U0010ffff"))
            longer = (each for each in self._in_order[first:end] if len(each) > len(word) + 2)
            if 2 <= len(word) <= 6 and any(each.endswith(last) for each in longer):
                return True
        return False

    @cached_property
    def _in_order(self) -> list[str]:
        return sorted(self.openers | self.other_words)

    @cached_property
    def lookalike_keys(self) -> frozenset[int]:
        """The hashes of their lower-case forms."""
        return frozenset(get_string_id(word.lower()) for word in self.lookalikes)

    def is_one_word(self, left: str, right: str) -> bool:
        """Whether a hyphen between these at a line's end is only the typesetter's."""
        if right[0].isupper() and not (left + right).isupper():
            return False
        if self.knows(left + right):
            return True
        return not (right.lower() in self.compounding or self.knows(left) and self.knows(right))


@lru_cache(maxsize=8)
def _by_identity(_: int, packed: bytes) -> Orthography:
    """Or a second copy of a pipeline would compare all its bytes with the first's, for each Doc."""
    return _unpacked(packed)


@lru_cache(maxsize=8)
def _unpacked(packed: bytes) -> Orthography:
    try:
        saved = dict(srsly.json_loads(zlib.decompress(packed)))
        saved["lookalikes"] = {word: Lookalike(*each) for word, each in saved["lookalikes"].items()}
        saved |= {name: set(value) for name, value in saved.items() if isinstance(value, list)}
        return Orthography(**saved)
    except (ValueError, TypeError, KeyError, zlib.error) as error:
        raise GraphdepError(
            f"The pipeline's vocab/lookups.bin is damaged, or from a later release ({error}): "
            "restore it from a copy, or upgrade spacy-graphdep."
        ) from error
