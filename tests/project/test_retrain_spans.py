"""The step that gives a trained pipeline a span scorer."""

from importlib import import_module
from pathlib import Path

import pytest
import spacy

from spacy_graphdep import GraphdepError
from spacy_graphdep._formats.from_docs import from_doc
from spacy_graphdep._pipeline.roles.model import remove_added_layers
from tests import tiny
from tests.formats.samples import write
from tests.pipeline.test_spans import GOLD_SPANS, spans_of, with_gold_spans


@pytest.fixture
def retrain(tiny_nlp, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "scripts")
    tiny_nlp.to_disk(tmp_path / "old")

    def retrain(treebank):
        (tmp_path / "train.conllu").write_text(treebank, "utf-8")
        step = import_module("retrain_spans").retrain_spans
        step(tmp_path / "old", tmp_path, tmp_path / "new", passes=20, epochs=4)
        return spacy.load(tmp_path / "new")

    return retrain


def test_spans_are_learned_and_nothing_else_changes(retrain, tiny_nlp):
    nlp = retrain(write(from_doc(with_gold_spans(tiny_nlp.vocab)[-1].reference), "conllu"))
    assert spans_of(nlp(tiny.TEXT)) == GOLD_SPANS
    remove_added_layers(nlp.get_pipe("graphdep_srl").model)
    for (_, old), (_, new) in zip(tiny_nlp.pipeline, nlp.pipeline, strict=True):
        for before, after in zip(old.model.walk(), new.model.walk(), strict=True):
            for name in filter(before.has_param, before.param_names):
                assert (before.get_param(name) == after.get_param(name)).all()


def test_a_corpus_without_spans_is_refused(retrain):
    with pytest.raises(GraphdepError, match="no spans"):
        retrain(tiny.treebank())
