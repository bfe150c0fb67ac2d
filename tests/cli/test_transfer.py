import sys
from pathlib import Path

import pytest
import spacy

from spacy_graphdep._more_data import transfer
from tests import forests
from tests.formats.samples import read

SOURCES = ["She>2:nsubj read>0 the>4:det book>2:obj", "Mira>2:nsubj sings>0 .>2:punct"]
TARGETS = ["Sie hat das Buch gelesen", "Mira singt ."]
LINKS = "0-0 1-4 2-2 3-3\n0-0 1-1 2-2\n"
FORESTS = [
    "Sie>5:nsubj hat>1,3,4,5 das>4:det Buch>5:obj gelesen>0",
    "Mira>2:nsubj singt>0 .>2:punct",
]


@pytest.fixture(autouse=True)
def files(graphdep):
    Path("source").write_text(forests.conllu(*SOURCES).replace("book\t_\t_", "book\t_\tNOUN"))
    Path("target").write_text("\n".join(TARGETS) + "\n")
    Path("links").write_text(LINKS)


def test_without_a_model_it_projects_directly(graphdep):
    result = graphdep("transfer source target --alignments links")
    assert forests.briefs(result.out) == FORESTS
    assert read(result.out)[0].upos == ("_", "_", "_", "NOUN", "_")
    assert "words with heads 100.00%" in result.err
    unfilled = graphdep("transfer source target --alignments links --no-fill").out
    assert forests.briefs(unfilled)[0].split()[1] == "hat"


def test_of_a_target_treebank_only_the_words_are_taken(graphdep):
    Path("target").write_text(forests.conllu("Sie>0 hat>1,9 das>1 Buch>1 gelesen>1", TARGETS[1]))
    assert forests.briefs(graphdep("transfer source target --alignments links").out) == FORESTS


@pytest.mark.parametrize("aligner", ["builtin", "eflomal"])
def test_it_aligns_by_itself(graphdep, aligner):
    if aligner == "eflomal":
        pytest.importorskip("eflomal", reason="needs the align extra")
    pairs = [(a, b) for a in "aeiouy" for b in "klmnrs"]
    Path("source").write_text(forests.conllu(*(f"n{a}>2:nsubj v{b}>0 .>2:punct" for a, b in pairs)))
    Path("target").write_text("".join(f"Nom{a} tue{b}.\n" for a, b in pairs))
    found = forests.briefs(graphdep(f"transfer source target --lang de --aligner {aligner}").out)
    expected = [f"Nom{a}>2:nsubj tue{b}>0 .>2:punct" for a, b in pairs]
    assert sum(ours == theirs for ours, theirs in zip(found, expected, strict=True)) >= 30


def test_a_missing_aligner_names_its_extra(graphdep, monkeypatch):
    monkeypatch.setitem(sys.modules, "eflomal", None)
    assert "[align]" in graphdep("transfer source target --aligner eflomal").refusal()


def test_a_projection_without_a_tree_is_relaxed(graphdep):
    Path("links").write_text("0-0 1-1 1-4\n\n")
    result = graphdep("transfer source target --alignments links --no-fill")
    assert forests.briefs(result.out)[0].count(">0") == 1 and "relaxed 1 forest" in result.err


def test_long_pairs_get_no_arcs(graphdep, monkeypatch):
    monkeypatch.setattr(transfer, "MAX_WORDS", 4)
    result = graphdep("transfer source target")
    assert forests.briefs(result.out) == [TARGETS[0], FORESTS[1]]
    assert "1 sentence pair of over 4 words; the first: target:1" in result.err


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("links", "0-0\n0-3\n", "links:2: the link 0-3 is out of range, since the sentence at "),
        ("links", "4-0\n\n", "source:1 has 4 words"),
        ("links", "0-0\n", "links has 1 line for 2 sentence pairs"),
        ("links", LINKS + "0-0\n", "links has 3 lines"),
        ("links", "0-0\n0:1\n", "links:2: '0:1' is no link"),
        ("target", "Sie liest\n", "the one at source:6 has no partner"),
        ("source", "She read the book\nMira sings .\n", "source:1: this is plain text"),
        ("source", forests.conllu(*TARGETS), "source has no dependency trees"),
    ],
)
def test_files_that_do_not_fit_are_refused(graphdep, name, content, message):
    Path(name).write_text(content)
    assert message in graphdep("transfer source target --alignments links -o out").refusal()
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--prune 0.2", "give --model"),
        ("--model blank", "has no graphdep_parser"),
        ("--aligner best", "choose from builtin"),
        ("--aligner builtin --alignments links", "not both"),
    ],
)
def test_mistaken_options(graphdep, options, message):
    spacy.blank("de").to_disk("blank")
    assert message in graphdep(f"transfer source target {options}").refusal()


def test_empty_input(graphdep):
    Path("empty").touch()
    assert graphdep("transfer empty empty")[:2] == (0, "")
