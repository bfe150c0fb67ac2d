"""Constituency trees from the command line."""

import json
from pathlib import Path

import pytest
import spacy

from tests import phrases, tiny
from tests.formats.samples import read

LINEAR = "--lang en --output out --preset linear --set components.graphdep_parser.model.bits=14"


@pytest.fixture(autouse=True)
def files(graphdep):
    Path("tiny.ptb").write_text(phrases.PTB)
    Path("tiny.conllu").write_text(tiny.treebank(["frames"]))


def test_train_on_brackets_alone_with_a_lexicon_and_uptraining(graphdep):
    assert graphdep("convert tiny.ptb --output parsed.conllu").status == 0
    Path("parsed.conllu").write_text(Path("parsed.conllu").read_text() * 12)
    assert graphdep("lexicon parsed.conllu --output lexicon.bin").status == 0
    assert graphdep("convert parsed.conllu --tags-only --output tagged.conllu").status == 0
    helps = "--lexicon lexicon.bin --extra tagged.conllu"
    alone = "--set components.graphdep_parser.tagging=pipeline"
    assert graphdep(f"train tiny.ptb tiny.ptb {LINEAR} {helps} {alone}").status == 0
    Path("lexicon.bin").unlink()
    assert spacy.load("out/model-best").get_pipe(phrases.NAME).model.attrs["lexicon"]
    assert graphdep("parse tiny.ptb --model out/model-best --output system.ptb").status == 0
    assert json.loads(graphdep("evaluate tiny.ptb system.ptb --json").out)["bracket_f1"] > 90


@pytest.mark.parametrize("preset", ["default", "linear"])
def test_train_beside_dependencies(graphdep, preset):
    flags = LINEAR if preset == "linear" else "--lang en --output out --epochs 25"
    assert (
        graphdep(f"train tiny.conllu tiny.conllu --brackets tiny.ptb tiny.ptb {flags}").status == 0
    )
    nlp = spacy.load("out/model-best")
    assert "nsubj" in nlp.get_pipe("graphdep_parser").labels
    assert nlp.meta["performance"]["bracket_f"] > 0.5
    phrases.assert_covered(nlp(tiny.TEXT))


def test_brackets_of_other_sentences_are_refused(graphdep):
    result = graphdep(f"train ud.conllu ud.conllu --brackets tiny.ptb tiny.ptb {LINEAR}")
    assert "tiny.ptb:1: no sentence" in result.refusal()


def test_convert_gives_dependencies_by_head_rules(graphdep):
    Path("rules.txt").write_text("* right\n")
    assert read(graphdep("convert tiny.ptb --to conllu").out)[1].heads == (2, 0, 2, 3, 2)
    result = graphdep("convert tiny.ptb --to conllu --head-rules rules.txt")
    assert read(result.out)[1].heads == (5, 4, 4, 5, 0)
    assert "no constituency trees" in graphdep("convert ud.conllu --to ptb").err


def test_tags_only(graphdep):
    for before, after in zip(
        read(Path("up.conllu").read_text("utf-8")),
        read(graphdep("convert up.conllu --tags-only --to conllu").out),
        strict=True,
    ):
        assert (after.forms, after.upos, after.xpos) == (before.forms, before.upos, before.xpos)
        assert set(after.heads) == {None} and set(after.lemmas) == {"_"} and not after.frames
