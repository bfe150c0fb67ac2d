"""Each layer and loss against finite differences."""

import numpy as np
import pytest
import spacy
from thinc.api import fix_random_seed, set_dropout_rate

from spacy_graphdep import GraphdepError
from spacy_graphdep._models.encoding import encoder, imitation
from spacy_graphdep._models.encoding.bilstm import BiLSTM
from spacy_graphdep._models.encoding.language_model import LanguageModel
from spacy_graphdep._models.losses import binary_loss, class_loss, hinge_loss
from spacy_graphdep._models.numerics.kernels import choice_loss
from spacy_graphdep._packing import offsets
from tests import tiny


def assert_gradient(loss, values, gradient, step=2e-2, tolerance=0.03):
    """Compare slopes along the gradient itself, and along a random direction."""
    norm = float(np.linalg.norm(gradient))
    assert norm > 0
    noise = np.random.default_rng(0).normal(size=values.shape)
    start = values.copy()
    for direction in (gradient / norm, noise / np.linalg.norm(noise)):
        values[...] = start + step * direction
        above = loss()
        values[...] = start - step * direction
        below = loss()
        values[...] = start
        slope = (above - below) / (2 * step)
        assert slope == pytest.approx(
            float(np.sum(gradient * direction)), abs=tolerance * norm + 2e-3
        )


def parameters(model):
    return [(n, name) for n in model.walk() for name in n.param_names if n.has_param(name)]


def assert_parameter_gradients(model, loss, expected, step=2e-2):
    found = [
        (n, name, n.get_grad(name).copy()) for n, name in parameters(model) if n.has_grad(name)
    ]
    assert {f"{node.name.removeprefix('graphdep_')}.{name}" for node, name, _ in found} >= expected
    for node, name, gradient in found:
        if gradient.any():
            assert_gradient(loss, node.get_param(name), gradient, step)


def shake(model, scale=0.1):
    """Move off the zeros that many weights start at, where errors would hide."""
    for node, name in parameters(model):
        node.get_param(name)[...] += np.random.normal(0, scale, node.get_param(name).shape)


@pytest.mark.parametrize("lengths", [[1], [4], [3, 1, 5, 2, 2, 7, 1, 4]])
def test_bilstm(lengths):
    fix_random_seed(0)
    model = BiLSTM(5, 32).initialize()
    X = np.random.normal(size=(sum(lengths), 5)).astype("f")
    dY = np.random.normal(size=(sum(lengths), 32)).astype("f")

    def loss():
        return float((model.predict((X, offsets(lengths))) * dY.astype("d")).sum())

    dX = model((X, offsets(lengths)), True)[1](dY)
    assert_gradient(loss, X, dX, tolerance=0.003)
    assert_parameter_gradients(model, loss, {"bilstm.W", "bilstm.U", "bilstm.b"})


def test_imitation_teaches_only_the_words_that_have_a_vector():
    fix_random_seed(0)
    docs = list(spacy.blank("en").pipe(["Owls hunt", "Tides rise at noon", "Go"]))
    targets = np.array([[1, -1], [0, 0], [1, 1], [-1, 1]], "f")
    docs[1].user_data[imitation.TARGETS_KEY] = (12 * targets).astype(np.int8)
    model, X = imitation.Imitation(3.0), np.random.normal(size=(7, 16)).astype("f")
    dX = np.zeros_like(X)
    imitation.add_gradient(model, docs, np.split(X, [2, 6]), dX)
    assert np.flatnonzero(dX.any(axis=1)).tolist() == [2, 4, 5]

    def loss():
        return model.predict((X[[2, 4, 5]], targets[[0, 2, 3]]))

    assert_gradient(loss, X, dX)
    assert_parameter_gradients(model, loss, {"affine.W", "affine.b"})
    with pytest.raises(GraphdepError, match="vectors of 2 numbers, and these have 3"):
        model.predict((X, np.ones((7, 3), "f")))


def test_language_model():
    fix_random_seed(0)
    model = LanguageModel(16, 0.3).initialize()
    shake(model, 0.5)
    X = np.random.normal(size=(7, 16)).astype("f")
    batch = X, np.array([3, 1, 4, 1, 5, 9, 2], np.int32), offsets([1, 4, 2])
    dX = model(batch, True)[1](None)
    # A sequence's last word has nothing to guess forwards, nor its first backwards.
    assert np.flatnonzero(~dX[:, :8].any(axis=1)).tolist() == [0, 4, 6]
    assert np.flatnonzero(~dX[:, 8:].any(axis=1)).tolist() == [0, 1, 5]
    assert_gradient(lambda: model.predict(batch), X, dX)
    assert_parameter_gradients(model, lambda: model.predict(batch), {"affine.W", "affine.b"})


