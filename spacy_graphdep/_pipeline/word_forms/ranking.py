"""A log-linear choice among each word's candidate strings."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from ..._arrays import Flags, Floats, Hashes, Ints
from ..._features.hashing import Features
from ..._features.templates import Templates
from ..._features.weights import HashedWeights, Learning
from ..._models.numerics.kernels import choice_loss
from ..._packing import offsets, owners, ranges

LEARNING = Learning(rate=0.2, damping=1.0, floor=0.03)
EPOCHS, WORDS_PER_STEP, MIN_STEPS = 3, 200, 50
# Fine-tuning moves only the weights of single words, so it can be quick, and must win clearly.
TUNING = Learning(rate=1.0, floor=LEARNING.floor)
TUNING_MARGIN = 4.0
# Priors for a candidate that the treebank has with the word's UPOS; and, where it has none such,
# for one that the lexicon gives with it. So the noun `leaves` is not read as the verb was.
SEEN, GIVEN = np.float32(3), np.float32(10)

# Some texts, and for each a row of 64-bit integers. The first is a prior score, and the next two
# are the sets of UPOS for SEEN and GIVEN. Plain tuples, which the garbage collector stops visiting.
Options = tuple[tuple[str, ...], bytes]


class Choices:
    """The candidates of some words, end to end. Words may share theirs."""

    def __init__(self, shared: Sequence[Options], of_word: Ints) -> None:
        texts, evidence = zip(*shared)
        self.texts = list(chain.from_iterable(texts))
        self.evidence = np.frombuffer(b"".join(evidence), np.uint64).reshape(len(self.texts), -1)
        lengths = np.fromiter(map(len, texts), np.int32, len(texts))
        self.firsts, self.counts = offsets(lengths)[of_word], lengths[of_word]
        self.doubtful: Ints = (self.counts > 1).nonzero()[0].astype(np.int32)

    def rows(self, words: Ints) -> tuple[Ints, Ints]:
        """The numbers of these words' candidates, and where each word's start among them."""
        counts = self.counts[words]
        return ranges(self.firsts[words], counts), offsets(counts)

    def matches(self, words: Ints, texts: Sequence[str]) -> Flags:
        """For each of those candidates, whether it is its word's text."""
        rows, starts = self.rows(words)
        pairs = zip(rows.tolist(), owners(starts).tolist())
        return np.array([self.texts[row] == texts[word] for row, word in pairs], bool)


class Ranker:
    """Templates read a candidate's evidence, and as `word` its word's row of a `context`."""

    def __init__(self, templates: Templates, bits: int) -> None:
        self.templates, self.weights = templates, HashedWeights(bits, LEARNING)
        own = [line for line in templates.lines if "pair" in line.split()]
        self._own_templates = Templates(
            own, templates.slots, templates.attributes, templates.extras, name=templates.name
        )

    def scores(self, context: Hashes, choices: Choices, words: Ints) -> Floats:
        """A score for each of `choices.rows(words)`."""
        features, priors = _features(self.templates, context, choices, words)
        return self.weights.scores(features, training=False) + priors

    def fit(self, *views: tuple[Hashes, Choices, Sequence[str]]) -> None:
        """Learn from words' contexts, candidates and right texts, of which "" teaches nothing."""
        self.weights.learning = LEARNING
        self.weights.reset()
        batches = []
        for context, choices, truths in views:
            words = np.random.permutation([w for w in choices.doubtful.tolist() if truths[w]])
            size = min(WORDS_PER_STEP, len(words) // MIN_STEPS + 1)
            for start in range(0, len(words), size):
                some = words[start : start + size].astype(np.int32)
                right = choices.matches(some, [truths[word] for word in some.tolist()])
                batches.append((context, choices, some, right))
        for _ in range(EPOCHS):
            for place in np.random.permutation(len(batches)):
                context, choices, words, right = batches[place]
                features, priors = _features(self.templates, context, choices, words)
                scores = self.weights.scores(features, training=True) + priors
                self.weights.update(features, choice_loss(scores, choices.rows(words)[1], right)[1])
                self.weights.finish_update()
        self.weights.settle()

    def tune(self, context: Hashes, choices: Choices, truths: Sequence[str]) -> float:
        """Note the gradient for the templates that name a `pair`, and return the loss."""
        words = np.array([word for word in choices.doubtful.tolist() if truths[word]], np.int32)
        if not len(words):
            return 0.0
        right = choices.matches(words, [truths[word] for word in words.tolist()])
        features, priors = _features(self.templates, context, choices, words)
        scores = self.weights.scores(features, training=True) + priors
        scores[right] -= TUNING_MARGIN
        loss, gradient = choice_loss(scores, choices.rows(words)[1], right)
        is_pair = choices.evidence[choices.rows(words)[0], self.templates.extras.index("pair")] > 0
        self.weights.learning = TUNING
        own = _features(self._own_templates, context, choices, words)[0]
        self.weights.update(own, gradient * is_pair)
        return loss


def _features(
    templates: Templates, context: Hashes, choices: Choices, words: Ints
) -> tuple[Features, Floats]:
    rows, starts = choices.rows(words)
    evidence, owner = choices.evidence[rows], owners(starts)
    features = templates.features(context[words], owner[:, None], evidence)
    pos = context[words, templates.attributes.index("pos")].repeat(choices.counts[words])
    is_seen, is_given = ((evidence[:, 1:3] >> (pos[:, None] & 63)) & 1).astype(np.float32).T
    is_given *= 1 - np.maximum.reduceat(is_seen, starts[:-1])[owner]
    return features, evidence[:, 0].astype(np.float32) + SEEN * is_seen + GIVEN * is_given
