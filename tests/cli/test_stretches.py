"""Entities and supersenses in the commands, and --enable."""

import json
from pathlib import Path

import pytest
import spacy
from spacy.training import Example

from spacy_graphdep._formats.contractions import CONTRACTIONS_KEY
from spacy_graphdep._formats.docs import to_doc
from spacy_graphdep._formats.stretches import ENTITY, SUPERSENSE, read_stretches, with_stretches
from tests import tiny
from tests.formats.samples import read, write
from tests.formats.test_stretches import BARE, BOTH, ENTITIES, SENSES, WORDS

NAMES = ["graphdep_entities", "graphdep_supersenses"]
ENABLE = "--enable graphdep_entities --enable graphdep_supersenses"
OWN = [(1, 4, "own")]
IOB = "".join(map("{} NN {}\n".format, WORDS, ["I-PER", "I-PER", "O", "O", "O", "I-ORG"]))


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    nlp = tiny.pipeline(NAMES)
    gold = to_doc(nlp.vocab, [BOTH])
    tiny.train(nlp, [Example(tiny.bare(gold), gold)])
    nlp.select_pipes(disable=NAMES)
    nlp.meta[CONTRACTIONS_KEY] = {"tookoff": ["took", "off"]}
    nlp.to_disk(folder := tmp_path_factory.mktemp("model"))
    return folder


def layers(output):
    (sentence,) = read(output)
    return read_stretches(sentence, ENTITY), read_stretches(sentence, SUPERSENSE)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", (OWN, OWN)),
        ("--enable graphdep_entities", (ENTITIES, OWN)),
        (ENABLE, (ENTITIES, SENSES)),
        (f"{ENABLE} --jobs 2", (ENTITIES, SENSES)),
    ],
)
def test_a_treebank_keeps_only_the_marks_that_are_not_predicted(graphdep, model, options, expected):
    marked = with_stretches(with_stretches(BARE, ENTITY, OWN), SUPERSENSE, OWN)
    marked.misc = ("Gloss=name", *marked.misc[1:])
    result = graphdep(f"parse {options} --model", model, stdin=write([marked], "conllu"))
    assert layers(result.out) == expected and "Gloss=name" in result.out


def test_text_gets_them_on_the_words_of_its_contractions(graphdep, model):
    text = "Ada Lee tookoff for Oslo"
    assert layers(graphdep(f"parse {ENABLE} --model", model, stdin=text).out) == (ENTITIES, SENSES)
    assert layers(graphdep("parse --model", model, stdin=text).out) == (None, None)


def test_an_unknown_component_is_refused_with_those_that_there_are(graphdep, model):
    for command in ("parse --text Hi", "serve --port 0 --jobs 1"):
        refusal = graphdep(f"{command} --enable ner --model", model).refusal()
        assert "--enable ner" in refusal and ", ".join(NAMES) in refusal
    spacy.blank("en").to_disk("blank")
    assert "none that is disabled" in graphdep("parse --model blank --enable ner").refusal()


def test_an_entity_file_is_converted_checked_and_scored(graphdep, model):
    Path("gold.txt").write_text(IOB)
    result = graphdep("convert gold.txt")
    assert layers(result.out) == ([(0, 2, "PER"), (5, 6, "ORG")], None) and result.err == ""
    assert "entities" in graphdep("convert gold.txt --to conllx").err
    report = " ".join(graphdep("check gold.txt").out.split())
    assert "formats iob" in report and "entities 2 not annotated for entities 0 words" in report
    assert graphdep(f"parse gold.txt -o system.conllu {ENABLE} --model", model).status == 0
    assert json.loads(graphdep("evaluate gold.txt system.conllu --json").out)["entity_f1"] == 50
    table = " ".join(graphdep("evaluate system.conllu system.conllu").out.split())
    assert "Entity F1 100.00" in table and "Supersense F1 100.00" in table


@pytest.mark.parametrize(("format", "place"), [("conllu", ":4: "), ("json", "at word 2")])
def test_only_check_minds_a_faulty_mark(graphdep, format, place):
    text = write([BOTH], format).replace("I-noun.person", "I-noun.act")
    Path("marks").write_text(text.replace('"supersenses"', '"unread"'))  # that list would hold
    result = graphdep("check marks")
    assert result.status == 2 and place in result.out and "'B-noun.act'" in result.out
    assert graphdep("convert marks").status == 0
