"""The attributes that templates read from words, as a table with a row for each word."""

import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from spacy.attrs import LEMMA, MORPH, SPACY
from spacy.lang.lex_attrs import is_punct, word_shape
from spacy.strings import hash_string  # type: ignore[attr-defined]

from ..._arrays import Hashes, Ints
from ..._features.between import arc_extras
from ..._features.templates import Templates
from ..._packing import offsets
from ..words import Words

AFFIXES = (*(f"prefix{n}" for n in range(1, 5)), *(f"suffix{n}" for n in range(1, 6)))
SPELLING = ("form", "word", *AFFIXES, "shape", "capital", "length", "is_punct")
FEATURES = ("Case", "Gender", "Number", "Person", "VerbForm")
MORPHOLOGY = ("lemma", "morph", *(feature.lower() for feature in FEATURES))
TAGS = ("tag", "pos")
# Each stage sees a longer run of these: it may only use what is known by then.
ATTRIBUTES = (*SPELLING, "space", *TAGS, *MORPHOLOGY, "label")
COLUMN = {name: column for column, name in enumerate(ATTRIBUTES)}
_SPELLING_ROW = struct.Struct(f"={len(SPELLING)}Q")


def attributes_to(last: str) -> Sequence[str]:
    return ATTRIBUTES[: COLUMN[last] + 1]


@lru_cache(maxsize=2**16)
def spelling_row(form: str) -> bytes:
    word = form.lower()
    prefixes = word[:1], word[:2], word[:3], word[:4]
    suffixes = word[-1:], word[-2:], word[-3:], word[-4:], word[-5:]
    texts = (form, word, *prefixes, *suffixes, word_shape(form))
    capital = form[:1].isupper() + form.isupper()
    values = [
        *map(hash_string, texts),
        capital,
        min(len(form), 6),
        not form.isalnum() and is_punct(form),
    ]
    return _SPELLING_ROW.pack(*values)


def word_table(words: Words) -> Hashes:
    """A column for each of ATTRIBUTES. Those that the text alone does not give are zero."""
    forms, types = words.types
    spellings = np.frombuffer(b"".join(map(spelling_row, forms)), np.uint64)
    table = np.zeros((len(words), len(ATTRIBUTES)), np.uint64)
    table[:, : len(SPELLING)] = spellings.reshape(len(forms), len(SPELLING))[types]
    before_whitespace = np.append(~words.is_word[1:], False)[words.tokens]
    table[:, COLUMN["space"]] = words.columns([SPACY])[:, 0] | before_whitespace
    return table


def add_morphology(table: Hashes, words: Words) -> None:
    """Fill in what earlier components predicted. A word without a lemma stands for its own."""
    lemmas, morphs = words.columns([LEMMA, MORPH]).T
    table[:, COLUMN["lemma"]] = np.where(lemmas, lemmas, table[:, COLUMN["word"]])
    table[:, COLUMN["morph"]] = morphs
    _, firsts, inverse = np.unique(morphs, return_index=True, return_inverse=True)
    analyses = [
        words.docs[doc][position].morph.to_dict()
        for doc, position in zip(words.word_docs[firsts].tolist(), words.positions[firsts].tolist())
    ]
    values = [[hash_string(each.get(name, "")) for name in FEATURES] for each in analyses]
    columns = slice(COLUMN["morph"] + 1, COLUMN["morph"] + 1 + len(FEATURES))
    table[:, columns] = np.array(values, np.uint64).reshape(-1, len(FEATURES))[inverse]


def coarse_tags(
    tags: Sequence[tuple[str, str]], earlier: Sequence[list[int]] = ()
) -> list[list[int]]:
    """For each (UPOS, XPOS), the number of its coarse tag and whether that is a verb's.

    The first tags keep their `earlier` numbers.
    """
    names = [upos or xpos[:2] for upos, xpos in tags]
    numbers = {name: number for name, (number, _) in zip(names, earlier)}
    for name in sorted(set(names)):
        numbers.setdefault(name, len(numbers))
    return [[numbers[name], int(name[:1] in ("V", "v") or name == "AUX")] for name in names]


@dataclass(frozen=True)
class Sentences:
    table: Hashes
    starts: Ints
    coarse: Ints  # see `coarse_tags`

    def __len__(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def lengths(self) -> Ints:
        return np.diff(self.starts)

    def tag_rows(self, rows: Hashes, tags: Ints) -> Hashes:
        """Write tags into rows like the table's. An unknown tag, -1, is a value of its own."""
        rows[:, COLUMN["tag"]] = tags + 1
        rows[:, COLUMN["pos"]] = np.where(tags < 0, 0, self.coarse[tags, 0] + 1)
        return rows

    def tagged(self, tags: Ints) -> Sentences:
        return Sentences(self.tag_rows(self.table.copy(), tags), self.starts, self.coarse)

    def select(self, numbers: Ints) -> tuple[Sentences, Ints]:
        """Some of the sentences, and where their words are here."""
        starts = offsets(self.lengths[numbers])
        words = np.repeat(self.starts[numbers] - starts[:-1], self.lengths[numbers])
        words += np.arange(len(words), dtype=np.int32)
        return Sentences(self.table[words], starts, self.coarse), words

    def batches(self, numbers: Ints, size: int) -> Iterator[Ints]:
        """Split a list of sentences into runs of about `size` words."""
        if len(numbers):
            runs = np.cumsum(self.lengths[numbers]) // size
            yield from np.split(numbers, np.flatnonzero(np.diff(runs)) + 1)

    def arc_extras(self, heads: Ints, deps: Ints) -> Hashes:
        """ARC_EXTRAS between words; the root's head is -1."""
        tags = self.table[:, COLUMN["tag"]].astype(np.int32) - 1
        return arc_extras(
            np.ascontiguousarray(heads, np.int32),
            np.ascontiguousarray(deps, np.int32),
            self.table[:, COLUMN["pos"]].astype(np.int32),
            self.table[:, COLUMN["is_punct"]].astype(np.uint8),
            (self.coarse[tags, 1] & (tags >= 0)).astype(np.uint8),
        )


def word_keys(templates: Templates, sentences: Sentences) -> Hashes:
    """Keys for templates whose one slot is each word in turn."""
    table = sentences.table[:, : len(templates.attributes)]
    return templates.keys(
        table, np.arange(len(table), dtype=np.int32)[:, None], starts=sentences.starts
    )
