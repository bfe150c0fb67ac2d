"""The arithmetic of packed batches, against plain Python."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_graphdep import _packing as packing


@given(st.lists(st.integers(0, 5), max_size=6))
def test_sequences_and_their_blocks(lengths):
    starts = packing.offsets(lengths)
    assert starts.tolist() == [sum(lengths[:end]) for end in range(len(lengths) + 1)]
    assert packing.owners(starts).tolist() == [i for i, n in enumerate(lengths) for _ in range(n)]
    assert packing.ranges(starts[:-1] + 7, lengths).tolist() == list(range(7, 7 + sum(lengths)))
    cells = [(d, h) for a, b in pairwise(starts) for d in range(a, b) for h in range(a, b)]
    deps, heads = packing.block_cells(starts)
    assert list(zip(deps, heads)) == cells
    assert packing.block_index(starts, deps, heads).tolist() == list(range(len(cells)))


@given(st.lists(st.sampled_from([0, 1, 2, 2**32, 2**63, 2**64 - 1]) | st.integers(0, 2**64 - 1)))
def test_distinct(values):
    firsts, inverse = packing.distinct(np.array(values, np.uint64))
    once = list(dict.fromkeys(values))
    assert firsts.tolist() == list(map(values.index, once))
    assert inverse.tolist() == list(map(once.index, values))


def test_the_hash_that_saved_models_depend_on():
    expected = 0
    for value in (5, 2**64 - 3):
        expected = (expected + value + 1) * 0x9E3779B97F4A7C15 % 2**64
        expected ^= expected >> 29
    assert packing.mix(np.array([5], np.int32), np.array([-3])).tolist() == [expected]


@pytest.mark.parametrize("starts", [[], [1, 2], [0, 3, 2]])
def test_bad_starts_are_refused(starts):
    for function in (packing.owners, packing.block_rows):
        with pytest.raises(ValueError, match="rise from 0"):
            function(starts)


@pytest.mark.parametrize("kind", ["i1", "i4", "u4", "i8", "u8", ">i8", "?"])
def test_columns_of_any_integers(kind):
    column = np.array([1, 0, 0, 1, 1, 0]).astype(kind)[::2]
    assert packing.columns_of(column, [4, -5, 6]).tolist() == [[1, 4], [0, -5], [1, 6]]
    assert packing.hash_columns([np.arange(-1, 2), column], 3).tolist() == [
        [2**64 - 1, 1],
        [0, 0],
        [1, 1],
    ]
    assert packing.pick(["a", "b"], column) == ["b", "a", "b"]


def test_bad_columns_are_refused():
    with pytest.raises(ValueError, match="one length"):
        packing.hash_columns([np.arange(2)], 3)
    with pytest.raises(ValueError, match="flat"):
        packing.mix(np.zeros((2, 2), int))
    with pytest.raises(IndexError):
        packing.pick(["a"], np.array([1]))
    with pytest.raises(IndexError):
        packing.block_index([0, 2], [2], [0])
