"""How wide a text is and which way it runs, as far as that can be told without its font."""

import unicodedata
from collections.abc import Iterable
from functools import lru_cache

# In ems, for Helvetica and its like.
_ASCII_WIDTHS = {
    **dict.fromkeys(map(chr, range(128)), 0.57),
    **dict.fromkeys("ABCDEFGHKNOPQRSTUVXYZw&", 0.73),
    **dict.fromkeys("Iijlftr .,:;!'\"()[]-/|", 0.31),
    **dict.fromkeys("MWm@%", 0.9),
}


def text_width(text: str, size: float) -> float:
    return size * sum(map(_width, text))


@lru_cache(maxsize=4096)
def _width(character: str) -> float:
    if character in _ASCII_WIDTHS:
        return _ASCII_WIDTHS[character]
    if unicodedata.category(character) in ("Mn", "Me", "Cf"):
        return 0
    if unicodedata.east_asian_width(character) in "WF":
        return 1.25 if unicodedata.category(character) == "So" else 1
    return 0.78 if character.isupper() else 0.64


def direction(words: Iterable[str]) -> str:
    """The way that most words run. A name in another script, even the first word, leaves it."""
    kinds = [
        next((k for k in map(unicodedata.bidirectional, word) if k in ("L", "R", "AL")), None)
        for word in words
    ]
    backwards = kinds.count("R") + kinds.count("AL")
    return "rtl" if backwards and backwards >= kinds.count("L") else "ltr"
