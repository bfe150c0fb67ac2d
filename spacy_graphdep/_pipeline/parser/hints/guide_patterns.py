"""Transformation patterns: the shape that a part's words have in a guide tree (li2012 figure 4).

A tree is each word's head, or ROOT. ROOT also stands for the node above the tree in a part.
"""

import numpy as np

from ...._arrays import Ints

ROOT = -1
_SHAPES = 6
ELSE, CONSISTENT, REVERSE, SIBLING, GRAND, REVERSE_GRAND = range(_SHAPES)
_NOTHING = -2  # what is above ROOT


def arc_patterns(guide: Ints, heads: Ints, deps: Ints) -> Ints:
    above = np.append(guide, np.full(2, _NOTHING, np.int32))  # so that both can index it
    over_head, over_dep = above[heads], above[deps]
    shapes = {
        CONSISTENT: over_dep == heads,
        REVERSE: over_head == deps,
        SIBLING: over_head == over_dep,
        GRAND: above[over_dep] == heads,
        REVERSE_GRAND: above[over_head] == deps,
    }
    return np.select(list(shapes.values()), list(shapes), ELSE).astype(np.int32)


def sibling_patterns(guide: Ints, heads: Ints, siblings: Ints, deps: Ints) -> Ints:
    """A sibling of -1 is none: the dependent is the nearest on its side."""
    inner = arc_patterns(guide, heads, siblings) * _SHAPES + arc_patterns(guide, siblings, deps)
    return np.where(siblings < 0, _SHAPES**2, inner) * _SHAPES + arc_patterns(guide, heads, deps)


def grandchild_patterns(guide: Ints, grands: Ints, heads: Ints, deps: Ints) -> Ints:
    outer = arc_patterns(guide, grands, heads) * _SHAPES + arc_patterns(guide, grands, deps)
    return outer * _SHAPES + arc_patterns(guide, heads, deps)
