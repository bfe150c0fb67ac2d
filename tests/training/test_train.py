import json
import signal
import subprocess
import sys
import time
from dataclasses import replace

import pytest
import spacy
from spacy.cli.train import train as spacy_train

from spacy_graphdep._cli import run
from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.sentence import Sentence
from spacy_graphdep._training.configuration import build_config
from spacy_graphdep._training.corpus import make_corpus
from tests import tiny

SMALL = ["components.tok2vec.model.width=32", "components.tok2vec.model.rows=400"]


def command(folder, *more, steps=4, blank=(), settings=()):
    treebank = folder / "tiny.conllu"
    treebank.write_text(tiny.treebank(blank))
    settings = [*SMALL, f"training.max_steps={steps}", "training.eval_frequency=40", *settings]
    if "frames" not in blank:
        settings.append("components.graphdep_srl.model.rows=100")
    flags = [part for setting in settings for part in ("--set", setting)]
    files = [str(treebank)] * 2
    return ["train", *files, "--lang", "en", "--output", str(folder / "out"), *flags, *more]


def weights(folder):
    return {str(file.relative_to(folder)): file.read_bytes() for file in folder.glob("*/model")}


@pytest.mark.parametrize(
    ("blank", "absent"),
    [
        ((), set()),
        (("xpos", "lemma"), {"lemmatizer"}),
        (("upos",), set()),
        (
            ("upos", "xpos", "lemma", "feats", "frames"),
            {"lemmatizer", "morphologizer", "graphdep_predicates", "graphdep_srl"},
        ),
    ],
)
def test_it_learns_the_layers_that_are_there(tmp_path, blank, absent, capsys):
    assert run(command(tmp_path, blank=blank)) == 0
    assert capsys.readouterr().out == ""
    nlp = spacy.load(tmp_path / "out" / "model-best")
    optional = {"lemmatizer", "morphologizer", "graphdep_predicates", "graphdep_srl"}
    assert optional - set(nlp.pipe_names) == absent
    doc = nlp(tiny.TEXT)
    tiny.assert_well_formed(doc)
    for layer, attribute in {
        "upos": "POS",
        "xpos": "TAG",
        "lemma": "LEMMA",
        "feats": "MORPH",
    }.items():
        assert doc.has_annotation(attribute) == (layer not in blank)


def test_the_same_seed_gives_the_same_model_and_only_force_replaces_it(tmp_path, capsys):
    best = tmp_path / "out" / "model-best"
    assert run(command(tmp_path)) == 0
    first = weights(best)
    assert run(command(tmp_path)) == 2
    assert "--force" in capsys.readouterr().err
    assert run(command(tmp_path, "--force")) == 0
    assert weights(best) == first
    assert run(command(tmp_path, "--force", settings=["system.seed=1"])) == 0
    assert weights(best) != first
    assert {path.name for path in best.parent.iterdir()} == {
        "config.cfg",
        "model-best",
        "model-last",
    }


def test_a_killed_run_keeps_the_earlier_model_and_resumes(tmp_path, capsys):
    assert run(command(tmp_path)) == 0
    output = tmp_path / "out"
    earlier = weights(output / "model-best")
    arguments = command(tmp_path, "--force", steps=130)
    state = output / "unfinished" / "model-last" / "training-state.json"
    with subprocess.Popen([sys.executable, "-m", "spacy_graphdep", *arguments]) as process:
        while not state.exists() and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    assert weights(output / "model-best") == earlier
    assert spacy.load(state.parent)(tiny.TEXT).has_annotation("DEP")
    done = json.loads(state.read_text())["steps"]

    assert run(command(tmp_path, "--resume", steps=131)) == 2
    assert "started with another training.max_steps" in capsys.readouterr().err
    assert run(command(tmp_path, "--resume", steps=130)) == 0
    logged = [
        int(line.split()[1])
        for line in capsys.readouterr().err.splitlines()
        if line[:3].strip().isdigit()
    ]
    assert logged == [step for step in (80, 120, 130) if step > done]
    assert weights(output / "model-best") != earlier and not state.exists()


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (["--set", "components.graphdep_parser.odrer=first"], "odrer"),
        (["--set", "components.parser.order=first"], "no section 'components.parser'"),
        (["--set", "components.graphdep_parser.order=fifth"], "Unknown order"),
        (["--set", "training.dropuot=0.1"], "dropuot"),
        (["--set", "corpora.train.wrods=gold"], "wrods"),
        (["--set", "system.sed=1"], "system.sed"),
        (["--lang", "qq"], "no language 'qq'"),
        (["--preset", "huge"], "Unknown preset"),
        (["--epochs", "0"], "at least 1"),
        (["--frames", "nowhere"], "No frame files"),
        (["--resume"], "no checkpoint"),
    ],
)
def test_a_mistake_gets_one_line_and_writes_nothing(tmp_path, capsys, more, message):
    assert run(command(tmp_path, *more)) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not (tmp_path / "out").exists()


