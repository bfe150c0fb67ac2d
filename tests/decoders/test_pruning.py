import numpy as np
import pytest

from spacy_graphdep._decoders.pruning import Thresholds, prune_heads, prune_tags
from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._packing import offsets

from .enumeration import all_trees

ONE_HEAD = Thresholds(max_heads=1)


def pairs(arrays):
    return list(zip(*(array.tolist() for array in arrays)))


def test_tags_are_kept_by_ratio_and_limit_likeliest_first():
    scores = np.log([[0.1, 0.8, 0.0081, 0.0079], [0.1, 0.2, 0.3, 0.4]]) + 7
    assert pairs(prune_tags(scores, Thresholds(max_tags=9)))[:4] == [(0, 1), (0, 0), (0, 2), (1, 3)]
    assert pairs(prune_tags(scores, Thresholds(max_tags=2))) == [(0, 1), (0, 0), (1, 3), (1, 2)]
    assert pairs(prune_tags(scores, Thresholds(tag_ratio=1))) == [(0, 1), (1, 3)]


def test_a_kept_tag_joins_the_best_unless_ruled_out():
    scores = np.array([[0, -50, -np.inf]] * 4)
    found = prune_tags(scores, Thresholds(max_tags=1), np.array([-1, 0, 1, 2]))
    assert pairs(found) == [(0, 0), (1, 0), (2, 0), (2, 1), (3, 0)]
    assert pairs(prune_tags(scores[:1], Thresholds(tag_ratio=0))) == [(0, 0), (0, 1)]


def test_heads_are_kept_by_ratio_and_limit_and_numbered_across_the_batch():
    block = np.log([[0.1, 0.9, 0.001], [0.2, 0.5, 0.3], [0.001, 0.9, 0.001]])
    blocks = np.concatenate([[0], block.ravel()])
    found = prune_heads(offsets([1, 3]), blocks, Thresholds(max_heads=2))
    assert pairs(found) == [(0, 0), (1, 1), (1, 2), (2, 2), (2, 3), (3, 2)]


@pytest.mark.parametrize("projective", [True, False])
@pytest.mark.parametrize("n", [1, 2, 3, 4, 5, 6])
def test_keeps_the_best_tree_and_the_best_that_breaks_the_forest_least(n, projective):
    rng = np.random.default_rng(n)
    trees, words = np.array(all_trees(n, projective)), np.arange(n)
    for _ in range(60):
        block = rng.normal(0, 5, (n, n)).astype(np.float32)
        block[rng.random((n, n)) < rng.choice([0, 0.5])] = -np.inf
        allowed = rng.random((n, n)) < rng.choice([0.2, 0.7])
        totals = block[words, trees].sum(axis=1, dtype=float)
        arguments = (offsets([n]), block.ravel(), ONE_HEAD)
        if totals.max() == -np.inf:
            with pytest.raises(GraphdepError, match="tree of sentence 0 is ruled out"):
                prune_heads(*arguments, projective=projective)
            continue
        expected = {*enumerate(block.argmax(axis=1)), *enumerate(trees[totals.argmax()])}
        assert pairs(prune_heads(*arguments, projective=projective)) == sorted(expected)
        faults = (~allowed[words, trees]).sum(axis=1)
        expected |= {*enumerate(trees[(totals - 1e4 * faults).argmax()])}
        found = prune_heads(*arguments, projective=projective, allowed=allowed.ravel())
        assert pairs(found) == sorted(expected)


def test_an_empty_batch_has_no_nodes_or_arcs():
    assert pairs(prune_tags(np.zeros((0, 3)), Thresholds())) == []
    assert pairs(prune_heads(offsets([]), np.zeros(0), Thresholds())) == []


@pytest.mark.parametrize(
    "setting",
    [{"tag_ratio": 2}, {"head_ratio": np.nan}, {"head_ratio": "a"}, {"max_tags": 0}]
    + [{"max_heads": 1.5}],
)
def test_bad_thresholds_are_refused_by_name(setting):
    with pytest.raises(GraphdepError, match=next(iter(setting))):
        Thresholds(**setting)


@pytest.mark.parametrize(
    ("scores", "keep", "message"),
    [
        ([[0, np.nan]], None, "NaN"),
        ([[0, np.inf]], None, "infinite"),
        ([[0, 0], [-np.inf, -np.inf]], None, "word 1 is ruled out"),
        ([0, 0], None, "shape"),
        ([[]], None, "shape"),
        ([[0, 0]], [2], "keep must hold"),
        ([[0, 0]], [0, 0], "shape"),
    ],
)
def test_bad_tag_input(scores, keep, message):
    with pytest.raises(GraphdepError, match=message):
        prune_tags(np.array(scores), Thresholds(), keep)


@pytest.mark.parametrize(
    ("starts", "blocks", "allowed", "message"),
    [
        ([0, 1], [np.nan], None, "NaN"),
        ([0, 1], [np.inf], None, "infinite"),
        ([0, 2], [0, 0, 0], None, "shape"),
        ([0, 0, 1], [0], None, "starts"),
        ([1, 2], [0], None, "starts"),
        ([0, 1], [0], [True, True], "shape"),
        ([0, 1], [0], [1], "booleans"),
    ],
)
def test_bad_head_input(starts, blocks, allowed, message):
    with pytest.raises(GraphdepError, match=message):
        prune_heads(starts, blocks, Thresholds(), allowed=allowed)