@pytest.mark.parametrize("dropout", [0.0, 0.3])
def test_encoder_with_windows_and_whitespace(monkeypatch, dropout):
    monkeypatch.setattr(encoder, "WINDOW", 4)
    monkeypatch.setattr(encoder, "MARGIN", 2)
    fix_random_seed(0)
    docs = list(spacy.blank("en").pipe([tiny.TEXT, "", " Two \n lines\n\nand more", "\n"]))
    model = encoder.build_encoder(32, 3, 8, 300, dropout).initialize()
    chunks, chunk_windows = [], encoder.chunk_windows
    monkeypatch.setattr(
        encoder, "chunk_windows", lambda *args: chunks.extend(new := chunk_windows(*args)) or new
    )
    model.predict(docs)
    assert not all(kept.all() for _, _, kept in chunks)  # some words are read as margins
    set_dropout_rate(model, dropout)
    shake(model, 0.2)
    weights = [np.random.normal(size=(len(doc), 32)).astype("f") for doc in docs]

    def run():
        np.random.seed(1)
        return model(docs, True)

    run()[1](weights)
    assert_parameter_gradients(
        model,
        lambda: sum(float((Y * w.astype("d")).sum()) for Y, w in zip(run()[0], weights)),
        {"spelling.E", "bilstm.U"},
    )


@pytest.mark.parametrize("loss", [choice_loss, hinge_loss])
def test_losses_over_runs(loss):
    scores = np.array([0.3, -1.2, 0.8, 2.0, 1.6, -0.5, 0.1, 0.9, 0.4], "f")
    starts, allowed = offsets([3, 2, 2, 2]), np.array([1, 1, 0, 0, 1, 1, 1, 0, 0], bool)
    gradient = loss(scores, starts, allowed)[1]
    assert not gradient[5:].any()  # all allowed, and none allowed
    assert_gradient(lambda: loss(scores, starts, allowed)[0], scores, gradient, tolerance=0.003)


@pytest.mark.parametrize(("loss", "shape"), [(binary_loss, (3,)), (class_loss, (3, 4))])
def test_losses_over_rows(loss, shape):
    scores, truths = np.random.default_rng(0).normal(size=shape).astype("f"), np.array([1, -1, 0])
    gradient = loss(scores, truths)[1]
    assert not gradient[1].any()
    assert_gradient(lambda: loss(scores, truths)[0], scores, gradient, tolerance=0.003)


# Nothing is pruned, so that the loss is smooth.
WHOLE = {"tag_ratio": 0, "head_ratio": 0, "max_heads": 9, "max_tags": 9}
PARSER = {"biaffine.W", "biaffine.root", "dense_scorer.label_tags", "arc.W", "spelling.E"}


@pytest.mark.parametrize(
    ("name", "settings", "expected"),
    [
        ("graphdep_parser", WHOLE, PARSER | {"sibling.W", "sibling.tags", "bigram.tags"}),
        (
            "graphdep_parser",
            {**WHOLE, "order": "third", "tagging": "given", "label_k1": 9, "label_k2": 9},
            PARSER | {"grandchild.labels", "grand_sibling.W"},
        ),
        (
            "graphdep_parser",
            {**WHOLE, "order": "first", "tagging": "joint-context"},
            PARSER | {"trigram.tags", "arc_context.tags"},
        ),
        ("graphdep_parser", {**WHOLE, "order": "first", "projectivity": "spanning-tree"}, PARSER),
        (
            "graphdep_predicates",
            {"model": {"templates": ["pred.core"]}},
            {"dense_predicates.E", "feature_embed.E", "spelling.E"},
        ),
        ("graphdep_srl", {}, {"feature_embed.E", "affine.W", "spelling.E"}),
        ("graphdep_lemmatizer", {}, {"affine.W", "spelling.E"}),
        ("graphdep_morphologizer", {}, {"affine.W", "spelling.E"}),
    ],
)
def test_component_from_its_loss_to_the_embeddings(name, settings, expected):
    nlp = tiny.pipeline([name], {**tiny.ENCODER, "width": 32}, shared=False, **{name: settings})
    data = tiny.examples(nlp.vocab)
    data = [data[1], data[5]] if name == "graphdep_parser" else data[:6]
    if name == "graphdep_parser":
        data[1] = type(data[1])(*(d.from_docs([d, d]) for d in (data[1].x, data[1].y)))
    if settings.get("tagging") == "joint-context":  # with many tags, the chart bounds its states
        for token in (token for eg in data for token in eg.reference):
            token.pos_, token.tag_ = "X", "AB"[token.i % 2]
    nlp.initialize(lambda: data)
    pipe = nlp.get_pipe(name)
    shake(pipe.model)
    if name == "graphdep_parser":  # labels see the best tags, and would jump when those change
        pipe.model.get_param("label_tags")[...] = 0
    pipe.update(data)
    assert_parameter_gradients(pipe.model, lambda: pipe.update(data)[name], expected)


def test_relabelling_weights():
    nlp = tiny.pipeline(["graphdep_parser"], shared=False, graphdep_parser={"relabel": True})
    data = tiny.examples(nlp.vocab)[:2]
    nlp.initialize(lambda: data)
    pipe = nlp.get_pipe("graphdep_parser")
    pipe.update(data)
    assert_gradient(
        lambda: pipe.update(data)[pipe.name],
        pipe.model.get_param("child_labels"),
        pipe.model.get_grad("child_labels").copy(),
    )
