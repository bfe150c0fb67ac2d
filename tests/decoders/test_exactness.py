"""Every exact search equals enumeration, on small random lattices."""

from collections import namedtuple

import numpy as np
import pytest
from numpy.testing import assert_allclose

from spacy_graphdep._decoders.chart import Chart
from spacy_graphdep._decoders.parts import ORDERS
from spacy_graphdep._decoders.spanning import SpanningChart

from .enumeration import enumerate_trees, expectation, least_faulty, random_lattice, tree_scores

Case = namedtuple("Case", "chart sentences scores allowed")
SETTINGS = [(order, search) for order in ORDERS for search in ("joint", "context")]
SETTINGS.append(("first", "spanning"))


def make_case(order, search, seed):
    rng = np.random.default_rng(seed)
    projective = search != "spanning"
    lengths, density = [([1, 4, 2], 1.0), ([5, 3], 0.6), ([6, 1, 4], 0.3)][seed % 3]
    lattice = random_lattice(
        rng,
        lengths,
        projective=projective,
        max_tags=3 if projective else 1,
        labelled=seed % 2 == 1,
        density=density,
    )
    if projective:
        chart = Chart(lattice, order, search == "context", budget=np.inf)
    else:
        chart = SpanningChart(lattice, order)
    scores = rng.normal(0, 200 if seed == 4 else 1, chart.size).astype(np.float32)
    share = 0.85 if seed < 3 else 0.4  # the smaller forests seldom hold a tree
    allowed = [rng.random(len(of)) < share for of in (lattice.node_words, lattice.arc_deps)]
    return Case(chart, enumerate_trees(chart, projective), scores, allowed)


@pytest.fixture(scope="module", params=[(*s, seed) for s in SETTINGS for seed in range(6)], ids=str)
def case(request):
    return make_case(*request.param)


def test_lists_each_useful_part_once_and_no_other(case):
    used = {part for trees in case.sentences for tree in trees for part in tree.parts}
    assert used == set(range(case.chart.size))
    assert case.chart.parts["tag"].ravel().tolist() == list(range(len(case.allowed[0])))


def test_best(case):
    best = case.chart.best(case.scores)
    totals = [tree_scores(trees, case.scores) for trees in case.sentences]
    winners = [trees[total.argmax()] for trees, total in zip(case.sentences, totals)]
    assert_allclose(best.scores, [total.max() for total in totals], atol=1e-6)
    assert best.nodes.tolist() == [node for tree in winners for node in tree.nodes]
    assert best.arcs.tolist() == [arc for tree in winners for arc in tree.arcs]
    assert best.parts.tolist() == sorted(part for tree in winners for part in tree.parts)


def test_log_z_and_marginals(case):
    log_z, marginals = case.chart.marginals(case.scores)
    expected = [expectation(trees, case.scores) for trees in case.sentences]
    assert_allclose(log_z, [total for total, _ in expected], atol=1e-5)
    assert_allclose(marginals, sum(shares for _, shares in expected), atol=1e-5)


def test_arc_marginals(case):
    expected = np.zeros(len(case.chart.lattice.arc_deps))
    for trees in case.sentences:
        totals = tree_scores(trees, case.scores)
        for tree, share in zip(trees, np.exp(totals - np.logaddexp.reduce(totals))):
            expected[tree.arcs] += share
    assert_allclose(case.chart.arc_marginals(case.scores), expected, atol=1e-5)


@pytest.mark.parametrize("k", [1, 60])
def test_kbest(case, k):
    for found, trees in zip(case.chart.kbest(case.scores, k), case.sentences, strict=True):
        totals = tree_scores(trees, case.scores)
        ranking = np.argsort(-totals)[:k]
        assert_allclose([one.scores[0] for one in found], totals[ranking], atol=1e-6)
        as_lists = [(a.nodes.tolist(), a.arcs.tolist(), a.parts.tolist()) for a in found]
        assert as_lists == [trees[i] for i in ranking]


def test_kbest_starts_with_best_and_never_repeats_when_scores_tie(case):
    scores = np.zeros_like(case.scores)
    lists = case.chart.kbest(scores, 20)
    first = np.concatenate([found[0].parts for found in lists])
    assert sorted(first) == case.chart.best(scores).parts.tolist()
    for found, trees in zip(lists, case.sentences):
        assert len({one.parts.tobytes() for one in found}) == min(20, len(trees))


def test_crf_loss(case):
    expected, gradient = 0, 0
    for trees in case.sentences:
        log_z, marginals = expectation(trees, case.scores)
        forest_z, forest_marginals = expectation(least_faulty(trees, *case.allowed), case.scores)
        expected += log_z - forest_z
        gradient += marginals - forest_marginals
    loss, d_scores = case.chart.loss(case.scores, *case.allowed)
    assert loss == pytest.approx(expected, abs=1e-4)
    assert_allclose(d_scores, gradient, atol=1e-5)


def test_perceptron_loss(case):
    gradient = np.zeros(case.chart.size)
    for trees in case.sentences:
        for sign, rivals in ((1, trees), (-1, least_faulty(trees, *case.allowed))):
            gradient[rivals[tree_scores(rivals, case.scores).argmax()].parts] += sign
    loss, d_scores = case.chart.loss(case.scores, *case.allowed, kind="perceptron")
    assert loss == pytest.approx(gradient @ case.scores, abs=1e-4)
    assert d_scores.tolist() == gradient.tolist()


@pytest.mark.parametrize("kind", ["crf", "perceptron"])
def test_loss_gradient_matches_finite_differences(case, kind):
    def loss(scores):
        return case.chart.loss(scores, *case.allowed, kind=kind)

    step = np.random.default_rng(0).normal(0, 1e-3, case.chart.size).astype(np.float32)
    up, down = case.scores + step, case.scores - step
    expected = loss(case.scores)[1] @ (up - down)
    assert loss(up)[0] - loss(down)[0] == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize("kind", ["crf", "perceptron"])
def test_loss_is_zero_when_all_is_allowed(case, kind):
    loss, gradient = case.chart.loss(case.scores, *map(np.ones_like, case.allowed), kind=kind)
    assert loss == 0 and not gradient.any()
