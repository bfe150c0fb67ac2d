"""Bad input, extreme scores, dense lattices and long sentences, for both charts."""

from dataclasses import replace
from functools import partial
from math import comb

import numpy as np
import pytest
from numpy.testing import assert_allclose

from spacy_graphdep._decoders.chart import Chart, part_kinds
from spacy_graphdep._decoders.lattice import Lattice
from spacy_graphdep._decoders.lifting import crossing_sentences
from spacy_graphdep._decoders.parts import ORDERS
from spacy_graphdep._decoders.pruning import Thresholds, prune_heads
from spacy_graphdep._decoders.spanning import SpanningChart
from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._packing import offsets

from .enumeration import enumerate_trees, full_lattice, is_tree, make_lattice, tree_scores

both_charts = pytest.mark.parametrize("make", [Chart, SpanningChart])


def everything(lattice):
    return np.ones(len(lattice.node_words), bool), np.ones(len(lattice.arc_deps), bool)


def noise(chart, scale=1.0):
    return np.random.default_rng(0).normal(0, scale, chart.size).astype(np.float32)


def test_part_kinds():
    assert part_kinds("first", False) == ("tag", "bigram", "arc")
    assert part_kinds("grandchild", False) == ("tag", "bigram", "arc", "sibling", "grandchild")
    assert part_kinds("sibling", True) == (
        *("tag", "bigram", "trigram", "arc", "arc_context", "sibling"),
    )


@both_charts
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"starts": [0]}, "empty"),
        ({"starts": []}, "starts"),
        ({"starts": [0, 0, 2]}, "starts"),
        ({"starts": [1, 2]}, "starts"),
        ({"starts": [0, 3]}, "node_words"),
        ({"starts": [0, 1, 2]}, "outside its sentence"),
        ({"node_words": [1, 0]}, "node_words"),
        ({"node_words": [0, 2]}, "node_words"),
        ({"node_words": [0.0, 1.0]}, "integers"),
        ({"node_tags": [0]}, "node_tags"),
        ({"arc_deps": [0, 1, 0, 1]}, "arc_deps"),
        ({"arc_deps": [0, 0, 0, 0]}, "arc_deps"),
        ({"arc_deps": [], "arc_heads": [], "arc_labels": []}, "arc_deps"),
        ({"arc_heads": [0, 1, 0]}, "arc_heads"),
        ({"arc_heads": [0, 1, 0, 2]}, "outside its sentence"),
        ({"arc_heads": [0, 1, 0, -1]}, "outside its sentence"),
        ({"arc_heads": [0, 1, 0, 2**32]}, "32 bits"),
        ({"arc_heads": [1, 1, 0, 0]}, "holds no tree"),
        ({"arc_heads": [0, 0, 1, 1]}, "holds no tree"),
        ({"arc_labels": [[0, 0], [0, 0]]}, "flat"),
    ],
)
def test_a_bad_lattice_is_refused(make, change, message):
    lattice = replace(full_lattice(2), **{name: np.array(v) for name, v in change.items()})
    with pytest.raises(GraphdepError, match=message):
        make(lattice, "third")


def test_only_the_spanning_chart_takes_crossing_arcs():
    lattice = make_lattice([3], [1, 1, 1], [(0, 2, -1), (1, 1, -1), (2, 1, -1)])
    chart = SpanningChart(lattice, "third")
    assert chart.best(noise(chart)).arcs.tolist() == [0, 1, 2]
    with pytest.raises(GraphdepError, match="holds no tree"):
        Chart(lattice, "third")


@both_charts
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, 1e300, "short"])
def test_bad_scores_are_refused(make, bad):
    chart = make(full_lattice(3), "sibling")
    scores = np.zeros(chart.size - 1)
    if bad != "short":
        scores = np.append(scores, bad)
    nodes, arcs = everything(chart.lattice)
    loss = partial(chart.loss, allowed_nodes=nodes, allowed_arcs=arcs)
    for method in chart.best, chart.marginals, chart.arc_marginals, loss, partial(chart.kbest, k=2):
        with pytest.raises(GraphdepError, match="shape" if bad == "short" else "NaN or infinite"):
            method(scores)


@both_charts
def test_bad_arguments_are_refused(make):
    with pytest.raises(GraphdepError, match="Unknown order 'second'"):
        make(full_lattice(3), "second")
    chart = make(full_lattice(3), "sibling")
    nodes, arcs = everything(chart.lattice)
    for k in (0, -1, 1.5):
        with pytest.raises(GraphdepError, match="k must be"):
            chart.kbest(noise(chart), k)
    with pytest.raises(GraphdepError, match="Unknown loss 'hinge'"):
        chart.loss(noise(chart), nodes, arcs, "hinge")
    with pytest.raises(GraphdepError, match="allowed_nodes"):
        chart.loss(noise(chart), arcs, arcs)
    with pytest.raises(GraphdepError, match="allowed_arcs"):
        chart.loss(noise(chart), nodes, nodes)


@pytest.mark.parametrize(("make", "count"), [(Chart, 7), (SpanningChart, 9)])
def test_a_huge_k_gives_every_tree(make, count):
    chart = make(full_lattice(3), "first")
    assert len(chart.kbest(noise(chart), 10**30)[0]) == count


