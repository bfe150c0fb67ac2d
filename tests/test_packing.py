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
