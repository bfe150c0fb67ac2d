"""The bundled pipeline's tokens and sentences, from Python, the command and the service alike."""

import json

import pytest

import spacy_graphdep

SENTENCES = [
    "See Eq. 3 and Tab. 2, or ask Capt. Hook. |It costs approx. five dollars.",
    "I ate a fig. |It was ripe. |She said no. |We left.",
    "He has hepatitis B. |John F. Kennedy met George W. Bush.",
    '"Why?" Tom asked. |"Help!" |Anna ran to the door.',
    '"Stop!" |Peter grabbed her arm.',
    "It opened in 1900.[3][4] |Smith ran it.[citation needed] |Why not?|It is cheap.",
    "Next steps\r\n|1. Call the bank\r\n|2. Sign the form",
    "  Storm hits coast\n|Thousands lost power on Monday when a storm hit the\ncoast of Maine.",
    "The family then moved to\nNew York, where her father, an engi-\nneer, worked for\nIBM.",
]


@pytest.fixture(scope="module")
def nlp():
    return spacy_graphdep.load("en")


@pytest.mark.parametrize("marked", SENTENCES)
def test_sentences(nlp, server, marked):
    text, expected = marked.replace("|", ""), [each.strip() for each in marked.split("|")]
    assert [sentence.text.strip() for sentence in nlp(text).sents] == expected
    assert [each["text"] for each in server.parse(text=text).json()["sentences"]] == expected


def test_the_command_agrees(nlp, graphdep):
    text = "\n\n".join(SENTENCES).replace("|", "")
    sentences = json.loads(graphdep("parse --to json --text", text).out)["sentences"]
    assert [[word["text"] for word in each["words"]] for each in sentences] == [
        [token.text for token in sentence if not token.is_space] for sentence in nlp(text).sents
    ]


def test_words_that_look_like_contractions(nlp):
    assert len(nlp("She lets go of its id as was her wont, and they wed")) == 14
    assert [token.text for token in nlp("I cant go")] == ["I", "ca", "nt", "go"]


def test_a_cut_word_is_analysed_as_one(nlp):
    doc = nlp("They were deliber-\nating a well-\nknown plan.")
    assert (doc[2].lemma_, doc[2]._.frame.sense) == ("deliberate", "deliberate.01")
    assert [token.text for token in doc[4:8]] == ["well", "-", "\n", "known"]


def test_the_cases(nlp, cases_dir):
    for case in map(json.loads, (cases_dir / "english.jsonl").read_text("utf-8").splitlines()):
        if case["kind"] == "tokens":
            assert set(case["tokens"]) <= {token.text for token in nlp(case["text"])}
        elif case["kind"] == "sentences":
            assert [s.text.strip() for s in nlp(case["text"]).sents] == case["sentences"]
