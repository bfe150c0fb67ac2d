"""What higher-order spanning-tree search promises, short of being exact."""

from collections import namedtuple

import numpy as np
import pytest
from numpy.testing import assert_allclose

from spacy_graphdep._decoders.parts import ORDERS
from spacy_graphdep._decoders.spanning import SpanningChart
from spacy_graphdep._errors import GraphdepError

from .enumeration import (
    enumerate_trees,
    expectation,
    full_lattice,
    least_faulty,
    random_lattice,
    tree_scores,
)

Case = namedtuple("Case", "chart trees scores allowed")


@pytest.fixture(
    scope="module", params=[(order, seed) for order in ORDERS[1:] for seed in range(8)], ids=str
)
def case(request):
    order, seed = request.param
    rng = np.random.default_rng(seed)
    lattice = random_lattice(rng, [5], projective=False, max_tags=1, labelled=seed % 2, density=0.6)
    chart = SpanningChart(lattice, order)
    allowed = np.ones(5, bool), rng.random(len(lattice.arc_deps)) < 0.5
    scores = rng.normal(0, 1, chart.size).astype(np.float32)
    return Case(chart, enumerate_trees(chart, projective=False)[0], scores, allowed)


def first_order_only(case):
    scores = case.scores.copy()
    scores[case.chart.slices["sibling"].start :] = 0
    return scores


def as_tree(analysis):
    return analysis.nodes.tolist(), analysis.arcs.tolist(), analysis.parts.tolist()


def test_no_part_is_listed_twice(case):
    for table in case.chart.parts.values():
        assert len(np.unique(table, axis=0)) == len(table)


def test_best_beats_its_neighbours_and_the_first_order_tree(case):
    best = case.chart.best(case.scores)
    totals = tree_scores(case.trees, case.scores)
    assert best.scores[0] == pytest.approx(totals[case.trees.index(as_tree(best))])
    rivals = [(best.arcs != tree.arcs).sum() == 1 for tree in case.trees]
    rivals[tree_scores(case.trees, first_order_only(case)).argmax()] = True
    assert best.scores[0] >= totals[rivals].max() - 1e-9


@pytest.mark.parametrize("order", ORDERS[1:])
def test_best_beats_every_reversal_of_one_arc(order):
    chart = SpanningChart(full_lattice(5), order)
    trees = enumerate_trees(chart, projective=False)[0]
    places = {tuple(chart.lattice.arc_heads[tree.arcs]): i for i, tree in enumerate(trees)}
    for seed in range(40):
        scores = np.random.default_rng(seed).normal(0, 1, chart.size).astype(np.float32)
        best, totals = chart.best(scores), tree_scores(trees, scores)
        heads = chart.lattice.arc_heads[best.arcs]
        for dep, head in enumerate(heads):
            turned = heads.copy()
            turned[head], turned[dep] = dep, dep if heads[head] == head else heads[head]
            assert totals[places[tuple(turned)]] <= best.scores[0] + 1e-9


@pytest.mark.parametrize("kind", ["crf", "perceptron"])
def test_arcs_still_learn_when_larger_parts_already_give_the_gold_tree(kind):
    chart = SpanningChart(full_lattice(2), "sibling")
    gold = chart.lattice.arc_heads == 0
    scores = np.zeros(chart.size, np.float32)
    scores[chart.slices["arc"]] = ~gold
    scores[chart.slices["sibling"]] = 100 * (chart.parts["sibling"][:, 0] == 0)
    assert gold[chart.best(scores).arcs].all()
    loss, gradient = chart.loss(scores, np.ones(2, bool), gold, kind)
    assert loss == pytest.approx((np.logaddexp(0, 2) if kind == "crf" else 2) / 2)
    assert ((gradient[chart.slices["arc"]] < 0) == gold).all()


def test_kbest_is_sorted_distinct_and_truly_scored(case):
    found = case.chart.kbest(case.scores, 10)[0]
    places = [case.trees.index(as_tree(one)) for one in found]
    totals = tree_scores(case.trees, case.scores)
    assert as_tree(found[0]) == as_tree(case.chart.best(case.scores))
    assert len(set(places)) == len(places) == min(10, (totals <= totals[places[0]]).sum())
    assert_allclose([one.scores[0] for one in found], totals[places])
    assert (np.diff(totals[places]) <= 0).all()


def test_is_exact_when_higher_order_scores_are_zero(case):
    scores, arcs = first_order_only(case), case.chart.slices["arc"]
    log_z, marginals = expectation(case.trees, scores)
    forest_z, forest_marginals = expectation(least_faulty(case.trees, *case.allowed), scores)
    found_z, found = case.chart.marginals(scores)
    loss, gradient = case.chart.loss(scores, *case.allowed)
    assert_allclose([found_z[0], loss], [log_z, log_z - forest_z], atol=1e-5)
    assert_allclose(found[arcs], marginals[arcs], atol=1e-5)
    assert_allclose(gradient[arcs], (marginals - forest_marginals)[arcs], atol=1e-5)


def test_higher_order_scores_bring_the_marginals_nearer_the_truth(case):
    flat, arcs = first_order_only(case), case.chart.slices["arc"]
    scores = (4 * flat + 0.3 * (case.scores - flat)).astype(np.float32)
    truth = expectation(case.trees, scores)[1]
    informed, blind = (case.chart.marginals(s)[1] - truth for s in (scores, 4 * flat))
    assert np.abs(informed[arcs]).sum() < np.abs(blind[arcs]).sum()


def test_marginals_of_a_certain_tree_are_its_parts(case):
    scores = 1000 * first_order_only(case)
    expected = np.zeros(case.chart.size)
    expected[case.chart.best(scores).parts] = 1
    assert_allclose(case.chart.marginals(scores)[1], expected, atol=1e-4)


@pytest.mark.parametrize("kind", ["crf", "perceptron"])
def test_loss_gradient_matches_finite_differences(case, kind):
    step = np.random.default_rng(0).normal(0, 1e-4, case.chart.size).astype(np.float32)
    up, down = case.scores + step, case.scores - step
    high, low, middle = (case.chart.loss(s, *case.allowed, kind) for s in (up, down, case.scores))
    assert high[0] - low[0] == pytest.approx(middle[1] @ (up - down), abs=1e-7)


@pytest.mark.parametrize("kind", ["crf", "perceptron"])
def test_training_reaches_the_gold_tree_and_moves_higher_order_scores(case, kind):
    gold = case.trees[tree_scores(case.trees, case.scores).argmin()]
    allowed = case.allowed[0], np.isin(np.arange(len(case.allowed[1])), gold.arcs)
    scores = case.scores.copy()
    for _ in range(50):
        scores -= 0.5 * case.chart.loss(scores, *allowed, kind)[1]
    assert case.chart.best(scores).arcs.tolist() == gold.arcs
    assert (scores - case.scores)[case.chart.slices["sibling"]].any()


@pytest.mark.parametrize("n", [1, 2, 9, 60])
def test_counts_trees_as_cayley_does(n):
    chart = SpanningChart(full_lattice(n), "first")
    scores = np.zeros(chart.size, np.float32)
    assert chart.marginals(scores)[0][0] == pytest.approx((n - 1) * np.log(n))
    assert_allclose(chart.arc_marginals(scores), 1 / n, atol=1e-6)


def test_refuses_several_tags_for_a_word():
    with pytest.raises(GraphdepError, match="settle the tags first"):
        SpanningChart(full_lattice(3, n_tags=2), "first")
