from itertools import pairwise, product

import numpy as np
import pytest

from spacy_graphdep._features.chain import chain_marginals

STARTS = np.array([0, 4, 5, 5, 8], np.int32)


def random_scores(seed, scale):
    rng = np.random.default_rng(seed)
    return [(scale * rng.normal(size=(rows, 3))).astype(np.float32) for rows in (8, 3)]


def enumerated(emissions, transitions):
    marginals, counts = np.zeros(emissions.shape), np.zeros(transitions.shape)
    for start, end in pairwise(STARTS):
        words = np.arange(start, end)
        paths = [np.array(path, int) for path in product(range(3), repeat=end - start)]
        weights = np.exp(
            [emissions[words, p].sum() + transitions[p[:-1], p[1:]].sum() for p in paths]
        )
        for path, probability in zip(paths, weights / weights.sum()):
            marginals[words, path] += probability
            np.add.at(counts, (path[:-1], path[1:]), probability)
    return marginals, counts


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("beam, tolerance", [(0, 1e-5), (1e-3, 0.05)])
def test_marginals_equal_enumeration(seed, beam, tolerance):
    scores = random_scores(seed, 2)
    for found, expected in zip(chain_marginals(*scores, STARTS, beam), enumerated(*scores)):
        assert found == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("beam", [0, 1e-3])
def test_huge_scores_still_give_distributions(seed, beam):
    marginals, counts = chain_marginals(*random_scores(seed, 1000), STARTS, beam)
    assert marginals.sum(axis=1) == pytest.approx(1, abs=1e-4)
    assert counts.sum() == pytest.approx(5, abs=0.05)


def test_bad_input_is_refused():
    emissions, transitions = random_scores(0, 1)
    for arguments in [
        (emissions[:-1], transitions, STARTS),
        (emissions, transitions[:2], STARTS),
        (emissions * np.nan, transitions, STARTS),
        (emissions, transitions, np.array([0, 9, 8], np.int32)),
    ]:
        with pytest.raises(ValueError):
            chain_marginals(*arguments, 0)
