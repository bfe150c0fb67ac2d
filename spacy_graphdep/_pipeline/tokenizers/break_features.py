"""What the word segmenter reads at each character: its neighbours, and the known words there."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._arrays import Hashes, Ints
from .characters import MIXER, character_codes, mix, ngram_hashes

MAX_WORD = 6  # characters; no feature reads further than twice this
MAX_TAGS = 31
EDGE = "\0" * 2 * MAX_WORD  # stands before and after a text
_SHARES = [0.05, 0.2, 0.5, 0.7, 0.9]

# char, kind       the character, and its script or category
# repeats          which of the two characters on each side are the same one
# shareN, tagN     of the N characters from here: in what share of their uses they are a word,
#                  and its usual tag; 0 if they never are
# opens, closes,   the length of the longest known word, of two characters or more, that starts
# inside           here, ends here, or goes on to both sides
# opens_tag, ...   that word's usual tag
_ATOMS = """char kind repeats share1 share2 share3 share4 tag1 tag2 tag3
opens closes inside opens_tag closes_tag""".split()  # noqa: SIM905


def _run(atom: str, first: int, length: int = 1) -> str:
    return " ".join(f"{atom}[{offset}]" for offset in range(first, first + length))


TEMPLATES = [
    *(_run("char", first) for first in range(-2, 3)),
    *(_run("char", first, 2) for first in range(-2, 2)),
    *(_run(atom, first, 3) for atom in ("char", "kind") for first in range(-2, 1)),
    "char[-1] char[1]",
    "kind[0]",
    "kind[-1] kind[0]",
    "kind[0] kind[1]",
    "repeats[0]",
    *(_run(f"{atom}{n}", at) for atom in ("share", "tag") for n in (1, 2) for at in range(-n, 2)),
    *(_run(atom, first) for atom in ("share3", "tag3") for first in range(-2, 1)),
    *(_run("share4", first) for first in range(-3, 1)),
    "opens[0] closes[0] inside[0]",
    "closes[-1] opens[0] closes[0] opens[1]",
    "char[0] opens[0]",
    "char[0] opens[1]",
    "char[0] closes[0]",
    "char[0] closes[-1]",
    "char[0] closes_tag[-1]",
    "char[0] opens_tag[1]",
    "char[1] closes_tag[0]",
    "char[-1] opens_tag[0]",
]
_USES = [re.findall(r"(\w+)\[(-?\d)\]", template) for template in TEMPLATES]
_PLACES = np.array(
    [_ATOMS.index(atom) + len(_ATOMS) * int(at) for uses in _USES for atom, at in uses]
)
_FIRST_USES = np.cumsum([0, *map(len, _USES[:-1])])
_FACTORS = mix(np.arange(1, len(_PLACES) + 1, dtype=np.uint64) * MIXER, MIXER) | np.uint64(1)


class KnownWords(NamedTuple):
    """A treebank's words of up to `MAX_WORD` characters, in the order of their hashes."""

    hashes: Hashes
    shares: np.ndarray  # from 1: in steps, how often the characters are this word
    tags: np.ndarray  # from 1


def count_words(folds: Sequence[Sequence[tuple[str, int]]]) -> list[KnownWords]:
    """From words with their tags: for each fold what the others know, and last what all know."""
    ngrams, words = [], []
    for fold in folds:
        lengths = np.array([len(word) for word, _ in fold], int)
        codes = character_codes("".join(word for word, _ in fold))[0]
        ngrams.append(ngram_hashes(codes, MAX_WORD))
        short = np.flatnonzero(lengths <= MAX_WORD)
        own = ngrams[-1][lengths[short] - 1, (np.cumsum(lengths) - lengths)[short]]
        words.append((own, np.array([tag for _, tag in fold], int)[short]))
    # The first is no word, so that no table is empty.
    hashes = np.unique(np.concatenate([np.zeros(1, np.uint64), *(own for own, _ in words)]))
    as_words = np.zeros((len(folds) + 1, len(hashes), MAX_TAGS), np.int32)
    anywhere = np.zeros((len(folds) + 1, len(hashes)), np.int32)
    for number, (strings, (own, tags)) in enumerate(zip(ngrams, words)):
        np.add.at(as_words[number], (hashes.searchsorted(own), tags), 1)
        ordered = np.sort(strings, axis=None)
        anywhere[number] = ordered.searchsorted(hashes, "right") - ordered.searchsorted(hashes)
    tables = []
    for by_tag, uses in zip(as_words.sum(axis=0) - as_words, anywhere.sum(axis=0) - anywhere):
        counts = by_tag.sum(axis=1)
        steps = np.digitize((counts + 0.25) / (uses + 1), _SHARES), by_tag.argmax(axis=1)
        tables.append(KnownWords(hashes, *((np.add(steps, 1) * (counts > 0)).astype(np.uint8))))
    return tables


def feature_rows(text: str, known: KnownWords, table_rows: int) -> Ints:
    """(characters, templates): rows of a table of weights, whose length is a power of two."""
    atoms = _atoms(EDGE + text + EDGE, known)
    places = len(_ATOMS) * np.arange(len(EDGE), len(EDGE) + len(text))[:, None] + _PLACES
    sums = np.add.reduceat((atoms.ravel()[places] + np.uint64(1)) * _FACTORS, _FIRST_USES, axis=1)
    return (mix(sums, MIXER) >> np.uint64(65 - table_rows.bit_length())).astype(np.int32)


def _atoms(text: str, known: KnownWords) -> Hashes:
    """(characters, atoms)"""
    characters, kinds = character_codes(text)
    ngrams = ngram_hashes(characters, MAX_WORD)
    found = known.hashes.searchsorted(ngrams) % len(known.hashes)
    is_listed = known.hashes[found] == ngrams
    shares, tags = known.shares[found] * is_listed, known.tags[found] * is_listed
    # With a word's length above its tag, the largest number is the longest word's.
    opens, closes, inside, repeats = np.zeros((4, len(text)), np.uint8)
    for length in range(2, MAX_WORD + 1):
        words = np.where(tags[length - 1], tags[length - 1] + (length << 5), 0)
        np.maximum(opens, words, out=opens)
        for shift in range(1, length):
            later = (closes if shift == length - 1 else inside)[shift:]
            np.maximum(later, words[:-shift], out=later)
    for shift in (1, 2):
        same = (characters[shift:] == characters[:-shift]).view(np.uint8)
        repeats[shift:] += same * shift
        repeats[:-shift] += same * (shift << 2)
    lengths = opens >> 5, closes >> 5, inside >> 5
    columns = characters, kinds, repeats, *shares[:4], *tags[:3], *lengths, opens & 31, closes & 31
    return np.array(columns, np.uint64).T
