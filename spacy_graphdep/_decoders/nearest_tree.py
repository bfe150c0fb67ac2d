"""The tree that a sentence's forest holds, or else the one that strays least from it."""

from collections.abc import Collection, Sequence

import numpy as np

from .._packing import ranges
from .lattice import Lattice
from .spanning import SpanningChart

# A word may stray to a head this far away, so that the work grows linearly with a long sentence.
REACH = 100


def holds_tree(allowed: Sequence[Collection[int]]) -> bool:
    """Whether some tree has allowed heads only. They are as for `nearest_tree`."""
    dependents: list[list[int]] = [[] for _ in allowed]
    for dep, heads in enumerate(allowed):
        for head in heads:
            dependents[head].append(dep)

    def reach(start: int, seen: set[int]) -> None:
        pending = [start]
        while pending:
            if (word := pending.pop()) not in seen:
                seen.add(word)
                pending += dependents[word]

    # What a free word reaches can hang from any root.
    placed: set[int] = set()
    for word, heads in enumerate(allowed):
        if not heads:
            reach(word, placed)
    # A root that reaches all the rest is the last to reach anything new.
    seen, last = set(placed), None
    for word, heads in enumerate(allowed):
        if word in heads and word not in seen:
            reach(last := word, seen)
    if last is not None:
        reach(last, placed)
    return len(placed) == len(allowed)


def nearest_tree(
    allowed: Sequence[Collection[int]], preferred: Sequence[int] | None = None
) -> list[int]:
    """The tree with the fewest heads that are not allowed, then with the most `preferred` ones.

    Heads count from 0, and the root is its own head. A word that lists none allows them all.
    Arcs may cross.
    """
    n = len(allowed)
    words = np.arange(n, dtype=np.int32)
    first = np.maximum(words - REACH, 0)
    widths = np.minimum(words + REACH + 1, n) - first
    # An arc's key is its place in the sentence's n by n block.
    rows = words.astype(np.int64) * n
    listed = np.array([dep * n + head for dep in range(n) for head in allowed[dep]], np.int64)
    liked = rows[:0] if preferred is None else rows + preferred
    roots = [word for word in range(n) if word in allowed[word]]
    near = np.repeat(rows, widths) + ranges(first, widths)
    keys = np.unique(np.concatenate([near, listed, liked, *(rows + root for root in roots[:1])]))
    deps, heads = (column.astype(np.int32) for column in np.divmod(keys, n))

    strays = np.array(list(map(bool, allowed)))[deps] & ~np.isin(keys, listed)
    arc_scores = np.isin(keys, liked) - 2.0 * n * strays - np.abs(deps - heads) / n**2
    starts = np.array([0, n], np.int32)
    lattice = Lattice(starts, words, np.zeros_like(words), deps, heads, np.full_like(deps, -1))
    chart = SpanningChart(lattice, "first")
    scores = np.zeros(chart.size, np.float32)
    scores[chart.slices["arc"]] = arc_scores[chart.parts["arc"][:, 2]]
    return heads[chart.best(scores).arcs].tolist()
