"""A constituency tree as a flat list of brackets, so that no walk over it needs recursion.

The list is in preorder and holds the phrases only: neither the wrapper nor the words' own tags.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

TOP = "TOP"
UNKNOWN_TAG = "XX"
# EVALB's COLLINS.prm leaves out the words with these tags.
UNSCORED_TAGS = frozenset({",", ":", ".", "``", "''"})

_ESCAPES = str.maketrans({"(": "-LRB-", ")": "-RRB-"})
_SPACE = re.compile(r"\s")


class Bracket(NamedTuple):
    """A phrase over the words from `start` up to `end`."""

    label: str
    start: int
    end: int


@lru_cache(maxsize=4096)
def category(label: str) -> str:
    """The label without function tags and indices: NP for NP-SBJ-1 and NP=2."""
    return re.split("[-=]", label)[0] or label


def walk(brackets: Sequence[Bracket], length: int) -> Iterator[Bracket | int | None]:
    """In reading order: a bracket where it opens, each word's number, and None where one closes."""
    ends: list[int] = []
    coming = 0
    for word in range(length):
        while coming < len(brackets) and brackets[coming].start == word:
            ends.append(brackets[coming].end)
            yield brackets[coming]
            coming += 1
        yield word
        while ends and ends[-1] == word + 1:
            ends.pop()
            yield None


def nested(brackets: Iterable[Bracket], length: int) -> list[Bracket]:
    """The brackets less those that are empty, out of order, or cross an earlier one."""
    kept: list[Bracket] = []
    ends = [length]
    for bracket in brackets:
        if (kept[-1].start if kept else 0) <= bracket.start < bracket.end <= length:
            while ends[-1] <= bracket.start:
                ends.pop()
            if bracket.end <= ends[-1]:
                kept.append(bracket)
                ends.append(bracket.end)
    return kept


def rooted(brackets: Sequence[Bracket], length: int) -> Sequence[Bracket]:
    """The brackets, under TOP unless one of them holds all the words."""
    whole = brackets and brackets[0][1:] == (0, length)
    return brackets if whole else [Bracket(TOP, 0, length), *brackets]


def escape(text: str) -> str:
    """A word or label as it can stand between brackets."""
    return _SPACE.sub("_", text.translate(_ESCAPES))


def bracketed(brackets: Sequence[Bracket], words: Sequence[str], tags: Sequence[str]) -> str:
    """The tree in Penn Treebank notation, on one line."""
    pieces = []
    for step in walk(brackets, len(words)):
        if step is None:
            pieces.append(")")
        elif isinstance(step, Bracket):
            pieces.append(f" ({escape(step.label)}")
        else:
            pieces.append(f" ({escape(tags[step] or UNKNOWN_TAG)} {escape(words[step])})")
    return "".join(pieces)[1:]


def scored_brackets(brackets: Iterable[Bracket], places: Sequence[int]) -> Counter[Bracket]:
    """What EVALB compares. `places` counts what is scored before each word, and in all."""
    return Counter(
        Bracket("ADVP" if label == "PRT" else label, places[start], places[end])
        for full_label, start, end in brackets
        if places[start] < places[end] and (label := category(full_label)) != TOP
    )
