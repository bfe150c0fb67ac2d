from itertools import permutations

import numpy as np
import pytest

from spacy_graphdep._pipeline.parser.hints import guide_patterns as patterns
from spacy_graphdep._pipeline.parser.hints.guide_patterns import ROOT

# A guide in which prepositions are heads.
OWLS, HUNT, AT, THE, LAKE = range(5)
GUIDE = np.array([HUNT, ROOT, HUNT, LAKE, AT], np.int32)


def pattern(kind, *words, guide=GUIDE):
    return getattr(patterns, f"{kind}_patterns")(guide, *np.array(words, np.int32)[:, None]).item()


@pytest.mark.parametrize(
    "head, dep, expected",
    [
        (HUNT, OWLS, patterns.CONSISTENT),
        (LAKE, AT, patterns.REVERSE),
        (OWLS, AT, patterns.SIBLING),
        (HUNT, LAKE, patterns.GRAND),
        (THE, AT, patterns.REVERSE_GRAND),
        (HUNT, THE, patterns.ELSE),
        (OWLS, LAKE, patterns.ELSE),
        (ROOT, HUNT, patterns.CONSISTENT),
        (ROOT, AT, patterns.GRAND),
        (ROOT, LAKE, patterns.ELSE),
    ],
)
def test_each_pattern_of_an_arc(head, dep, expected):
    assert pattern("arc", head, dep) == expected


# The frequent shapes of li2012's figure 4: the heads of three words, and of a fourth if need be.
A, B, C, OTHER = range(4)
SHAPES = {
    "both under the first": [ROOT, A, A, A],
    "a chain": [ROOT, A, B, A],
    "a chain, the last in the middle": [ROOT, C, A, A],
    "all under another": [OTHER, OTHER, OTHER, ROOT],
    "the last under another": [ROOT, A, OTHER, A],
    "the second under another": [ROOT, OTHER, A, A],
    "both under the last": [C, C, ROOT, C],
    "both under the second": [B, ROOT, B, B],
}


@pytest.mark.parametrize("kind", ["sibling", "grandchild"])
def test_each_shape_of_three_words_has_its_own_pattern_wherever_they_stand(kind):
    found = {}
    for name, heads in SHAPES.items():
        for order in permutations(range(4)):
            guide = np.zeros(4, np.int32)
            guide[[*order]] = [(*order, ROOT)[head] for head in heads]
            found.setdefault(name, set()).add(pattern(kind, *order[:3], guide=guide))
    assert all(len(values) == 1 for values in found.values())
    assert len(set.union(*found.values())) == len(SHAPES)


def test_a_first_child_has_patterns_of_its_own():
    firsts = {
        pattern("sibling", h, -1, d): pattern("arc", h, d) for h, d in permutations(range(5), 2)
    }
    assert sorted(firsts.values()) == list(range(6))
    assert firsts.keys().isdisjoint(pattern("sibling", *w) for w in permutations(range(5), 3))
