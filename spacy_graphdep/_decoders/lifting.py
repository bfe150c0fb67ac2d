"""The pseudo-projective transform (Nivre and Nilsson 2005), on one sentence at a time.

Heads count from the sentence's start; the root is its own head, and -1 is unknown. A lifted arc
is labelled "label||the true head's label".
"""

from collections.abc import Sequence

import numpy as np

from .._arrays import Flags, Ints
from .._errors import GraphdepError
from ._first_pass import find_crossings
from .checks import check_heads, checked_ints, checked_starts

_MARK = "||"


def is_lifted(label: str) -> bool:
    return _MARK in label


def plain_label(label: str) -> str:
    return label.partition(_MARK)[0]


def crossing_sentences(starts: Ints, heads: Ints) -> Flags:
    """Which sentences have arcs that cross or pass over the root. Heads are the batch's."""
    starts = checked_starts(starts)
    heads = checked_ints("heads", heads, starts[-1])
    known = np.flatnonzero(heads != -1).astype(np.int32)
    check_heads(starts, known, heads[known])
    return find_crossings(starts, heads)


def lift(heads: Sequence[int] | Ints, labels: Sequence[str]) -> tuple[list[int], list[str]]:
    """Move arcs up the tree, the shortest first, until none crosses.

    In a partial tree, an arc that would have to move to an unknown head becomes unknown.
    """
    gold = _checked_heads(heads, labels)
    lifted = list(gold)
    while (dep := _shortest_crossing(lifted)) is not None:
        head = lifted[dep]
        lifted[dep] = -1 if lifted[head] == head else lifted[head]
    if -1 in lifted:
        _forget_crossings(lifted)
    marked = list(labels)
    for dep, head in enumerate(gold):
        if lifted[dep] != head:
            known = lifted[dep] >= 0 and labels[dep] and labels[head]
            marked[dep] = labels[dep] + _MARK + _family(labels[head]) if known else ""
    return lifted, marked


def lower(heads: Sequence[int] | Ints, labels: Sequence[str]) -> tuple[list[int], list[str]]:
    """Move each lifted arc down to the word that its label names; it stays if there is none."""
    lowered = _checked_heads(heads, labels)
    plain = [plain_label(label) for label in labels]
    children: list[list[int]] = [[] for _ in lowered]
    for dep, head in enumerate(lowered):
        if head not in (dep, -1):
            children[head].append(dep)
    pending = [
        d for d, label in enumerate(labels) if is_lifted(label) and lowered[d] not in (d, -1)
    ]
    # Lowering one arc can bring another's head within reach.
    while pending:
        stuck: list[int] = []
        for dep in pending:
            wanted = labels[dep].partition(_MARK)[2]
            found = _find_head(dep, lowered, children, plain, wanted)
            if found is None:
                stuck.append(dep)
                continue
            children[lowered[dep]].remove(dep)
            children[found].append(dep)
            lowered[dep] = found
        pending = stuck if len(stuck) < len(pending) else []
    return lowered, plain


def _find_head(
    dep: int, heads: list[int], children: list[list[int]], labels: list[str], wanted: str
) -> int | None:
    """Of the words with the wanted label below the present head, the highest, then the nearest.

    The arc was lifted because it crossed, so words whose arc to `dep` would cross go first.
    """
    matches: list[int] = []
    level = [child for child in children[heads[dep]] if child != dep]
    while level:
        own = (word for word in level if _family(labels[word]) == wanted)
        matches += sorted(own, key=lambda word: (abs(word - dep), word))
        level = [child for word in level for child in children[word]]
    for head in matches:
        between = range(min(head, dep) + 1, max(head, dep))
        if any(_climb(heads, word, head, dep) not in (head, dep) for word in between):
            return head
    return matches[0] if matches else None


def _family(label: str) -> str:
    return label.partition(":")[0]


def _checked_heads(heads: Sequence[int] | Ints, labels: Sequence[str]) -> list[int]:
    checked: list[int] = checked_ints("heads", heads, len(labels)).tolist()
    for dep, head in enumerate(checked):
        if not -1 <= head < len(checked):
            raise GraphdepError(f"Word {dep} has head {head}, outside its sentence.")
    visitor = [-1] * len(checked)
    for first in range(len(checked)):
        word = first
        while word >= 0 and visitor[word] < 0:
            visitor[word] = first
            word = checked[word]
        if word >= 0 and visitor[word] == first and checked[word] != word:
            raise GraphdepError(f"The heads form a cycle through word {word}: correct the tree.")
    return checked


def _shortest_crossing(heads: list[int]) -> int | None:
    """The dependent of the shortest arc over a word that cannot descend from the arc's head."""
    arcs = sorted((abs(head - dep), dep) for dep, head in enumerate(heads) if head not in (dep, -1))
    for _, dep in arcs:
        head = heads[dep]
        left, right = min(head, dep), max(head, dep)
        for word in range(left + 1, right):
            end = _climb(heads, word, head)
            if end != head and (
                heads[end] == end or not left < end < right or end == _climb(heads, head)
            ):
                return dep
    return None


def _forget_crossings(heads: list[int]) -> None:
    """Where a partial tree does not show which of two arcs to lift, both become unknown."""
    spans = [(min(dep, head), max(dep, head), dep) for dep, head in enumerate(heads) if head >= 0]
    for left, right, first in spans:
        for middle, beyond, second in spans:
            if left < middle < right < beyond:
                heads[first] = heads[second] = -1


def _climb(heads: list[int], word: int, *goals: int) -> int:
    """Follow the heads to a goal, the root, or a word whose head is unknown."""
    while word not in goals and heads[word] not in (word, -1):
        word = heads[word]
    return word
