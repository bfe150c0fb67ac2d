import pytest
import spacy

from spacy_graphdep._cli import run
from spacy_graphdep._training import loop
from tests import tiny

PARSER = "components.graphdep_parser"


def train(folder, *more, blank=(), settings=()):
    treebank = folder / "tiny.conllu"
    treebank.write_text(tiny.treebank(blank))
    settings = [f"{PARSER}.model.bits=16", "training.max_steps=60", *settings]
    flags = [part for setting in settings for part in ("--set", setting)]
    files = [str(treebank), str(treebank), "--output", str(folder / "out")]
    assert run(["train", *files, "--lang", "en", "--preset", "linear", *flags, *more]) == 0
    return spacy.load(folder / "out" / "model-last")


def test_the_preset_learns_every_layer_with_no_dense_weights(tmp_path):
    nlp = train(tmp_path, settings=[f'{PARSER}.model.more_templates.arc=["head.suffix3 dir"]'])
    stages = nlp.get_pipe("graphdep_parser").model.attrs["stages"]
    assert stages.parts.version_1["arc"].lines[-1] == "head.suffix3 dir"
    assert not any(node.param_names for _, pipe in nlp.pipeline for node in pipe.model.walk())
    gold = tiny.gold_doc(nlp.vocab, tiny.SENTENCES[1])
    # The gold arguments have no spans.
    assert tiny.analysis(nlp(tiny.bare(gold)))[:-1] == tiny.analysis(gold)[:-1]
    assert "head.tag sibling.tag dep.tag dir" in (tmp_path / "out" / "config.cfg").read_text()


def test_trees_alone_a_perceptron_and_its_temperature(tmp_path):
    blank = ("upos", "xpos", "lemma", "feats", "frames")
    nlp = train(tmp_path, blank=blank, settings=[f"{PARSER}.loss=perceptron"])
    assert nlp.pipe_names == ["graphdep_parser"]
    assert nlp.get_pipe("graphdep_parser").cfg["temperature"] != 1
    assert [token.head.i for token in nlp("Owls hunt at night .")] == [1, 1, 3, 1, 1]


def test_a_resumed_run_is_still_jackknifed(tmp_path, monkeypatch):
    folds = []

    def stop_after_a_checkpoint(folder, nlp, *arguments):
        folds.append(
            len(nlp.get_pipe("graphdep_parser").model.attrs["stages"].heads.weights.partial)
        )
        save(folder, nlp, *arguments)
        raise InterruptedError

    save = loop.RunFolder.save
    monkeypatch.setattr(loop.RunFolder, "save", stop_after_a_checkpoint)
    for more in ([], ["--resume"]):
        with pytest.raises((InterruptedError, AssertionError)):
            train(tmp_path, *more, blank=("frames",))
    assert folds == [4, 4]
