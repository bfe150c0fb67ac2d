"""The bundled pipeline's senses of everyday words. The sentences are model-written."""

import json

import pytest

import spacy_graphdep


@pytest.fixture(scope="module")
def nlp():
    return spacy_graphdep.load("en")


def roleset_of(nlp, text, word):
    frame = next(token for token in nlp(text) if token.text == word)._.frame
    return frame and frame.sense.rpartition(".")[0]


@pytest.mark.parametrize(
    ("text", "word", "roleset"),
    [
        ("They tore down the wall.", "tore", "tear_down"),
        ("They walked down the road.", "walked", "walk"),
        ("She tore the paper.", "tore", "tear"),
        ("The storm wiped out the crop.", "wiped", "wipe_out"),
        ("She mopped the floor.", "mopped", "mop"),
        ("He let his team down.", "let", "let_down"),
        ("The leaves fell from the tree.", "leaves", None),
        ("A shark attacked the boat.", "shark", None),
    ],
)
def test_a_roleset_fits_the_particle_and_the_part_of_speech(nlp, text, word, roleset):
    assert roleset_of(nlp, text, word) == roleset


def test_the_cases(nlp, cases_dir):
    lines = (cases_dir / "english.jsonl").read_text(encoding="utf-8").splitlines()
    cases = [case for case in map(json.loads, lines) if "rolesets" in case]
    found = [{word: roleset_of(nlp, c["text"], word) for word in c["rolesets"]} for c in cases]
    assert cases and found == [case["rolesets"] for case in cases]


def test_every_sense_from_training_has_a_definition(nlp):
    finder = nlp.get_pipe("graphdep_predicates")
    assert set(finder.labels) <= set(finder._tables["definitions"])
