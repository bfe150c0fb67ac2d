"""Wherever a run is killed, the advice that follows works, and nothing hidden stays behind."""

import os
import shutil
from itertools import count

import numpy
import pytest
import spacy
from thinc.api import Adam

from spacy_graphdep import GraphdepError, load
from spacy_graphdep._training.checkpoints import BEST, CONFIG, LAST, Progress, RunFolder


@pytest.fixture(scope="module")
def nlp():
    return spacy.blank("xx")


def train(nlp, output, force=False, resume=False):
    folder = RunFolder(output, force=force, resume=resume)
    done = folder.progress().steps if resume else 0
    if not resume:
        folder.begin(nlp.config)
    for step in range(done + 1, 3):
        folder.save(nlp, Adam(), Progress(step, 1.0, step == 2), is_best=step == 1)
    folder.publish()


@pytest.mark.parametrize("force", [False, True])
def test_a_run_can_go_on_from_any_moment(nlp, tmp_path, monkeypatch, force):
    output, moments, rename = tmp_path / "out", count(), os.rename
    if force:
        train(nlp, output)

    def rename_after_a_copy(*paths):
        """What a kill would leave, before and after each step."""
        shutil.copytree(output, tmp_path / f"killed-{next(moments)}")
        rename(*paths)
        shutil.copytree(output, tmp_path / f"killed-{next(moments)}")

    with monkeypatch.context() as patch:
        patch.setattr(os, "rename", rename_after_a_copy)
        patch.setattr("spacy_graphdep._atomic._exchange", lambda *paths: False)
        train(nlp, output, force=force)
    assert next(moments) >= 8
    for killed in tmp_path.glob("killed-*"):
        try:
            train(nlp, killed, resume=True)
        except GraphdepError as error:
            train(nlp, killed, force="--force" in str(error))
        assert sorted(os.listdir(killed)) == [CONFIG, BEST, LAST], killed
        assert "training-moments.npz" not in os.listdir(killed / BEST)


def test_a_model_without_a_checkpoint_gets_advice_that_works(nlp, tmp_path):
    nlp.to_disk(tmp_path / BEST)
    for resume in (False, True):
        with pytest.raises(GraphdepError, match="--force") as refusal:
            train(nlp, tmp_path, resume=resume)
        assert "add --resume" not in str(refusal.value)
    train(nlp, tmp_path, force=True)
    assert sorted(os.listdir(tmp_path)) == [CONFIG, BEST, LAST]


@pytest.mark.parametrize("file", ["morphologizer/cfg", "vocab/vectors", "vocab/key2row"])
def test_a_missing_file_is_named_on_loading(tmp_path, file):
    nlp = spacy.blank("xx")
    nlp.add_pipe("morphologizer").add_label("POS=NOUN")
    nlp.initialize()
    nlp.vocab.set_vector("owl", numpy.ones(3, dtype="f"))
    nlp.to_disk(tmp_path)
    assert load(tmp_path).vocab.has_vector("owl")
    (tmp_path / file).unlink()
    with pytest.raises(GraphdepError, match=f"{file} is missing"):
        load(tmp_path)
