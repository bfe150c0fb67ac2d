import itertools

import numpy as np
import pytest

from spacy_graphdep._decoders.lifting import crossing_sentences, is_lifted, lift, lower, plain_label
from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._packing import offsets

from .enumeration import all_trees, crosses, is_tree

# A hearing is scheduled on the issue today
HEADS = [1, 3, 3, 3, 6, 6, 1, 3]
LABELS = ["det", "nsubj:pass", "aux", "root", "case", "det", "nmod", "obl"]


def test_lifts_the_crossing_arc_and_lowers_it_again():
    heads, labels = lift(HEADS, LABELS)
    assert list(heads) == [1, 3, 3, 3, 6, 6, 3, 3]
    assert [word for word, label in enumerate(labels) if is_lifted(label)] == [6]
    assert [plain_label(label) for label in labels] == LABELS
    assert lower(heads, labels) == (HEADS, LABELS)


def test_lowering_passes_over_a_word_whose_arc_would_not_cross():
    heads, labels = [1, 1, 0, 1], ["obl", "root", "nmod", "obl"]
    assert lower(*lift(heads, labels)) == (heads, labels)


def test_restores_most_crossing_arcs_of_latin(data_dir):
    restored = []
    for block in (data_dir / "la_perseus/train.conllu").read_text("utf8").strip().split("\n\n"):
        rows = [line.split("\t") for line in block.splitlines() if line.split()[0].isdigit()]
        heads = [int(row[6]) - 1 if row[6] != "0" else i for i, row in enumerate(rows)]
        lifted, labels = lift(heads, [row[7] for row in rows])
        lowered = lower(lifted, labels)[0]
        restored += [low == head for head, up, low in zip(heads, lifted, lowered) if up != head]
    assert np.mean(restored) >= 0.9


def test_an_unknown_label_stays_unknown():
    assert lift(HEADS, [""] * 8) == ([1, 3, 3, 3, 6, 6, 3, 3], [""] * 8)


def test_every_tree_becomes_projective_and_distinct_labels_restore_it():
    labels = list("abcde")
    for tree in all_trees(5, False):
        heads, marked = lift(tree, labels)
        assert is_tree(heads) and not crosses(heads)
        assert (tuple(heads) != tree) == crosses(tree)
        assert lower(heads, marked) == (list(tree), labels)


def test_a_partial_tree_is_lifted_to_part_of_a_projective_tree():
    projective = np.array(all_trees(5, True))
    rng = np.random.default_rng(0)
    for tree in all_trees(5, False) * 3:
        partial = np.where(rng.random(5) < 0.3, -1, tree)
        heads = np.array(lift(partial, list("abcde"))[0])
        assert not crosses(heads.tolist())
        assert ((projective == heads) | (heads == -1)).all(axis=1).any()
        if not crosses(tree):
            assert heads.tolist() == partial.tolist()


def test_lowering_any_labels_gives_a_tree_with_plain_labels():
    rng = np.random.default_rng(0)
    marks = sorted({label for t in all_trees(4, False) for label in lift(t, list("abab"))[1]})
    for tree in all_trees(6, True):
        heads, labels = lower(tree, rng.choice(marks, 6).tolist())
        assert is_tree(heads) and set(labels) <= {"a", "b"}


def test_crossing_sentences_equals_a_test_of_all_pairs():
    sentences = list(itertools.product(range(-1, 5), repeat=5))
    starts = offsets([5] * len(sentences))
    heads = np.array(sentences)
    heads = np.where(heads < 0, -1, heads + starts[:-1, None]).ravel()
    assert crossing_sentences(starts, heads).tolist() == [crosses(s) for s in sentences]


@pytest.mark.parametrize("transform", [lift, lower])
@pytest.mark.parametrize(
    ("heads", "message"), [([1, 0], "cycle"), ([0, 2], "outside"), ([0], "shape")]
)
def test_bad_trees_are_refused(transform, heads, message):
    with pytest.raises(GraphdepError, match=message):
        transform(heads, ["a", "b"])


def test_a_head_in_another_sentence_is_refused():
    with pytest.raises(GraphdepError, match="outside its sentence"):
        crossing_sentences(offsets([1, 1]), np.array([0, 0]))
