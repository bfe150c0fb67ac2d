import numpy as np

from spacy_graphdep._more_data import projection
from spacy_graphdep._more_data.aligner import align
from tests import forests

SOURCE = forests.sentence("She>2:nsubj read>0 the>4:det book>2:obj")
# Sie hat das Buch gelesen: "hat" has no counterpart.
COUNTERPART = {0: 0, 2: 2, 3: 3, 4: 1}
PROJECTED = [{5: ["nsubj"]}, {}, {4: ["det"]}, {5: ["obj"]}, {0: ["root"]}]
# [dependent, head], with the root on the diagonal.
MARGINALS = np.array(
    [
        [0.0, 0.7, 0.0, 0.0, 0.3],
        [0.0, 0.9, 0.0, 0.0, 0.1],
        [0.0, 0.0, 0.0, 1.0, 0.0],
        [0.0, 0.5, 0.0, 0.0, 0.5],
        [0.0, 0.95, 0.0, 0.0, 0.05],
    ],
    np.float32,
)


def test_of_several_counterparts_the_highest_is_taken():
    assert projection.counterparts(SOURCE, [(0, 0), (2, 2), (3, 2), (1, 1)]) == {0: 0, 1: 1, 2: 3}


def test_direct_projection():
    assert projection.project(SOURCE, COUNTERPART, 5) == PROJECTED


def test_an_arc_needs_both_ends():
    assert projection.project(SOURCE, {0: 0, 1: 2, 2: 3}, 3) == [{}, {3: ["det"]}, {}]


def test_a_head_with_two_translations_gives_a_choice():
    forest = projection.project(SOURCE, {0: 0, 1: 1, 2: 1}, 3)
    assert forest[0] == {2: ["nsubj"], 3: ["nsubj"]}


def test_pruning():
    assert projection.prune(PROJECTED, MARGINALS, 0.1) == [*PROJECTED[:4], {}]
    assert projection.prune(PROJECTED, MARGINALS, 0.4) == [{}, *PROJECTED[1:4], {}]
    assert projection.prune(PROJECTED, MARGINALS, 0) == PROJECTED


def test_only_words_with_a_head_are_supplemented():
    assert projection.supplement(PROJECTED, MARGINALS, 0.6) == [
        {5: ["nsubj"], 2: []},
        *PROJECTED[1:4],
        {0: ["root"], 2: []},
    ]


def test_filling_crosses_no_projected_arc():
    forest = [{}, {5: ["nsubj"]}, {}, {5: ["obj"]}, {0: ["root"]}, {}]
    filled = [sorted(choices) for choices in projection.fill(forest, forest)]
    assert filled == [[0, 2, 5], [5], [2, 4, 5], [5], [0], [0, 5]]


def test_filling_lists_nothing_where_every_head_would_do():
    forest = [{2: ["det"]}, {}, {}]
    assert projection.fill(forest, forest) == forest


def test_labels_that_the_target_lacks():
    forest = [{2: ["nmod:poss", "nmod"], 3: ["expl"]}, {0: ["root"]}, {2: ["obl:tmod"]}]
    known = projection.with_known_labels(forest, {"nmod", "obl:tmod"})
    assert known == [{2: ["nmod"], 3: []}, {0: ["root"]}, {2: ["obl:tmod"]}]


def test_the_aligner_finds_a_code_whose_order_differs():
    rng = np.random.default_rng(0)
    sources, targets, expected = [], [], []
    for _ in range(200):
        words = rng.choice(40, rng.integers(3, 9), replace=False).tolist()
        order = [0, *range(2, len(words)), 1]
        sources.append([f"s{word}" for word in words])
        targets.append([*(f"t{words[place]}" for place in order), "extra"])
        expected.append(sorted((place, index) for index, place in enumerate(order)))
    found = [set(links) for links in align(sources, targets)]
    right = sum(len(links & set(truth)) for links, truth in zip(found, expected))
    assert right > 0.98 * max(sum(map(len, found)), sum(map(len, expected)))


def test_one_pair_is_aligned_by_spelling():
    links = align([["Mira", "visits", "Zurich"]], [["Zürich", "besucht", "Mira"]])
    assert {(0, 2), (2, 0)} <= set(links[0])
