"""Scores of entities and supersenses."""

import pytest

from spacy_graphdep._evaluation.pairing import Treebank
from spacy_graphdep._evaluation.report import as_object
from spacy_graphdep._evaluation.scoring import score
from spacy_graphdep._formats.sentence import Multiword, Sentence
from spacy_graphdep._formats.stretches import ENTITY, SUPERSENSE, with_stretches


def sentence(stretches, key=ENTITY, words="a b c d"):
    bare = Sentence.from_words(words.split())
    return bare if stretches is None else with_stretches(bare, key, stretches)


def scores(*files):
    gold, *systems = (Treebank("file", iter(file)) for file in files)
    return as_object(score(gold, systems, trials=200))


@pytest.mark.parametrize(("key", "name"), [(ENTITY, "entity"), (SUPERSENSE, "supersense")])
def test_the_label_and_both_ends_must_be_right(key, name):
    gold = [sentence([(0, 2, "A"), (2, 3, "A"), (3, 4, "B")], key), sentence([(0, 1, "B")], key)]
    system = [sentence([(0, 1, "A"), (2, 3, "A"), (3, 4, "A")], key), sentence([], key)]
    found = scores(gold, system)
    assert [found[f"{name}_{part}"] for part in ("precision", "recall", "f1")] == [33.33, 25, 28.57]
    assert (found[f"{name}.A.recall"], found[f"{name}.B.recall"]) == (50, 0)
    assert sum(measure.endswith("_f1") for measure in found) == 1


@pytest.mark.parametrize(
    ("second", "third", "precision"),
    [(None, None, 33.33), (None, [], 50), ([(1, 2, "?")], [(2, 4, "?")], 50), ([], [], 33.33)],
)
def test_what_nobody_annotated_is_not_scored(second, third, precision):
    gold, system = map(sentence, ([(0, 2, "A")], second, third)), [sentence([(0, 2, "A")])] * 3
    gold = list(gold)
    assert scores(gold, system)["entity_precision"] == precision
    both = scores(gold, gold, system)
    assert (both["entity_f1"], both["against.entity_precision"]) == (100, precision)
    assert 0 < both["p_value.entity_f1"] <= 1


def test_a_layer_that_one_file_lacks_is_left_out():
    named, bare, none = [sentence([(0, 2, "A")])], [sentence(None)], [sentence([])]
    assert "entity_f1" not in scores(named, bare) | scores(bare, named) | scores(none, none)
    assert scores(named, none)["entity_f1"] == 0


def test_tokens_may_differ_and_per_is_person():
    gold = sentence([(0, 1, "PER"), (1, 2, "LOC")], words="al-Ani do Rio")
    system = sentence(
        [(0, 3, "PERSON"), (3, 5, "LOC"), (5, 6, "PERSON")], words="al - Ani de o Rio"
    )
    system.multiwords = (Multiword(3, 5, "do"),)
    found = scores([gold], [system])
    assert (found["entity_recall"], found["entity.PER.precision"]) == (100, 50)
    assert "entity.PERSON.f1" not in found
