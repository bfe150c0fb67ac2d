from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_graphdep._decoders.sequences import best_sequence


def is_legal(classes):
    pairs = zip([0, *classes], classes)
    return all(now % 2 or not now or before in (now - 1, now) for before, now in pairs)


@given(
    st.integers(0, 10**6), st.lists(st.integers(0, 4), min_size=1, max_size=3), st.integers(0, 2)
)
def test_the_sequence_is_the_best_legal_one(seed, lengths, labels):
    random, starts = np.random.default_rng(seed), np.cumsum([0, *lengths])
    scores = random.normal(0, 2, (starts[-1], 2 * labels + 1)).astype("f")
    scores[:, 1:][random.random((starts[-1], 2 * labels)) < 0.2] = -np.inf
    found = best_sequence(scores, starts)
    for start, end in zip(starts, starts[1:]):
        legal = filter(is_legal, product(range(scores.shape[1]), repeat=end - start))
        best = max(sum(map(np.take, scores[start:end], classes)) for classes in legal)
        assert is_legal(found[start:end])
        assert scores[range(start, end), found[start:end]].sum() == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("width, starts", [(2, [0, 3]), (3, [0, 2]), (3, [0, 4, 3]), (3, [])])
def test_bad_input_is_refused(width, starts):
    with pytest.raises(ValueError):
        best_sequence(np.zeros((3, width)), starts)
