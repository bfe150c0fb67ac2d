"""From first-pass scores to a lattice's nodes and arcs (Li and others 2011, section 4)."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from .._arrays import Flags, Floats, Ints
from .._errors import GraphdepError
from ._first_pass import count_cells, select_heads, select_tags
from .checks import checked_flags, checked_ints, checked_scores, checked_starts


@dataclass(frozen=True)
class Thresholds:
    """A tag or head survives if its probability is at least the ratio times the word's best."""

    tag_ratio: float = 0.01
    max_tags: int = 3
    head_ratio: float = 0.005
    max_heads: int = 8

    def __post_init__(self) -> None:
        for name in ("tag_ratio", "head_ratio"):
            ratio = getattr(self, name)
            if not isinstance(ratio, Real) or not 0 <= float(ratio) <= 1:
                raise GraphdepError(f"{name} must be a number from 0 to 1, not {ratio!r}.")
        for name in ("max_tags", "max_heads"):
            limit = getattr(self, name)
            if not isinstance(limit, Integral) or limit < 1:
                raise GraphdepError(f"{name} must be a whole number of at least 1, not {limit!r}.")


def prune_tags(
    tag_scores: Floats, thresholds: Thresholds, keep: Ints | None = None
) -> tuple[Ints, Ints]:
    """The words and tags of the nodes, each word's likeliest tag first.

    `keep` names a tag for each word, or -1, to add beyond the thresholds. A score of minus
    infinity rules a tag out, even that one.
    """
    scores = checked_scores("The tag scores", tag_scores, None, may_rule_out=True)
    if scores.ndim != 2 or not scores.shape[1]:
        raise GraphdepError(f"The tag scores must have shape (words, tags), not {scores.shape}.")
    n_words, n_tags = scores.shape
    if keep is not None:
        keep = checked_ints("keep", keep, n_words)
        if np.count_nonzero((keep < -1) | (keep >= n_tags)):
            raise GraphdepError(f"keep must hold tags from 0 to {n_tags - 1}, or -1 for none.")
    limit = min(thresholds.max_tags, n_tags)
    words, tags, failed = select_tags(scores, _log(thresholds.tag_ratio), limit, keep)
    if failed >= 0:
        raise GraphdepError(f"Every tag of word {failed} is ruled out: give one a finite score.")
    return words, tags


def prune_heads(
    starts: Ints,
    head_blocks: Floats,
    thresholds: Thresholds,
    *,
    projective: bool = True,
    allowed: Flags | None = None,
) -> tuple[Ints, Ints]:
    """The dependents and heads of the arcs, sorted by both.

    Blocks are n by n for each sentence, [dependent, head], with the root on the diagonal. Beyond
    the thresholds it keeps the best tree, and the best of the trees with the fewest arcs that are
    not `allowed`. A score of minus infinity rules an arc out of both.
    """
    starts = checked_starts(starts)
    size = count_cells(starts)
    blocks = checked_scores("The head scores", head_blocks, size, may_rule_out=True)
    forest = None if allowed is None else checked_flags("allowed", allowed, size).view(np.uint8)
    limit = min(thresholds.max_heads, int(starts[-1]))
    deps, heads, failed = select_heads(
        starts, blocks, forest, _log(thresholds.head_ratio), limit, projective
    )
    if failed >= 0:
        raise GraphdepError(
            f"Every {'projective ' if projective else ''}tree of sentence {failed} is ruled out: "
            "give more of its arcs a finite score."
        )
    return deps, heads


def _log(ratio: float) -> float:
    return math.log(ratio) if ratio else -math.inf
