from types import SimpleNamespace

import numpy as np
import pytest
import spacy

from spacy_graphdep._features.paths import Walker
from spacy_graphdep._features.tree_atoms import ATTRIBUTES, TreeTemplates
from spacy_graphdep._models.words import Words
from spacy_graphdep._pipeline.roles.pairs import EXTRAS, RolePairs, role_templates
from spacy_graphdep._pipeline.syntax import Syntax
from tests import tiny


@pytest.fixture
def tree():
    """Words 0-6: The baker gave Mira a loaf .  Words 7-11: Owls hunt at night ."""
    nlp = spacy.blank("en")
    return Syntax(nlp, "test", Words([tiny.examples(nlp.vocab)[6].reference])).tree


def test_neighbours_equal_a_search_of_all_paths():
    chance = np.random.default_rng(0)
    for _ in range(30):
        order = chance.permutation(9)
        heads = np.empty(9, np.int32)
        heads[order] = [order[chance.integers(max(i, 1))] for i in range(9)]
        above = [[word] for word in range(9)]
        for chain in above:
            while heads[chain[-1]] != chain[-1]:
                chain.append(heads[chain[-1]])
        starts, found = Walker(heads).neighbours(np.arange(9, dtype=np.int32), 2, 2, 99)
        for word in range(9):
            near = [w for w in range(9) if set(above[word][:3]) & set(above[w][:3])]
            assert found[starts[word] : starts[word + 1]].tolist() == near


def test_a_cycle_is_refused():
    with pytest.raises(ValueError, match="cycle"):
        Walker(np.array([1, 0, 2], np.int32))


def test_relatives_and_children(tree):
    word = tree["word"]
    assert (tree["head_word"][1], tree["head_word"][2]) == (word[2], 0)
    assert (tree["first_word"][8], tree["last_word"][8]) == (word[7], word[11])
    assert (tree["leftmost_word"][2], tree["next_word"][2]) == (word[1], word[3])
    assert tree["marker"].tolist() == [word[9] if i == 10 else 0 for i in range(12)]
    assert tree["child_labels"][1] == tree["child_labels"][5] != tree["child_labels"][10]
    assert tree["sibling_tags"][1] == tree["child_tags"][2]


def test_paths(tree):
    pairs = RolePairs(SimpleNamespace(tree=tree), np.array([2, 8], np.int32), {}, 4, 2)
    assert pairs.arguments.tolist() == list(range(12))
    paths, shapes = pairs.keys(role_templates(["label_path", "shape"])).T
    assert paths[1] == paths[7] != paths[5]
    assert shapes[1] == shapes[5] != shapes[0]
    assert pairs.find(np.array([1, 1]), np.array([7, 0])).tolist() == [7, -1]


def test_every_atom_gives_a_key(tree):
    atoms = dict.fromkeys(("sense", "signature"), np.ones(1, np.uint64))
    pairs = RolePairs(
        SimpleNamespace(tree=tree, second_tree=tree), np.array([2], np.int32), atoms, 4, 2
    )
    lines = [*EXTRAS, *(f"arg.{name}" for name in ATTRIBUTES)]
    assert len(set(pairs.keys(role_templates(lines))[0])) == len(lines)


def test_a_stretch_of_a_long_batch_has_the_same_keys(tree, monkeypatch):
    templates = TreeTemplates(["a[-2].word b[1].label", "a[3].tag", "b.head_word"], "ab", (), "x")
    parsed = SimpleNamespace(tree=tree)
    for slots in np.array([[[5, -1], [6, 7]], [[0, 1], [1, 1]], [[11, 9], [-1, -1]]], np.int32):
        whole = templates.keys(parsed, slots)
        with monkeypatch.context() as patch:
            patch.setattr("spacy_graphdep._features.tree_atoms._WHOLE_TABLE_WORDS", 0)
            assert (templates.keys(parsed, slots) == whole).all()
