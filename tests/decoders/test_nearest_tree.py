from hypothesis import given
from hypothesis import strategies as st

from spacy_graphdep._decoders.nearest_tree import REACH, holds_tree, nearest_tree
from tests.decoders.enumeration import all_trees, is_tree

FORESTS = st.integers(1, 5).flatmap(
    lambda n: st.lists(st.sets(st.integers(0, n - 1), max_size=2), min_size=n, max_size=n)
)


def strays(tree, allowed):
    return sum(bool(heads) and head not in heads for head, heads in zip(tree, allowed))


@given(FORESTS, st.randoms())
def test_it_equals_enumeration(allowed, chance):
    trees = all_trees(len(allowed), False)
    preferred = list(chance.choice(trees))

    def cost(tree):
        return strays(tree, allowed), sum(a != b for a, b in zip(tree, preferred))

    best = min(map(cost, trees))
    assert holds_tree(allowed) == (best[0] == 0)
    found = nearest_tree(allowed, preferred)
    assert is_tree(found) and cost(found) == best
    assert strays(nearest_tree(allowed), allowed) == best[0]


def test_the_root_that_reaches_all_is_found_among_others():
    assert holds_tree([{0, 1}, {1}, {2, 1}])
    assert not holds_tree([{0}, {1}, {2, 1}])


def test_listed_heads_may_be_out_of_reach():
    last = 3 * REACH
    assert nearest_tree([{last}] * (last + 1)) == [last] * (last + 1)
