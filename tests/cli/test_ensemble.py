import json
from pathlib import Path

import pytest

from tests import forests

MEMBERS = {
    "a": "Owls>2:nsubj hunt>0 mice>2:obj nightly>2:advmod",
    "b": "Owls>2:nsubj hunt>0 mice>2:iobj nightly>3:amod",
    "c": "Owls>3:nsubj hunt>0 mice>2:obj nightly>3:amod",
    "gold": "Owls>2:nsubj hunt>0 mice>2:obj nightly>1:acl",
}


@pytest.fixture(autouse=True)
def members(graphdep):
    for name, text in MEMBERS.items():
        Path(name).write_text(forests.conllu(text))


@pytest.mark.parametrize(
    ("mode", "expected", "figures"),
    [
        (
            "union",
            "Owls>2:nsubj,3:nsubj hunt>0 mice>2:obj,2:iobj nightly>2:advmod,3:amod",
            [100, 1.5, 75],
        ),
        ("agreement", "Owls hunt>0 mice>2 nightly", [50, 1, 100]),
        ("majority", "Owls>2:nsubj hunt>0 mice>2:obj nightly>3:amod", [100, 1, 75]),
    ],
)
def test_modes_and_their_figures(graphdep, mode, expected, figures):
    result = graphdep(f"ensemble a b c --mode {mode} --gold gold --json --output forest.conllu")
    assert forests.briefs(Path("forest.conllu").read_text()) == [expected]
    names = ["sentences", "words", "words_with_heads", "heads_per_word", "oracle_accuracy"]
    assert json.loads(result.out) == dict(zip(names, [1, 4, *figures]))


def test_the_figures_stay_out_of_a_forest_on_standard_output(graphdep):
    result = graphdep("ensemble a b")
    assert len(forests.briefs(result.out)) == 1
    assert "heads per word   1.250" in result.err and "oracle" not in result.err


def test_tags_are_kept_where_all_agree(graphdep):
    for name, tags in ("a", ["NOUN\tNNS", "VERB\tVBP"]), ("b", ["NOUN\tNNP", "_\t_"]):
        text = Path(name).read_text().replace("Owls\t_\t_\t_", f"Owls\t_\t{tags[0]}")
        Path(name).write_text(text.replace("hunt\t_\t_\t_", f"hunt\t_\t{tags[1]}"))
    out = graphdep("ensemble a b").out
    assert "Owls\t_\tNOUN\t_\t" in out and "hunt\t_\tVERB\tVBP\t" in out


def test_a_member_may_give_several_roots(graphdep):
    Path("b").write_text(forests.conllu("Owls>0 hunt>0 mice>2:obj nightly>2:advmod"))
    result = graphdep("ensemble a b")
    assert forests.briefs(result.out)[0].startswith("Owls>0,2:nsubj hunt>0")
    assert "relaxed" not in result.err
    assert "relaxed 1 forest that held no tree" in graphdep("ensemble b b").err


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (["Owls>2 eat>0 mice>2 nightly>2"], "b:1: word 2 is 'eat', but 'hunt' at a:1"),
        (["Owls>2 hunt>0 mice>2"], "b:1: word 4 is missing, but 'nightly' at a:1"),
        ([MEMBERS["b"], "Yes>0"], "a ends after 1 sentence, but another follows at b:6"),
        (["Owls>2 hunt>0 mice>9 nightly>2"], "b:3: head 9 is out of range"),
        (["Owls hunt mice nightly"], "b has no dependency trees"),
    ],
)
def test_files_that_differ_are_refused(graphdep, texts, message):
    Path("b").write_text(forests.conllu(*texts))
    assert message in graphdep("ensemble a b --output forest.conllu").refusal()
    assert not Path("forest.conllu").exists()


def test_an_invalid_sentence_is_left_out_of_all(graphdep):
    Path("a").write_text(forests.conllu("Oh>0 no>1", "Yes>0"))
    Path("b").write_text(forests.conllu("Oh>0 no>1,7", "Yes>0"))
    result = graphdep("ensemble a b --skip-invalid")
    assert forests.briefs(result.out) == ["Yes>0"] and "left out 1 invalid" in result.err


def test_mistaken_options_and_empty_input(graphdep):
    assert "choose from union" in graphdep("ensemble a b --mode all").refusal()
    assert "standard input" in graphdep("ensemble - -").refusal()
    assert graphdep("ensemble -")[:2] == (0, "")