@both_charts
@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("scale", [1e4, 1e36])
def test_extreme_scores_and_an_empty_forest_give_finite_results(make, order, scale):
    chart = make(full_lattice(9), order)
    scores = noise(chart, scale)
    nodes, arcs = everything(chart.lattice)
    assert is_tree(chart.lattice.arc_heads[chart.best(scores).arcs])
    assert_allclose(chart.arc_marginals(scores).reshape(9, 9).sum(axis=1), 1, atol=1e-4)
    assert chart.loss(scores, ~nodes, ~arcs)[0] == pytest.approx(0, abs=scale * 1e-9)
    loss, gradient = chart.loss(
        scores, nodes, chart.lattice.arc_heads == chart.lattice.arc_deps // 2
    )
    assert 0 < loss < np.inf and np.isfinite(gradient).all()


@pytest.mark.parametrize(("order", "n"), [("first", 70), ("third", 14)])
def test_counts_projective_trees(order, n):
    chart = Chart(full_lattice(n), order)
    log_z = chart.marginals(np.zeros(chart.size, np.float32))[0]
    assert log_z[0] == pytest.approx(np.log(float(comb(3 * n - 2, n - 1) // n)))


@pytest.mark.parametrize("budget", [1, 30, 100, 300])
def test_a_sentence_over_budget_gives_up_tags_and_stays_exact_on_the_rest(budget):
    lattice = full_lattice(4, n_tags=3)
    keep = np.isin(np.arange(12), [2, 4, 6, 11])
    chart = Chart(lattice, "third", True, keep=keep, budget=budget)
    left = np.unique(chart.parts["arc"][:, 1])
    assert set(np.flatnonzero(keep)) <= set(left) and len(left) < 12
    assert len(chart.parts["tag"]) == 12

    smaller = replace(lattice, node_words=lattice.node_words[left], node_tags=left)
    reference = Chart(smaller, "third", True, budget=np.inf)
    scores = noise(chart)
    by_part = {
        (kind, tuple(row)): score
        for kind, table in chart.parts.items()
        for row, score in zip(table.tolist(), scores[chart.slices[kind]])
    }
    same_scores = []
    for kind, table in reference.parts.items():
        renamed = np.append(left, np.int32(-1))[np.minimum(table, len(left))]
        if kind in ("arc", "grandchild"):
            renamed[:, -1] = table[:, -1]
        same_scores += [by_part[kind, tuple(row)] for row in renamed.tolist()]
    totals = tree_scores(enumerate_trees(reference)[0], np.array(same_scores))
    assert chart.marginals(scores)[0][0] == pytest.approx(np.logaddexp.reduce(totals))


def test_without_keep_the_likeliest_tags_are_given_up_last():
    chart = Chart(full_lattice(4, n_tags=3), "sibling", budget=1)
    assert np.unique(chart.parts["arc"][:, 1]).tolist() == [0, 3, 6, 9]


@both_charts
def test_refuses_a_sentence_that_would_exhaust_memory(make):
    n = 30_000
    lattice = make_lattice([n], [1] * n, [(word, max(word - 1, 0), -1) for word in range(n)])
    with pytest.raises(GraphdepError, match="too large"):
        make(lattice, "first")


@both_charts
@pytest.mark.parametrize("order", ["first", "third"])
@pytest.mark.parametrize("step", [-1, 1])
def test_a_chain_of_2000_words(make, order, step):
    n = 2000
    heads = np.clip(np.arange(n) + step, 0, n - 1)
    detours = [(word, word + 2 * step, -1) for word in range(100, n, 100)]
    arcs = sorted([(word, head, -1) for word, head in enumerate(heads)] + detours)
    chart = make(make_lattice([n], [1] * n, arcs), order)
    on_chain = chart.lattice.arc_heads == heads[chart.lattice.arc_deps]
    scores = np.zeros(chart.size, np.float32)
    scores[chart.slices["arc"]] = on_chain[chart.parts["arc"][:, 2]]
    assert np.diff([one.scores[0] for one in chart.kbest(scores, 3)[0]]).tolist() == [-1, 0]
    assert on_chain[chart.best(scores).arcs].all()
    loss = chart.loss(scores, np.ones(n, bool), on_chain)[0]
    assert loss == pytest.approx(len(detours) * np.log1p(np.exp(-1)), rel=1e-4)


@pytest.mark.parametrize("projective", [True, False])
def test_chart_and_pruning_agree_on_long_sentences(projective):
    lengths = [63, 64, 65, 130]
    starts, words = offsets(lengths), np.arange(sum(lengths), dtype=np.int32)
    blocks = np.random.default_rng(0).normal(0, 1, sum(n * n for n in lengths))
    rows = offsets(np.repeat(lengths, lengths))[:-1] - np.repeat(starts[:-1], lengths)

    def best_heads(max_heads):
        thresholds = Thresholds(max_heads=max_heads)
        deps, heads = prune_heads(starts, blocks, thresholds, projective=projective)
        lattice = Lattice(starts, words, words, deps, heads, np.full_like(deps, -1))
        chart = (Chart if projective else SpanningChart)(lattice, "first")
        scores = np.zeros(chart.size, np.float32)
        scores[chart.slices["arc"]] = blocks[rows[deps] + heads][chart.parts["arc"][:, 2]]
        return heads[chart.best(scores).arcs]

    assert best_heads(1).tolist() == best_heads(40).tolist()
    assert crossing_sentences(starts, best_heads(1)).tolist() == [not projective] * 4
