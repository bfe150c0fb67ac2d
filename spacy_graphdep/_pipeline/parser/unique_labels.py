"""Relations that a head has at most once, such as its subject, and labels that respect them."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from difflib import SequenceMatcher

import numpy as np

from ..._arrays import Floats, Ints
from ..._decoders.assignment import assign_roles
from ..._models.numerics.kernels import softmax

MIN_HEADS = 20  # a rarer relation is no evidence
MAX_REPEATED = 0.002  # the share of its heads that may have it twice, by an annotator's slip
MAX_SHARED = 0.02  # the share of its heads that may also have another of its group
_STEM = 4  # letters that the names of kindred relations share, as nsubj and csubj do


def learn_groups(heads: Ints, labels: Sequence[str]) -> list[list[str]]:
    """Groups of relations, of each of which a head has at most one. Unknown heads are -1."""
    uses: dict[str, Counter[int]] = defaultdict(Counter)
    for word, (head, label) in enumerate(zip(heads.tolist(), labels)):
        if label and head not in (-1, word):
            uses[label][head] += 1
    groups: list[list[str]] = []
    for label, own in sorted(uses.items(), key=lambda item: (-len(item[1]), item[0])):
        if own.total() - len(own) > MAX_REPEATED * len(own):
            continue
        for group in groups:
            shared = sum(any(head in uses[other] for other in group) for head in own)
            if _are_kindred(label, group[0]) and shared <= MAX_SHARED * len(own):
                group.append(label)
                break
        else:
            if len(own) >= MIN_HEADS:
                groups.append([label])
    return groups


def _are_kindred(first: str, second: str) -> bool:
    first, second = (label.partition(":")[0] for label in (first, second))
    return (
        first == second or SequenceMatcher(None, first, second).find_longest_match().size >= _STEM
    )


def best_labels(scores: Floats, heads: Ints, groups: Ints) -> Ints:
    """The labels with the highest sum of `scores` (words, labels) that give no head a group twice.

    `heads` are the words', in runs; `groups` are the labels'.
    """
    members = groups == np.arange(groups.max() + 1)[:, None]
    by_group = np.where(members, scores[:, None, :], -np.inf)
    best = by_group.max(axis=2)
    # Finite, so that the solver can compare labels that are all but ruled out.
    probs = softmax(np.maximum(best - best.max(axis=1, keepdims=True), np.float32(-80)))
    starts = np.concatenate([[0], np.diff(heads).nonzero()[0] + 1, [len(heads)]])
    chosen = assign_roles(probs, starts, np.arange(len(members)) > 0, 0, "ilp")
    return by_group[np.arange(len(chosen)), chosen].argmax(axis=1).astype(np.int32)
