"""`graphdep train --start-from`, `--entities`, and extra files of one layer."""

import re
import shutil
from pathlib import Path

import pytest
import spacy

from spacy_graphdep._cli import run
from spacy_graphdep._training.rehearsal import Rehearsal
from tests import tiny

TESTS = Path(__file__).parents[1]
# A new relation, new words, a head that is left open, and no lemmas, frames or brackets.
TREES = """\
1\tzorbs\t_\tNOUN\t_\t_\t2\tnsubj:new\t_\tNE=B-THING
2\tglimmer\t_\tVERB\t_\t_\t0\troot\t_\t_
3\tthere\t_\tADV\t_\t_\t_\t_\t_\t_

"""
IOB = "The O\nbaker O\ngave O\nMira B-PER\na O\nloaf O\n. O\n\n"
IOB += "Owls B-OTH\nhunt O\nat O\nnight O\n. O\n"
SENSES = "".join(
    f"{i}\t{word}\t_\t_\t_\t_\t_\t_\t_\t{misc}\n"
    for i, (word, misc) in enumerate([("Cats", "Supersense=B-noun.animal"), ("nap", "_")], 1)
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("own.conllu").write_text(TREES * 10)


def start(preset):
    shutil.unpack_archive(TESTS / "releases" / "format-1" / f"{preset}.tar.xz", "start")
    return spacy.load("start")


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def train(*arguments, treebank="own.conllu", output="out"):
    return run(["train", treebank, treebank, "-o", output, *arguments])


@pytest.mark.parametrize("preset", ["default", "linear"])
def test_it_learns_the_new_and_keeps_the_old(preset, capsys):
    old, files = start(preset), contents("start")
    Path("general.txt").write_text("The farmer gave Tom a basket.\n")
    rate = ["--set", "training.optimizer.learn_rate.initial_rate=0.01"] * (preset == "default")
    assert (
        train(
            "--start-from",
            "start",
            "--set",
            "training.batcher.size=25",
            "--epochs",
            "40",
            "--rehearse",
            "general.txt",
            *rate,
        )
        == 0
    )
    (row,) = (line for line in capsys.readouterr().err.splitlines() if line.startswith("dep_las"))
    assert float(row.split()[1]) < float(row.split()[2])
    assert contents("start") == files
    new = spacy.load("out/model-best")
    assert new.pipe_names == [*old.pipe_names, "graphdep_entities"]
    assert ((doc := new("zorbs glimmer there"))[0].dep_, doc[0].ent_type_) == ("nsubj:new", "THING")
    text = "The farmer gave Tom a basket."
    assert tiny.frames_of(new(text)) == tiny.frames_of(old(text)) != []


def test_a_disabled_component_stays_so_and_a_run_resumes():
    nlp = start("default")
    nlp.disable_pipe("graphdep_constituency")
    nlp.to_disk("start")
    assert train("--start-from", "start", "--epochs", "1") == 0
    assert spacy.load("out/model-best").disabled == ["graphdep_constituency"]
    assert train("--start-from", "start", "--epochs", "1", "--resume") == 0


def test_disabled_entities_are_enabled_if_the_files_have_some():
    start("default")
    assert train("--start-from", "start", "--epochs", "1", output="first") == 0
    spacy.load("first/model-best", disable="graphdep_entities").to_disk("without")
    Path("plain.conllu").write_text(TREES.replace("NE=B-THING", "_") * 10)
    for treebank, disabled in (("own", []), ("plain", ["graphdep_entities"])):
        options = {"treebank": f"{treebank}.conllu", "output": treebank}
        assert train("--start-from", "without", "--epochs", "1", **options) == 0
        assert spacy.load(f"{treebank}/model-best").disabled == disabled


@pytest.mark.parametrize(
    ("arguments", "output", "trees", "message"),
    [
        (["--lang", "de"], "out", TREES, "is for the language 'en', not 'de'"),
        (["--preset", "linear"], "out", TREES, "leave out --preset"),
        (["--force"], "start/inside", TREES, "could change start"),
        (["--force"], ".", TREES, "could change start"),
        ([], "out", TREES.replace("nsubj:new", "SBJ"), "such as SBJ.*another scheme"),
    ],
)
def test_refusals(arguments, output, trees, message, capsys):
    start("default")
    Path("own.conllu").write_text(trees)
    assert train("--start-from", "start", *arguments, output=output) == 2
    assert re.search(message, capsys.readouterr().err)


@pytest.mark.parametrize("preset", ["default", "linear"])
def test_entity_files_and_an_extra_layer(preset):
    Path("tiny.up").write_text(tiny.treebank(["frames"]))
    Path("names.iob").write_text(IOB)
    Path("senses.conllu").write_text(SENSES)
    size = {"default": "tok2vec.model.width=64", "linear": "graphdep_parser.model.bits=12"}[preset]
    options = ["--lang", "en", "--preset", preset, "--epochs", "40", "--set", f"components.{size}"]
    options += ["--entities", "names.iob", "names.iob", "--extra", "senses.conllu"]
    options += ["--entity-label", "PER=PERSON", "--entity-label", "OTH="]
    assert train(*options, "--set", "training.eval_frequency=999", treebank="tiny.up") == 0
    nlp = spacy.load("out/model-best")
    assert [(ent.text, ent.label_) for ent in nlp(tiny.TEXT).ents] == [("Mira", "PERSON")]
    assert [token._.supersense for token in nlp("Cats nap")] == ["noun.animal", None]


def test_a_rulers_entities_are_not_rehearsed():
    nlp = start("default")
    nlp.add_pipe("entity_ruler").add_patterns([{"label": "BIRD", "pattern": "Owls"}])
    rehearsal, own = Rehearsal(nlp, ["Owls gave Tom a basket."]), tiny.examples(nlp.vocab)[1:2]
    rehearsal.complete(own)
    ((_, batch),) = rehearsal.mixed_into([(0, own)], nlp.vocab, 5)
    assert len(batch) > 1 and not any(eg.reference.has_annotation("ENT_IOB") for eg in batch)
