"""Labels for arcs: inside the search (che2009 §2.1), after it, and once more (che2008 §2)."""

import numpy as np

from ..._arrays import Floats, Ints
from ..._models.losses import row_loss
from ..._models.numerics.kernels import softmax
from ..._models.scoring import Scoring
from .gold import Forest
from .settings import Settings
from .tree_arrays import arcs_of, filled_labels


class LabelledArcs:
    """Each arc's K2 best labels among the K1 best by unigram features, and the forest's labels.

    `arcs` says whose each label is. A label scores its log probability among the K1.
    """

    def __init__(
        self,
        scoring: Scoring,
        settings: Settings,
        deps: Ints,
        heads: Ints,
        tags: Ints,
        forest: Forest | None,
    ) -> None:
        unigram_scores, _ = scoring.labels(heads, deps, tags, bigrams=False)
        scores, self._backprop = scoring.labels(heads, deps, tags)
        wanted = np.zeros(scores.shape, bool) if forest is None else forest.labels_of(deps, heads)
        shortlist = _best_columns(unigram_scores, settings.label_k1) | wanted
        scores = np.where(shortlist, scores, -np.inf)
        kept = (_best_columns(scores, settings.label_k2) & shortlist) | wanted
        roots = deps == heads
        kept[roots] = np.arange(scores.shape[1]) == 0
        self._probabilities = softmax(scores)
        self.arcs, self._columns = np.nonzero(kept)
        self._is_labelled = ~roots[self.arcs]
        self.labels: Ints = np.where(self._is_labelled, self._columns, -1).astype(np.int32)
        self.scores: Floats = np.log(self._probabilities[kept]) * self._is_labelled

    def learn(self, d_scores: Floats) -> None:
        gradient = np.zeros_like(self._probabilities)
        gradient[self.arcs, self._columns] = d_scores * self._is_labelled
        totals = gradient.sum(axis=1, keepdims=True)
        self._backprop(
            gradient - totals * np.where(self._probabilities > 1e-12, self._probabilities, 0)
        )


def _best_columns(scores: Floats, count: int) -> np.ndarray:
    chosen = np.zeros(scores.shape, bool)
    np.put_along_axis(chosen, np.argsort(-scores, axis=1, kind="stable")[:, :count], True, axis=1)
    return chosen


def choose_labels(
    scoring: Scoring,
    settings: Settings,
    heads: Ints,
    tags: Ints,
    searched: Ints,
    given: Forest | None = None,
) -> Ints:
    """A label for each word that has a head, and -1 for the others.

    `searched` holds the labels that the search chose, and -1 where it chose none.
    """
    deps, above = arcs_of(heads)
    if not len(deps):
        return np.full_like(heads, -1)
    scores, _ = scoring.labels(above, deps, tags)
    if given is not None:
        wanted = given.labels_of(deps, above)
        scores = np.where(wanted | ~wanted.any(axis=1, keepdims=True), scores, -np.inf)
    labels = filled_labels(searched, deps, scores.argmax(axis=1))
    if settings.relabel:
        labels[deps] = (scores + scoring.relabels(heads, labels, tags)[0][deps]).argmax(axis=1)
    return labels


def learn_labels(scoring: Scoring, settings: Settings, forest: Forest, tags: Ints) -> float:
    """Train on the arcs whose labels are known, with the tags that the search chose."""
    deps, truths = forest.arc_deps, forest.arc_labels
    if not len(deps):
        return 0.0
    total = 0.0
    for bigrams in (False, True) if settings.label_k2 else (True,):
        scores, backprop = scoring.labels(forest.arc_heads, deps, tags, bigrams=bigrams)
        loss, d_scores = row_loss(scores, truths)
        backprop(d_scores)
        total += loss
    if settings.relabel:
        certain = forest.heads[deps] >= 0
        deps, truths, scores = deps[certain], truths[certain], scores[certain]
        guesses = np.full_like(forest.heads, -1)
        guesses[deps] = scores.argmax(axis=1)
        changes, backprop = scoring.relabels(forest.heads, guesses, tags)
        d_changes = np.zeros_like(changes)
        loss, d_changes[deps] = row_loss(scores + changes[deps], truths)
        backprop(d_changes)
        total += loss
    return total
