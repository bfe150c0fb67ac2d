"""The bundled pipeline's lemmas of everyday words."""

import json

import pytest

import spacy_graphdep

SENTENCES = [
    "The mice/mouse hid/hide under the shelves/shelf .",
    "The dog bit/bite him , and the wolves/wolf howled/howl .",
    "Farmers/farmer grew/grow potatoes/potato , and were fined/fine .",
    "The leaves/leaf fell/fall on the hottest/hot day .",
    "Two PhDs/PhD studied/study the RNA/RNA in Lisbon/Lisbon .",
    "WE/we VISITED/visit PARIS/Paris WITH/with NASA/NASA .",
    "It 's/have been a long day , and it 's/be raining/rain .",
    "We 'd/have already left/leave , but she 'd/would never agree .",
]


@pytest.fixture(scope="module")
def nlp():
    return spacy_graphdep.load("en")


@pytest.mark.parametrize("marked", SENTENCES)
def test_lemmas(nlp, marked):
    words = [word.partition("/")[::2] for word in marked.split()]
    doc = nlp(" ".join(form for form, _ in words).replace(" '", "'"))
    found = [(token.text, lemma and token.lemma_) for token, (_, lemma) in zip(doc, words)]
    assert found == words


def test_the_cases(nlp, cases_dir):
    cases = map(json.loads, (cases_dir / "english.jsonl").read_text("utf-8").splitlines())
    right = [
        case["lemmas"].items() <= {(token.text, token.lemma_) for token in nlp(case["text"])}
        for case in cases
        if "lemmas" in case
    ]
    assert sum(right) >= 0.95 * len(right) > 0


def test_wordnet_is_credited(nlp):
    assert any("WordNet" in source["name"] for source in nlp.meta["sources"])
