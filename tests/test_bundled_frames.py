"""The bundled pipeline's frames in text as people write it. The sentences are model-written."""

import json

import pytest

import spacy_graphdep


@pytest.fixture(scope="module")
def nlp():
    return spacy_graphdep.load("en")


def arguments_of(doc):
    return [[f.predicate.text, a.role, a.span.text] for f in doc._.frames for a in f.arguments]


def has_main_verb(doc, verb):
    return any(token.text == verb and token.pos_ == "VERB" and token._.frame for token in doc)


@pytest.mark.parametrize(
    ("text", "verb"),
    [
        ("Slice onions into thin rings.", "Slice"),
        ("Drain pasta and return to pot.", "Drain"),
        ("Council Approves New Stadium", "Approves"),
        ("Floods close schools across region", "close"),
    ],
)
def test_headlines_and_recipes_have_their_main_verb(nlp, text, verb):
    assert has_main_verb(nlp(text), verb)


@pytest.mark.parametrize(
    ("text", "argument"),
    [
        ("Which book did she borrow?", ["borrow", "ARG1", "Which book"]),
        ("What did the inspector find?", ["find", "ARG1", "What"]),
        ("Who wrote this letter?", ["wrote", "ARG0", "Who"]),
    ],
)
def test_the_start_of_a_question_has_its_role(nlp, text, argument):
    assert argument in arguments_of(nlp(text))


@pytest.mark.parametrize(
    "text", ["The treaty was signed by Norway", "The landlord returned the deposit to the tenant"]
)
@pytest.mark.parametrize("change", ["{}.".format, str.upper, str.lower, str.title])
def test_a_full_stop_or_another_case_changes_no_role(nlp, text, change):
    plain, changed = (str(arguments_of(nlp(each))).lower() for each in (text, change(text)))
    assert "arg0" in plain and changed == plain


def test_the_cases(nlp, cases_dir):
    passed = []
    for case in map(json.loads, (cases_dir / "english.jsonl").read_text("utf-8").splitlines()):
        if "verb" in case:
            passed.append(has_main_verb(nlp(case["text"]), case["verb"]))
        elif "arguments" in case:
            found = arguments_of(nlp(case["text"]))
            passed.append(all(argument in found for argument in case["arguments"]))
    assert sum(passed) / len(passed) >= 0.8
