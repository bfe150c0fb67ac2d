"""The candidates for each argument's first and last word, and what a template may ask of one.

A template's slots:

    pred, arg     the predicate, and the argument's head
    edge, beyond  the candidate, and its neighbour outside the span
    top           the lowest word above both
    inner, outer  its children towards the edge and towards that neighbour
    moved         the highest word that the candidate adds to the tree's span, or takes from it

and its extras:

    role
    side          first word or last
    shift         how far outside the tree's span the candidate is, or inside
    pieces        how many subtrees that adds or takes
    level         whether `top` is the head, is deeper than it, or is not
    limit, gap    whether the predicate, an argument or nothing lies further out, and how far
    unpaired      whether the span would hold an odd number of quotes and brackets
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from spacy.strings import hash_string  # type: ignore[attr-defined]

from ..._annotations.spans import SpanFinder
from ..._arrays import Floats, Hashes, Ints
from ..._features.tree_atoms import TreeTemplates
from ..._models.numerics.kernels import choice_loss
from ..._packing import owners, pick
from ..syntax import Syntax
from .edge_search import MEASURES, SLOTS, EdgeLister, best_spans, survey

# An edge is looked for within this many words of the tree's.
REACH = 16
# The log odds that the tree's edge starts with, so that an untrained scorer gives the tree's span.
PRIOR = 4.0
# What prediction adds to that, since a scorer is surer on its training text than it should be.
CAUTION = 1.0
_PAIRED = [hash_string(mark) for mark in (*'"()[]{}«»「」『』（）《》', "``", "''")]


def span_scorer_templates(lines: Sequence[str]) -> TreeTemplates:
    return TreeTemplates(lines, SLOTS, ("role", *MEASURES), "span")


class SpanSearch:
    """Over the trees of a batch. `labels` has each word's dependency label."""

    def __init__(self, syntax: Syntax, labels: list[str]) -> None:
        texts = pick(*syntax.words.types)
        self.syntax, self._finder = syntax, SpanFinder(syntax.tree.heads, labels, texts)

    @cached_property
    def lister(self) -> EdgeLister:
        return EdgeLister(self.syntax.tree.heads, self.syntax.tree["word"], _PAIRED)

    def tree_spans(self, predicates: Ints, heads: Ints) -> Ints:
        """(arguments, 4): predicate, head, start and end. A frame's arguments lie together."""
        return self._finder.table(predicates, heads)


class SpanEdges:
    """A row for each candidate: by argument, its first words and then its last, in text order.

    `arguments` are `SpanSearch.tree_spans`, at least one and each frame's in text order, and
    `roles` has the hash of each one's role. `window` holds every word that a score may read.
    """

    def __init__(self, search: SpanSearch, arguments: Ints, roles: Hashes) -> None:
        self.parsed, self.arguments, self._roles = search.syntax, arguments, roles
        self.starts, self.slots, self._measures = search.lister.edges(arguments, REACH)
        self.window, self._is_the_trees = survey(self.slots)
        self.runs = owners(self.starts)
        self.words, self.sides = self.slots[:, 0], self._measures[:, 0]

    def keys(self, templates: TreeTemplates) -> Hashes:
        return templates.keys(self.parsed, self.slots, self._extra)

    def _extra(self, name: str) -> np.ndarray:
        if name == "role":
            return self._roles.take(self.runs >> 1)
        return self._measures[:, MEASURES.index(name)]

    def best(self, scores: Floats) -> Ints:
        """(arguments, 2): starts and ends, from a score for each row. A frame's do not overlap."""
        scores = scores + (PRIOR + CAUTION) * self._is_the_trees
        return best_spans(scores, self.words, self.starts, self.arguments[:, 0])

    def loss(self, scores: Floats, spans: Ints) -> tuple[float, Floats]:
        """The log loss of each gold start and end, (arguments, 2), and the scores' gradient.

        One that is no candidate, as -1 is not, gives no signal.
        """
        allowed = self.words + self.sides == spans.ravel()[self.runs]
        return choice_loss(scores + PRIOR * self._is_the_trees, self.starts, allowed)
