"""Characters as numbers, for the word segmenter. Saved weights depend on every value here."""

import unicodedata
from functools import cache

import numpy as np

from ..._arrays import Hashes
from ..._typography import narrow_form

MIXER = np.uint64(0x9E3779B97F4A7C15)
_NUMERALS = frozenset("〇零一二三四五六七八九十百千万萬亿億两兩")


@cache
def _describe(character: str) -> tuple[int, int]:
    plain = narrow_form(character).lower()[0]
    kind = unicodedata.category(plain)
    if plain in _NUMERALS:
        kind = "numeral"
    elif kind.startswith("L"):
        kind = unicodedata.name(plain, kind)
    return ord(plain), int.from_bytes(kind[:3].encode(), "big")


def character_codes(text: str) -> Hashes:
    """(2, characters): each one's plain form, and its kind, a script or a Unicode category."""
    return np.array(list(map(_describe, text)), np.uint64).reshape(-1, 2).T


def mix(keys: Hashes, values: Hashes | np.uint64) -> Hashes:
    return ((keys ^ (keys >> np.uint64(29))) + values) * MIXER


def ngram_hashes(codes: Hashes, longest: int) -> Hashes:
    """(longest, characters): for each length from 1, the n-gram that starts at each place."""
    around = np.resize(codes, len(codes) + longest)
    ngrams = [codes * MIXER]
    for length in range(1, longest):
        ngrams.append(mix(ngrams[-1], around[length : length + len(codes)]))
    return np.array(ngrams)
