import numpy as np
import pytest

from spacy_graphdep._features.between import ARC_EXTRAS, arc_extras

CLASSES = np.array([1, 2, 3, 1, 1, 2], np.int32)


def extras(head, dep):
    ends = (np.array([end], np.int32) for end in (head, dep))
    row = arc_extras(*ends, CLASSES, (CLASSES == 3).view(np.uint8), (CLASSES == 2).view(np.uint8))
    return dict(zip(ARC_EXTRAS, row[0].tolist()))


def test_what_lies_between():
    assert extras(5, 0) == {
        "dir": 1,
        "dist": 5,
        "between.pos": 0b1110,
        "like_head": 1,
        "like_dep": 2,
        "puncts": 1,
        "verbs": 1,
    }
    assert extras(2, 3) == {**extras(-1, 3), "dir": 2, "dist": 1}
    assert not any(extras(-1, 3).values())


@pytest.mark.parametrize("arc", [(6, 0), (0, 6), (0, -1), (-2, 0)])
def test_words_out_of_range_are_refused(arc):
    with pytest.raises(ValueError, match="not in the batch"):
        extras(*arc)
