from itertools import product

import numpy as np
import pytest

from spacy_graphdep._pipeline.parser.sparse.first_pass import chain_gradient

STARTS = np.array([0, 3, 5], np.int32)
PATHS = np.array(list(product(range(3), repeat=5)))


def loss(scores, allowed):
    emissions, transitions = scores[:5], scores[5:]
    totals = emissions[np.arange(5), PATHS].sum(axis=1)
    totals += transitions[PATHS[:, [0, 1, 3]], PATHS[:, [1, 2, 4]]].sum(axis=1)
    agreeing = allowed[np.arange(5), PATHS].all(axis=1)
    return np.logaddexp.reduce(totals) - np.logaddexp.reduce(totals[agreeing])


@pytest.mark.parametrize("tags", ["2 0 1 1 0", "2 012 1 012 012", "01 2 02 1 12", "012 " * 5])
def test_the_taggers_gradient_equals_finite_differences(tags):
    scores = np.random.default_rng(0).normal(size=(8, 3))
    tags = np.array([[tag in choices for tag in "012"] for choices in tags.split()])
    steps = 1e-5 * np.eye(scores.size).reshape(-1, *scores.shape)
    expected = [(loss(scores + step, tags) - loss(scores - step, tags)) / 2e-5 for step in steps]
    found = chain_gradient(*np.split(scores.astype(np.float32), [5]), STARTS, tags)
    assert np.vstack(found).ravel() == pytest.approx(expected, abs=2e-3)
