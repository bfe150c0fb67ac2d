import numpy as np
import pytest

from spacy_graphdep.features.stack_shapes import length_extras, tree_extras

# The old baker gave Mira bread
HEADS, LEFTS, RIGHTS = np.array(
    [[2, 2, 3, 3, 3, 3], [0, 1, 0, 0, 4, 5], [0, 1, 2, 5, 4, 5]], np.int32
)
STATES = np.array(
    [
        [-1, -1, -1, 3, -1, -1, -1, -1, -1],
        [2, 0, -1, 3, 1, 0, -1, 2, 0],  # [The] [old baker]
        [3, 2, -1, 4, 3, 0, -1, 3, 2],  # [The old baker] [gave]
    ],
    np.int32,
)


def test_lengths_and_links():
    assert length_extras(STATES).tolist() == [[0, 0], [1, 0], [0, 2]]
    assert tree_extras(STATES, HEADS, LEFTS, RIGHTS).tolist() == [
        [0, 0, 0, 0, 1],
        [2, 5, 11, 9, 1],
        [3, 5, 1, 9, 9],
    ]


def test_word_outside_the_tree_is_refused():
    with pytest.raises(IndexError):
        tree_extras(STATES + 10, HEADS, LEFTS, RIGHTS)
