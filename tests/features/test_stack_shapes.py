import numpy as np
import pytest

from spacy_graphdep._features.stack_shapes import StateReader

# The old baker gave Mira bread
HEADS, LEFTS, RIGHTS = np.array(
    [[2, 2, 3, 3, 3, 3], [0, 1, 0, 0, 4, 5], [0, 1, 2, 5, 4, 5]], np.int32
)
TAGS = np.arange(70, 76, dtype=np.uint64)
# The words s0, s1, s2, q0, s0first, s1first, s2first, s0last and s1last; then three labels.
STATES = np.array(
    [
        [-1, -1, -1, 0, -1, -1, -1, -1, -1, 0, 0, 0],
        [2, 0, -1, 3, 1, 0, -1, 2, 0, 5, 1, 0],  # [The] [old baker]
        [3, 2, -1, 4, 3, 0, -1, 3, 2, 1, 4, 0],  # [The old baker] [gave]
    ],
    np.int32,
)


@pytest.fixture
def reader():
    reader = StateReader(TAGS, [0, 1, 2, 9, 4, 5, 6, 7, 8], 9, 3, 10, 1)
    reader.set_tree(HEADS, LEFTS, RIGHTS)
    return reader


def test_labels_lengths_and_links(reader):
    slots, extras = reader.read(STATES)
    assert slots[:, -1].tolist() == [3, 3, 4]
    assert extras[:, :3].tolist() == [[0, 0, 0], [5, 70, 0], [73, 4, 0]]
    assert extras[:, 3:5].tolist() == [[0, 0], [1, 0], [0, 2]]
    assert extras[:, 5:].tolist() == [[0, 0, 0, 0, 1], [2, 5, 11, 9, 1], [3, 5, 1, 9, 9]]


def test_word_outside_the_tree_is_refused(reader):
    with pytest.raises(IndexError):
        reader.read(STATES + 10)
