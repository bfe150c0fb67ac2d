from itertools import combinations

import numpy as np
import pytest

from spacy_graphdep._features.brown import Clustering

WORDS, FIXED, CLASSES = 14, 2, 6


def random_bigrams(seed):
    chance = np.random.default_rng(seed)
    text = np.minimum(chance.geometric(0.15, 400) - 1, WORDS + FIXED - 1).astype(np.int32)
    pairs, counts = np.unique([text, np.roll(text, -1)], axis=1, return_counts=True)
    return *np.ascontiguousarray(pairs), counts * (1000 if seed % 2 else 1)


def information(classes, firsts, seconds, counts):
    """The mutual information between neighbouring classes, from its definition."""
    classes = np.append(classes, CLASSES + np.arange(FIXED))
    joint = np.zeros((CLASSES + FIXED,) * 2)
    np.add.at(joint, (classes[firsts], classes[seconds]), counts / counts.sum())
    chance = np.outer(joint.sum(axis=1), joint.sum(axis=0))
    return (joint[joint > 0] * np.log(joint[joint > 0] / chance[joint > 0])).sum()


@pytest.mark.parametrize("seed", range(6))
def test_no_single_move_improves_the_classes_and_each_merge_is_the_best(seed):
    bigrams = random_bigrams(seed)
    clustering = Clustering(*bigrams, WORDS, FIXED, CLASSES)
    while clustering.exchange():
        pass
    classes = clustering.classes.copy()
    assert len(set(classes)) == CLASSES
    for word, other in np.ndindex(WORDS, CLASSES):
        moved = np.where(np.arange(WORDS) == word, other, classes)
        assert information(moved, *bigrams) <= information(classes, *bigrams) + 1e-9
    for kept, absorbed in clustering.merges():
        best = max(
            information(np.where(classes == b, a, classes), *bigrams)
            for a, b in combinations(set(classes), 2)
        )
        classes[classes == absorbed] = kept
        assert information(classes, *bigrams) == pytest.approx(best, abs=1e-9)
    assert len(set(classes)) == 1


def test_bad_arrays_are_refused():
    firsts, seconds, counts = random_bigrams(0)
    with pytest.raises(ValueError, match="does not exist"):
        Clustering(firsts, seconds, counts, WORDS - 1, FIXED, CLASSES)
    with pytest.raises(ValueError, match="needs a word"):
        Clustering(firsts, seconds, counts, WORDS, FIXED, WORDS + 1)
    with pytest.raises(ValueError, match="two words and a count"):
        Clustering(firsts, seconds, counts[1:], WORDS, FIXED, CLASSES)