def test_dev_is_checked_before_training(tmp_path, capsys):
    arguments = command(tmp_path)
    arguments[2] = str(dev := tmp_path / "dev.conllu")
    dev.write_text("1\ta\t_\t_\t_\t_\t2\tx\t_\t_\n2\tb\t_\t_\t_\t_\t1\tx\t_\t_\n\n")
    assert run(arguments) == 2
    assert "dev.conllu:1" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_given_layers_are_given_in_dev(tmp_path):
    given = [
        "components.graphdep_parser.tagging=given",
        "components.graphdep_predicates.identify=false",
    ]
    assert run(command(tmp_path, settings=given)) == 0
    scores = spacy.load(tmp_path / "out" / "model-best").meta["performance"]
    assert scores["tag_acc"] == scores["predicate_f"] == 1


def test_plain_spacy_train_runs_the_config(tmp_path):
    assert run(command(tmp_path)) == 0
    spacy_train(tmp_path / "out" / "config.cfg", tmp_path / "plain")
    tiny.assert_well_formed(spacy.load(tmp_path / "plain" / "model-best")(tiny.TEXT))


def test_the_corpus_uses_gold_words_unless_told(tmp_path):
    path = tmp_path / "zh.conllu"
    path.write_text("1\t你好\t_\tX\t_\t_\t0\troot\t_\t_\n\n", encoding="utf-8")
    for words, expected in (("gold", ["你好"]), ("tokenizer", ["你", "好"])):
        (eg,) = make_corpus(path, words=words)(spacy.blank("zh"))
        assert [token.text for token in eg.predicted] == expected
        assert not eg.predicted.has_annotation("POS")


def test_a_small_treebank_gets_more_epochs(tmp_path):
    (path := tmp_path / "tiny.conllu").write_text(tiny.treebank())
    corpora, sentences = (
        {"train": {"path": path}, "dev": {"path": path}},
        list(read_sentences(path)),
    )

    def epochs(copies, **options):
        training = build_config("default", "en", corpora, sentences * copies, **options)["training"]
        words = copies * sum(map(len, sentences))
        return training["max_steps"] * training["batcher"]["size"] / words

    assert epochs(500) > 1.5 * epochs(6000)
    assert epochs(500, epochs=6) == pytest.approx(6, rel=0.05)


@pytest.mark.parametrize(
    ("words", "epochs", "dropout"),
    [(5000, None, 0.45), (5000, 10, 0.3), (5000, 72, 0.37), (100_000, None, 0.3), (500, None, 0.3)],
)
def test_many_passes_get_more_dropout(words, epochs, dropout):
    sentence = replace(Sentence.from_words(["Owls", "hunt"]), heads=(2, 0), deprels=("a", "root"))
    corpora = {"train": {"path": "train.conllu"}, "dev": {"path": "dev.conllu"}}
    config = build_config("default", "en", corpora, [sentence] * (words // 2), epochs=epochs)
    assert config["training"]["dropout"] == pytest.approx(dropout, abs=0.011)
