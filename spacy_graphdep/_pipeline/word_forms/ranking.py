"""A log-linear choice among each word's candidate strings."""

from collections.abc import Sequence

import numpy as np

from ..._arrays import Floats, Hashes, Ints
from ..._features.hashing import Features
from ..._features.templates import Templates
from ..._features.weights import HashedWeights, Learning
from ..._models.numerics.kernels import choice_loss
from .choices import Choices

LEARNING = Learning(rate=0.2, damping=1.0, floor=0.03)
EPOCHS, WORDS_PER_STEP, MIN_STEPS = 3, 200, 50
# Fine-tuning moves only the weights of single words, so it can be quick, and must win clearly.
TUNING = Learning(rate=1.0, floor=LEARNING.floor)
TUNING_MARGIN = 4.0
WORDS_AT_ONCE = 5000  # bounds the memory that a long Doc's evidence takes


class Ranker:
    """Templates read a candidate's evidence, and as `word` its word's row of a `context`."""

    def __init__(self, templates: Templates, bits: int) -> None:
        self.templates, self.weights = templates, HashedWeights(bits, LEARNING)
        own = [line for line in templates.lines if "pair" in line.split()]
        self._own_templates = Templates(
            own, templates.slots, templates.attributes, templates.extras, name=templates.name
        )

    def scores(self, context: Hashes, choices: Choices, words: Ints) -> Floats:
        """A score for each of these words' candidates. There is at least one word."""
        parts = []
        for first in range(0, len(words), WORDS_AT_ONCE):
            some = words[first : first + WORDS_AT_ONCE]
            features, priors = _features(self.templates, context, choices, some)
            parts.append(self.weights.scores(features, training=False) + priors)
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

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
                self.weights.update(features, choice_loss(scores, choices.starts(words), right)[1])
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
        loss, gradient = choice_loss(scores, choices.starts(words), right)
        evidence = choices.described(words, context[:, 0])[1]
        is_pair = evidence[:, self.templates.extras.index("pair")] > 0
        self.weights.learning = TUNING
        own = _features(self._own_templates, context, choices, words)[0]
        self.weights.update(own, gradient * is_pair)
        return loss


def _features(
    templates: Templates, context: Hashes, choices: Choices, words: Ints
) -> tuple[Features, Floats]:
    owners, evidence, priors = choices.described(
        words, context[:, templates.attributes.index("pos")]
    )
    return templates.features(context.take(words, axis=0), owners, evidence), priors
