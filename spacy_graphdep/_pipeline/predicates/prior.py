"""The weights of the evidence for a sense: a log-linear model that all lemmas share."""

from collections.abc import Mapping
from math import log, log1p

import numpy as np

from ..._arrays import Flags, Floats
from ..._models.losses import row_loss
from .candidates import NO_CANDIDATE
from .context import Evidence
from .evidence import BAGS, FEATURES, Family, Link, Place, feature

# A group is a lemma's senses with the same particles. Each trait has one weight for a group that
# training saw, and another for the rest.
_TRAITS = {
    "share of its group": 1.0,
    "count as another part of speech": 0.3,
    "unseen": -0.7,
    "unseen, by its group's count": -1.0,
    "size of an unseen group": -1.0,
    "particle": 0.0,
    "particle, by its group's count": 0.3,
    "particle, by the lemma's count": 0.0,
    "no alias": 0.0,
    "first": 0.4,
    "named after the word": 0.4,
    "examples": 0.0,
    "long number": -0.5,
    "times refuted": -0.3,
}
_NUMBERS = {name: number for number, name in enumerate(_TRAITS)}
_LINKS = {Link.CHILD: 3.0, Link.GRANDCHILD: -1.0, Link.NEAR: -1.0, Link.UNPARSED: 1.0}
_CLUE = 0.3

# Fitting starts from the values above, and this pulls towards them, for a small treebank's sake.
PENALTY = 3.0
STEPS, RATE = 50, 0.3


def traits(
    sense: str,
    particles: Mapping[str, list[str]],
    counts: Mapping[str, int],
    others: Mapping[str, float],
) -> dict[int, float]:
    """The features of one of a lemma's senses that no sentence changes, with the `others`."""
    group = [
        counts.get(each, 0) for each, needed in particles.items() if needed == particles[sense]
    ]
    total, values = sum(group), dict(others)
    if sense in counts:
        values["share of its group"] = log(counts[sense] / total)
    elif total:
        values |= {"unseen": 1, "unseen, by its group's count": log(total)}
    else:
        values["size of an unseen group"] = log(len(group))
    if particles[sense]:
        values["particle"] = 1
        values["particle, by its group's count"] = log1p(total)
        values["particle, by the lemma's count"] = log1p(sum(counts.values()))
    return {
        feature(Family.TRAIT, _NUMBERS[name], total > 0): value
        for name, value in values.items()
        if value
    }


def first_weights() -> Floats:
    weights = np.zeros(FEATURES, np.float32)
    for name, weight in _TRAITS.items():
        weights[[feature(Family.TRAIT, _NUMBERS[name], seen) for seen in (False, True)]] = weight
    for link, weight in _LINKS.items():
        weights[feature(Family.LINK, link, 0)] = weight
    weights[[feature(Family.CLUE, place, bag) for place in Place for bag in range(BAGS)]] = _CLUE
    return weights


def log_priors(weights: Floats, evidence: Evidence) -> Floats:
    """(predicates, width), unnormalised."""
    options, _, cells, features, values = evidence
    sums = np.bincount(cells, weights[features] * values, options.size)
    priors = sums.astype(np.float32).reshape(options.shape)
    priors[:, 1:][options[:, 1:] < 0] = NO_CANDIDATE
    return priors


def prior_loss(weights: Floats, evidence: Evidence, is_right: Flags) -> tuple[float, np.ndarray]:
    """The log loss of the right candidates, (predicates, width), and its gradient in `weights`."""
    loss, d_priors = row_loss(log_priors(weights, evidence), is_right)
    d_features = d_priors.ravel()[evidence.cells] * evidence.values
    return loss, np.bincount(evidence.features, d_features, len(weights))


def fit_weights(evidence: Evidence, is_right: Flags) -> Floats:
    """Minimise `prior_loss` and the penalty, by Adam on all predicates at once."""
    start = first_weights()
    weights, means, squares = start.copy(), np.zeros_like(start), np.zeros_like(start)
    for step in range(1, STEPS + 1):
        _, gradient = prior_loss(weights, evidence, is_right)
        gradient = gradient + PENALTY * (weights - start)
        means += 0.2 * (gradient - means)
        squares += 0.05 * (gradient**2 - squares)
        direction = means / (1 - 0.8**step) / (np.sqrt(squares / (1 - 0.95**step)) + 0.1)
        weights -= RATE * (1 - step / (STEPS + 1)) * direction
    return weights
