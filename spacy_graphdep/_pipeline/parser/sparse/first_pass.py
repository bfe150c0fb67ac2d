"""The sparse first pass, which prunes: a CRF tagger, then a softmax over each word's heads."""

import numpy as np

from ...._arrays import Flags, Floats, Hashes, Ints
from ...._features.chain import chain_marginals
from ...._features.hashing import Features
from ...._features.templates import Templates
from ...._features.weights import ClassWeights, HashedWeights
from ...._models.numerics.kernels import choice_loss
from ...._models.sparse.folds import Folded
from ...._models.sparse.words import Sentences, word_keys
from ...._packing import mix, offsets

BEAM = 1e-3
RULED_OUT = np.float32(-1e4)
LOWEST_PROBABILITY = 1e-12
_TRANSITIONS = Templates(["previous"], extras=["previous"], name="transition")


class FirstTagger:
    """Transitions are features too: the previous tag's key gives a row of the same table."""

    def __init__(self, templates: Templates, weights: Folded[ClassWeights]) -> None:
        self.templates, self.weights = templates, weights

    def fit(self, corpus: Sentences, allowed: Flags) -> None:
        self.weights.whole.reset(len(corpus.coarse))
        transitions = self._transition_keys()

        def learn(batch: Sentences, words: Ints, tables: list[ClassWeights]) -> None:
            keys = word_keys(self.templates, batch)
            for table in tables:
                emissions, moves = (table.scores(k, training=True) for k in (keys, transitions))
                d_words, d_moves = chain_gradient(emissions, moves, batch.starts, allowed[words])
                table.update(keys, d_words)
                table.update(transitions, d_moves)

        self.weights.fit(corpus, learn, np.asarray(~allowed.all(axis=1)))

    def __call__(self, sentences: Sentences, held_out: bool) -> Floats:
        """The log of each tag's marginal probability."""
        result = np.zeros((len(sentences.table), self.weights.whole.n_classes), np.float32)
        transitions = self._transition_keys()
        for table, numbers in self.weights.answerers(sentences, held_out):
            for run in sentences.batches(numbers, 5000):
                batch, words = sentences.select(run)
                keys = word_keys(self.templates, batch)
                emissions, moves = (table.scores(k, training=False) for k in (keys, transitions))
                result[words] = _marginals(emissions, moves, batch.starts)[0]
        return np.log(np.maximum(result, LOWEST_PROBABILITY, out=result), out=result)

    def learn(self, sentences: Sentences, d_scores: Floats) -> None:
        """In fine-tuning. The gradient for a tag's marginal stands in for its word's emission."""
        if self.weights.is_open:
            self.weights.whole.update(word_keys(self.templates, sentences), d_scores)

    def _transition_keys(self) -> Hashes:
        previous = np.arange(self.weights.whole.n_classes, dtype=np.uint64)
        return _TRANSITIONS.keys(extras=previous[:, None])


def chain_gradient(
    emissions: Floats, transitions: Floats, starts: Ints, allowed: Flags
) -> tuple[Floats, Floats]:
    """Of log Z(all tag sequences) - log Z(those that give each word an `allowed` tag)."""
    d_words, d_transitions = _marginals(emissions, transitions, starts)
    if np.count_nonzero(allowed) > len(allowed):
        words, counts = _marginals(np.where(allowed, emissions, RULED_OUT), transitions, starts)
        return d_words - words, d_transitions - counts
    tags = allowed.argmax(axis=1)
    seconds = np.delete(np.arange(len(tags)), starts[:-1])
    d_words[np.arange(len(tags)), tags] -= 1
    np.subtract.at(d_transitions, (tags[seconds - 1], tags[seconds]), 1)
    return d_words, d_transitions


def _marginals(emissions: Floats, transitions: Floats, starts: Ints) -> tuple[Floats, Floats]:
    return chain_marginals(emissions, transitions, starts, min(BEAM, 0.5 / len(transitions)))


class FirstHeads:
    def __init__(self, templates: Templates, weights: Folded[HashedWeights]) -> None:
        self.templates, self.weights = templates, weights

    def fit(self, corpus: Sentences, allowed: Flags) -> None:
        self.weights.whole.reset()
        word_runs = offsets(np.repeat(corpus.lengths, corpus.lengths))

        def learn(batch: Sentences, words: Ints, tables: list[HashedWeights]) -> None:
            runs, heads, deps = _pairs(batch)
            features = self._features(batch, heads, deps)
            right = allowed[(word_runs[words] - runs[:-1])[deps] + np.arange(len(deps))]
            for table in tables:
                scores = table.scores(features, training=True)
                table.update(features, choice_loss(scores, runs, right)[1])

        # Two forests of one sentence may each rule out what the other allows.
        cells = np.flatnonzero(allowed)
        firsts = np.searchsorted(cells, word_runs)
        counts = np.diff(firsts)
        choices = np.add.reduceat(mix(cells - word_runs[:-1].repeat(counts)), firsts[:-1])
        self.weights.fit(corpus, learn, counts < np.diff(word_runs), choices * (counts > 1))

    def __call__(self, sentences: Sentences, held_out: bool) -> Floats:
        """A block of log probabilities [dependent, head] for each sentence, end to end."""
        word_runs = offsets(np.repeat(sentences.lengths, sentences.lengths))
        result = np.zeros(word_runs[-1], np.float32)
        for table, numbers in self.weights.answerers(sentences, held_out):
            for run in sentences.batches(numbers, 1000):
                batch, words = sentences.select(run)
                runs, heads, deps = _pairs(batch)
                scores = table.scores(self._features(batch, heads, deps), training=False)
                scores -= np.maximum.reduceat(scores, runs[:-1])[deps]
                scores -= np.log(np.add.reduceat(np.exp(scores), runs[:-1]))[deps]
                result[(word_runs[words] - runs[:-1])[deps] + np.arange(len(deps))] = scores
        return result

    def learn(self, sentences: Sentences, d_scores: Floats) -> None:
        """In fine-tuning."""
        if self.weights.is_open:
            self.weights.whole.update(self._features(sentences, *_pairs(sentences)[1:]), d_scores)

    def _features(self, batch: Sentences, heads: Ints, deps: Ints) -> Features:
        heads = np.where(heads == deps, -1, heads)
        return self.templates.features(
            batch.table[:, : len(self.templates.attributes)],
            np.column_stack([heads, deps]),
            batch.arc_extras(heads, deps),
            starts=batch.starts,
        )


def _pairs(batch: Sentences) -> tuple[Ints, Ints, Ints]:
    """Where each dependent's run starts, then the head and the dependent of every pair."""
    widths = np.repeat(batch.lengths, batch.lengths)
    runs = offsets(widths)
    shifts = np.repeat(batch.starts[:-1], batch.lengths) - runs[:-1]
    heads = np.repeat(shifts, widths) + np.arange(runs[-1], dtype=np.int32)
    return runs, heads, np.repeat(np.arange(len(widths), dtype=np.int32), widths)
