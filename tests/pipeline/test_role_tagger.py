"""The teacher's second opinion on roles."""

from types import SimpleNamespace

import numpy as np
import pytest
import spacy
from thinc.api import fix_random_seed, set_dropout_rate

from spacy_graphdep._annotations.frames import ArgumentRecord, FrameRecord
from spacy_graphdep._pipeline.roles import tagger
from spacy_graphdep._pipeline.roles.model import role_tagger
from tests import tiny
from tests.models.test_gradients import assert_parameter_gradients, shake
from tests.pipeline.test_spans import GOLD_SPANS, pipeline, spans_of, with_gold_spans

COLUMNS = {"ARG0": 1, "ARG1": 2}
FRAMES = [
    FrameRecord(2, "go.01", [ArgumentRecord("ARG0", 1, (0, 2))]),
    FrameRecord(
        4, "eat.01", [ArgumentRecord("ARG0", 3, (3, 4)), ArgumentRecord("ARG1", 6, (5, 7))]
    ),
]


def readings():
    heads = np.array([1, 2, 2, 4, 4, 6, 4], "i")
    pairs = SimpleNamespace(
        parsed=SimpleNamespace(tree=SimpleNamespace(heads=heads)),
        predicates=np.array([2, 4], "i"),
        atoms={"sense": np.array([7, 8], "u8")},
    )
    return tagger.Readings.of(pairs)


def test_a_predicate_reads_its_own_sentence_and_learns_its_spans():
    rows = readings()
    assert (rows.words.tolist(), rows.starts.tolist()) == ([*range(7)], [0, 3, 7])
    gradient = rows.loss(np.zeros((7, 4), "f"), FRAMES, COLUMNS)[1]
    assert (gradient[:, 0] < 0).tolist() == [0, 1, 0, 0, 0, 0, 1]
    assert gradient[:, 1:].argmin(axis=1).tolist() == [1, 1, 0, 1, 0, 2, 2]
    spanless = [FrameRecord(2, "go.01", [ArgumentRecord("ARG0", 1)]), FRAMES[1]]
    gradient = rows.loss(np.zeros((7, 4), "f"), spanless, COLUMNS)[1]
    assert gradient.any(axis=1).tolist() == [0, 0, 0, 1, 1, 1, 1]


@pytest.mark.parametrize("dropout", [0.0, 0.3])
def test_gradient(monkeypatch, dropout):
    monkeypatch.setattr(tagger, "WIDTH", 32)
    fix_random_seed(0)
    model, rows, X = tagger.RoleTagger(8, 3), readings(), np.random.normal(size=(7, 8)).astype("f")
    shake(model)
    set_dropout_rate(model, dropout)

    def run():
        np.random.seed(1)
        scores, backprop = model((X, rows), True)
        return *rows.loss(scores, FRAMES, COLUMNS), backprop

    _, gradient, backprop = run()
    backprop(gradient)
    expected = {"affine.W", "bilstm.U", "feature_embed.E"}
    assert_parameter_gradients(model, lambda: run()[0], expected, step=5e-3)


def test_it_learns_with_its_component_is_saved_and_can_decide_alone(tmp_path, monkeypatch):
    nlp = pipeline()
    data = with_gold_spans(nlp.vocab)
    nlp.initialize(lambda: data)
    labeller = nlp.get_pipe("graphdep_srl")
    labeller.model.layers.append(tagger.RoleTagger(64, len(labeller.labels) + 1))
    assert labeller.add_label("ARG9")
    optimizer = nlp.create_optimizer()
    optimizer.learn_rate = 0.005
    for _ in range(60):
        nlp.update(data, sgd=optimizer)
    nlp.to_disk(tmp_path)
    loaded = spacy.load(tmp_path)
    model = loaded.get_pipe("graphdep_srl").model
    assert spans_of(loaded(tiny.TEXT)) == GOLD_SPANS
    monkeypatch.setattr(tagger, "ROLE_SHARE", 1.0)
    monkeypatch.setattr(tagger, "EDGE_WEIGHT", 100.0)
    assert spans_of(loaded(tiny.TEXT))[3:] == GOLD_SPANS[3:]
    role_tagger(model).layers[3].get_param("b")[1] += 100  # no role, everywhere
    assert spans_of(loaded(tiny.TEXT)) == []
