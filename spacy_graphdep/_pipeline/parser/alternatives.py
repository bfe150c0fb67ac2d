"""The k best analyses of a sentence, and the marginals of its arcs."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np
from spacy.attrs import POS, TAG

from ..._arrays import Floats, Ints
from ..._models.words import Words
from .inventory import ROOT, Inventory
from .search import Search
from .trees import SPACE_LABEL, SPACE_TAG, Trees, arc_masses, finish_trees, token_heads

# Lowering can make many trees one; the search for distinct ones stops at this many times k.
MAX_REPEATS = 64


@dataclass(frozen=True)
class Analysis:
    """A tagged tree. Heads count from the sentence's start, and the root's is itself."""

    heads: list[int]
    deps: list[str]
    tags: list[tuple[str, str]]  # (UPOS, XPOS)
    score: float  # the log probability of the tagged tree, within the lattice


class Alternatives:
    """The search over one whole Doc, which answers for each of its sentences.

    Scorers number words across the Doc, so each rank is finished for all sentences at once.
    """

    def __init__(
        self,
        words: Words,
        search: Search,
        inventory: Inventory,
        sentences: Ints,
        temperature: float,
    ) -> None:
        self.words, self.search, self.inventory = words, search, inventory
        self.sentences, self.temperature = sentences, temperature
        self.best = search.chart.best(search.scores)
        self.trees = finish_trees(search, inventory, sentences, self.best.nodes, self.best.arcs)
        self._token_heads = token_heads(words, self.trees)
        self._given_tags: list[tuple[str, str] | None] = [None] * len(words)
        if search.settings.tagging == "given":
            upos, xpos = (words.strings(column) for column in words.columns([POS, TAG]).T)
            self._given_tags = [pair if any(pair) else None for pair in zip(upos, xpos)]
        self._ranked: dict[int, list[list]] = {}
        self._finished: dict[int, Trees] = {0: self.trees}

    @cached_property
    def _masses(self) -> tuple[Ints, Ints, Floats]:
        return arc_masses(self.search, self.trees, self.temperature)

    @cached_property
    def _log_z(self) -> np.ndarray:
        return self.search.chart.marginals(self.search.scores / np.float32(self.temperature))[0]

    def marginals(self, start: int, end: int) -> Floats:
        """For the tokens from `start` up to `end`, which are a sentence."""
        tokens, matrix = self.words.tokens, np.zeros((end - start, end - start), np.float32)
        deps, heads, masses = self._masses
        arcs = slice(*np.searchsorted(deps, np.searchsorted(tokens, [start, end])))
        np.add.at(matrix, (tokens[deps[arcs]] - start, tokens[heads[arcs]] - start), masses[arcs])
        spaces = np.flatnonzero(~self.words.is_word[start:end])
        matrix[spaces, self._token_heads[spaces + start] - start] = 1
        return np.minimum(matrix, 1)

    def kbest(self, start: int, end: int, k: int) -> list[Analysis]:
        first, last = np.searchsorted(self.words.tokens, [start, end])
        pieces = range(*np.searchsorted(self.search.starts, [first, last]))
        depth = k
        while True:
            found: dict[tuple, Analysis] = {}
            choices = list(islice(self._combinations(pieces, depth), depth))
            for score, ranks in choices:
                analysis = self._analysis(start, end, self._trees(pieces, ranks, depth), score)
                found.setdefault((*analysis.heads, *analysis.deps, *analysis.tags), analysis)
                if len(found) == k:
                    break
            if len(found) == k or len(choices) < depth or depth >= MAX_REPEATS * k:
                return list(found.values())
            depth *= 2

    def _ranking(self, depth: int) -> list[list]:
        if depth not in self._ranked:
            self._ranked[depth] = self.search.chart.kbest(self.search.scores, depth)
        return self._ranked[depth]

    def _combinations(self, pieces: range, depth: int) -> Iterator[tuple[float, tuple[int, ...]]]:
        """A rank for each piece of a sentence, by falling total score."""
        scores = [
            [float(np.sum(tree.scores)) / self.temperature for tree in self._ranking(depth)[piece]]
            for piece in pieces
        ]
        log_z = float(self._log_z[pieces.start : pieces.stop].sum())
        heap = [(log_z - sum(ranked[0] for ranked in scores), (0,) * len(pieces), 0)]
        while heap:
            cost, ranks, lowest = heapq.heappop(heap)
            yield min(-cost, 0.0), ranks
            # Advancing only from the last piece advanced reaches each combination once.
            for i in range(lowest, len(ranks)):
                if ranks[i] + 1 < len(scores[i]):
                    step = scores[i][ranks[i]] - scores[i][ranks[i] + 1]
                    heapq.heappush(
                        heap, (cost + step, (*ranks[:i], ranks[i] + 1, *ranks[i + 1 :]), i)
                    )

    def _trees(self, pieces: range, ranks: tuple[int, ...], depth: int) -> Trees:
        """Trees for the Doc in which those pieces have those ranks."""
        if len(set(ranks)) > 1:
            return self._finish(dict(zip(pieces, ranks)), depth)
        rank = ranks[0] if ranks else 0
        if rank not in self._finished:
            self._finished[rank] = self._finish(dict.fromkeys(range(len(self._log_z)), rank), depth)
        return self._finished[rank]

    def _finish(self, ranks: dict[int, int], depth: int) -> Trees:
        nodes, arcs, starts = self.best.nodes.copy(), self.best.arcs.copy(), self.search.starts
        for piece, rank in ranks.items():
            if rank < len(ranked := self._ranking(depth)[piece]):
                words = slice(starts[piece], starts[piece + 1])
                nodes[words], arcs[words] = ranked[rank].nodes, ranked[rank].arcs
        return finish_trees(self.search, self.inventory, self.sentences, nodes, arcs)

    def second_best(self) -> Trees:
        """Each sentence's second analysis, or its first if it has no other."""
        return self._finish(dict.fromkeys(range(len(self.search.starts) - 1), 1), 2)

    def _analysis(self, start: int, end: int, trees: Trees, score: float) -> Analysis:
        heads = (self._token_heads[start:end] - start).tolist()
        deps = [ROOT if head == token else SPACE_LABEL for token, head in enumerate(heads)]
        tags = [("SPACE", SPACE_TAG)] * len(heads)
        tokens = self.words.tokens
        for word in range(*np.searchsorted(tokens, [start, end])):
            token = tokens[word] - start
            heads[token] = int(tokens[trees.heads[word]]) - start
            deps[token] = self.inventory.plain_labels[trees.labels[word]]
            tags[token] = self._given_tags[word] or self.inventory.tags[trees.tags[word]]
        return Analysis(heads, deps, tags, score)
