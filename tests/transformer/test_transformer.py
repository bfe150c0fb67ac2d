"""Run by `make test-transformer`. Most use a tiny BERT with random weights."""

import json
import multiprocessing
import os
import pickle
import shutil
import subprocess
import sys

import numpy as np
import pytest
import spacy
from spacy.cli import package
from thinc.api import Adam

import spacy_graphdep
from spacy_graphdep import GraphdepError
from spacy_graphdep._cli import run
from spacy_graphdep._models.numerics import simd
from tests import tiny

pytest.importorskip("spacy_transformers", reason="needs the extra: run make test-transformer")

import torch  # noqa: E402
from transformers import AutoConfig, AutoModel, AutoTokenizer, BertConfig, BertModel  # noqa: E402

from spacy_graphdep._models.encoding import adapters, piece_rows  # noqa: E402

MINILM = "sentence-transformers/all-MiniLM-L6-v2"  # fetched from the hub
AWKWARD = [
    "",
    " \n",
    "\u200b",
    "Owls \u200b hunt\n\n\x00 😀 書",
    "a-b_" * 900 + " hunt",
    "x.y " * 600,
]


@pytest.fixture(scope="module")
def bert(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bert")
    torch.manual_seed(0)
    sizes = {"hidden_size": 32, "intermediate_size": 32, "max_position_embeddings": 128}
    BertModel(BertConfig(num_hidden_layers=1, num_attention_heads=2, **sizes)).save_pretrained(
        folder
    )
    AutoTokenizer.from_pretrained(MINILM).save_pretrained(folder)
    return str(folder)


def encoder(name, **settings):
    return {"@architectures": "graphdep.Transformer.v1", "name": name, "width": 64, **settings}


def torch_model(nlp):
    return next(shim for node in nlp.get_pipe("tok2vec").model.walk() for shim in node.shims)._model


def train_line(folder, *flags, steps=2):
    (treebank := folder / "tiny").write_text(tiny.treebank())
    line = ["train", treebank, treebank, "--lang", "en", "--output", folder, *flags]
    line += ["--set", f"training.max_steps={steps}", "--set", f"training.eval_frequency={steps}"]
    return [*map(str, line), "--preset", "transformer"]


@pytest.fixture(scope="module")
def nlp(bert):
    return tiny.train(tiny.pipeline(encoder=encoder(bert)))


def test_the_preset_learns_with_a_real_model_and_ships_it(tmp_path):
    source = tmp_path / "minilm"
    for kind in (AutoModel, AutoTokenizer):
        kind.from_pretrained(MINILM).save_pretrained(source)
    flags = ["--transformer", source, "--set", "training.batcher.size=80"]
    assert run(train_line(tmp_path, *flags, steps=30)) == 0
    shutil.rmtree(source)
    nlp = spacy.load(tmp_path / "model-best")
    assert nlp.evaluate(tiny.examples(nlp.vocab))["dep_las"] > 0.9
    package(tmp_path / "model-best", tmp_path, create_sdist=False)
    meta = json.loads((tmp_path / "en_pipeline-0.0.0" / "meta.json").read_text())
    assert [name.partition(">")[0] for name in meta["requirements"]] == [
        "spacy-graphdep[transformer]"
    ]


def test_it_learns_in_two_processes(bert, tmp_path, capfd):
    threads = torch.get_num_threads()
    assert run(train_line(tmp_path, "--transformer", str(bert), "--jobs", "2", steps=90)) == 0
    nlp = spacy.load(tmp_path / "model-best")
    assert nlp.evaluate(tiny.examples(nlp.vocab))["dep_las"] > 0.9
    assert torch.get_num_threads() == threads
    assert "got forked" not in capfd.readouterr().err


def test_a_hub_name_is_found_in_the_hubs_cache(bert, tmp_path):
    cached = tmp_path / "hub" / "models--sentence-transformers--all-MiniLM-L6-v2"
    shutil.copytree(bert, cached / "snapshots" / ("0" * 40))
    (cached / "refs").mkdir()
    (cached / "refs" / "main").write_text("0" * 40)
    command = [sys.executable, "-m", "spacy_graphdep", *train_line(tmp_path)]
    environment = {**os.environ, "HF_HUB_CACHE": str(cached.parent), "HF_HUB_OFFLINE": "1"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0 and done.stderr.splitlines()[-1].startswith("graphdep: saved")
    assert torch_model(spacy.load(tmp_path / "model-best")).config.hidden_size == 32


def test_a_folder_without_a_model_is_refused(tmp_path, capsys):
    assert run(train_line(tmp_path, "--set", f"components.transformer.model.name={tmp_path}")) == 2
    error = capsys.readouterr().err
    assert f"Cannot load the transformer '{tmp_path}'" in error and error.count("\n") == 1


def test_it_overfits_and_survives_saving(nlp, tmp_path):
    nlp.to_disk(tmp_path)
    for copy in (spacy.load(tmp_path), pickle.loads(pickle.dumps(nlp))):
        for eg in tiny.examples(copy.vocab):
            assert tiny.analysis(copy(eg.predicted))[:3] == tiny.analysis(eg.reference)[:3]
    file = tmp_path / "tok2vec" / "model"
    data, weights = bytearray(file.read_bytes()), torch_model(nlp).embeddings.word_embeddings.weight
    data[data.index(weights[500].detach().numpy().tobytes())] ^= 1
    file.write_bytes(data)
    with pytest.raises(GraphdepError, match="damaged"):
        spacy_graphdep.load(tmp_path)


@pytest.mark.parametrize("n_process", [1, 2])
def test_alone_and_in_a_batch(nlp, n_process, monkeypatch):
    # Only a forked worker keeps the instruction set that is chosen below.
    monkeypatch.setattr("spacy.language.mp", multiprocessing.get_context("fork"))
    texts = [tiny.TEXT, *AWKWARD]
    # In floats, since rounding to 8 bits can magnify a difference in a sum's last bit.
    with simd.instruction_set("portable"):
        alone = list(map(nlp, texts))
        together = list(nlp.pipe(texts, n_process=n_process, batch_size=4))
    for doc, twin in zip(alone, together, strict=True):
        tiny.assert_well_formed(doc)
        assert not doc.user_data
        np.testing.assert_allclose(doc.tensor, twin.tensor, atol=1e-4)


def test_new_processes_get_the_whole_pipeline(nlp):
    texts = [tiny.TEXT, "Owls hunt at night ."]
    for text, doc in zip(texts, nlp.pipe(texts, n_process=2, batch_size=1), strict=True):
        assert tiny.analysis(doc)[:3] == tiny.analysis(nlp(text))[:3]


def test_it_trains_on_awkward_text(bert):
    nlp = tiny.pipeline(["graphdep_parser"], encoder(bert))
    nlp.initialize(lambda: tiny.examples(nlp.vocab))
    model = nlp.get_pipe("tok2vec").model
    outputs, backprop = model.begin_update(list(map(nlp.make_doc, AWKWARD)))
    backprop(outputs)
    assert torch_model(nlp).encoder.layer[0].output.dense.weight.grad.abs().sum().isfinite()


def test_the_gradient_reaches_the_transformer_rightly(bert):
    nlp = tiny.pipeline(["graphdep_parser"], encoder(bert, bfloat16="never"))
    nlp.initialize(lambda: tiny.examples(nlp.vocab))
    model = nlp.get_pipe("tok2vec").model
    for node in model.walk():
        node.attrs.update({key: 0.0 for key in node.attrs if "dropout" in key})
    docs = list(map(nlp.make_doc, [tiny.TEXT, "Unbelievably ,\n\nzorps glorp", "Owls hunt " * 70]))
    np.random.seed(0)  # for the same recurrent dropout each time
    outputs, backprop = model.begin_update(docs)
    chance = np.random.default_rng(0)
    slopes = [chance.normal(size=output.shape).astype(np.float32) for output in outputs]
    backprop(slopes)
    weights = torch_model(nlp).encoder.layer[0].intermediate.dense.weight
    step = 0.01 * weights.grad / weights.grad.norm()

    def loss_after(change):
        weights.data += change
        np.random.seed(0)
        outputs, _ = model.begin_update(docs)  # prediction rounds its products
        return sum((y * slope).sum(dtype=float) for y, slope in zip(outputs, slopes))

    rise = loss_after(step) - loss_after(-2 * step)
    assert rise / 0.02 == pytest.approx(weights.grad.norm().item(), rel=0.02)


def test_rate_factor_scales_the_transformers_steps(bert):
    def first_step(rate_factor):
        nlp = tiny.pipeline(["graphdep_parser"], encoder(bert, rate_factor=rate_factor))
        tiny.train(nlp, steps=0)
        weights = torch_model(nlp).encoder.layer[0].output.dense.weight
        before = weights.detach().clone()
        for _ in range(2):  # the parser's last layers start at zero
            nlp.update(tiny.examples(nlp.vocab), sgd=Adam(0.001))
        return (weights - before).abs().max().item()

    assert first_step(0) == 0
    assert first_step(0.2) == pytest.approx(2 * first_step(0.1), rel=0.1) != 0


@pytest.mark.parametrize(
    ("setting", "in_training", "in_prediction"),
    [("never", False, False), ("training", True, False), ("always", True, True)],
)
def test_bfloat16(bert, setting, in_training, in_prediction, monkeypatch):
    monkeypatch.setattr("spacy_graphdep._models.encoding.fine_tuning._has_bfloat16", lambda: True)
    nlp = tiny.train(tiny.pipeline([], encoder(bert, bfloat16=setting)), steps=0)
    halved = []
    layer = torch_model(nlp).encoder.layer[0].output.dense
    layer.register_forward_hook(lambda _, __, Y: halved.append(Y.dtype == torch.bfloat16))
    for is_train in (True, False):
        nlp.get_pipe("tok2vec").model([nlp.make_doc("Owls hunt")], is_train)
    assert halved == [in_training, in_prediction]


def test_the_components_listen_to_the_plugins_own_transformer(bert, tmp_path):
    listener = {
        "@architectures": "spacy-transformers.TransformerListener.v1",
        "pooling": {"@layers": "reduce_mean.v1"},
    }
    nlp = tiny.pipeline(encoder=listener, shared=False)
    nlp.add_pipe("transformer", first=True, config={"model": {"name": bert}})
    data = tiny.examples(nlp.vocab)
    optimizer = nlp.initialize(lambda: data, sgd=Adam(0.005))
    losses = [nlp.update(data, sgd=optimizer) for _ in range(40)]
    assert losses[-1]["transformer"] > 0
    assert all(losses[-1][name] < losses[0][name] / 2 for name in tiny.COMPONENTS)
    nlp.to_disk(tmp_path)
    loaded = spacy.load(tmp_path)
    doc = loaded(tiny.TEXT)
    assert tiny.analysis(doc) == tiny.analysis(nlp(tiny.TEXT))
    sentence = next(doc.sents)
    (best,) = loaded.get_pipe("graphdep_parser").kbest(sentence, 1)
    assert list(best.heads) == [token.head.i for token in sentence]
    for doc in loaded.pipe(AWKWARD[:4]):
        tiny.assert_well_formed(doc)


def tiny_model(kind, layers=4):
    torch.manual_seed(0)
    sizes = {"hidden_size": 32, "intermediate_size": 32, "num_attention_heads": 2}
    return AutoModel.from_config(AutoConfig.for_model(kind, num_hidden_layers=layers, **sizes))


@pytest.mark.parametrize("kind", [*sorted(piece_rows.PACKABLE), "distilbert"])
def test_texts_that_share_a_row_do_not_see_each_other(kind):
    model, lengths = tiny_model(kind, 2).eval(), [9, 3, 4, 20, 7, 2]
    mask = torch.arange(20) < torch.tensor(lengths)[:, None]
    pieces = torch.where(mask, torch.randint(5, 900, mask.shape), model.config.pad_token_id)
    states = torch.zeros(3, *mask.shape, 32)
    for place, layers in piece_rows.run_rows(model, {"input_ids": pieces, "attention_mask": mask}):
        for all_texts, layer in zip(states, layers, strict=True):
            all_texts[place] = layer.detach()
    for row, length in enumerate(lengths):
        alone = model(pieces[row : row + 1, :length], output_hidden_states=True).hidden_states
        torch.testing.assert_close(states[:, row, :length], torch.cat(alone), atol=1e-4, rtol=0)


def test_the_product_in_8_bits_and_its_gradient_are_near_the_floats():
    torch.manual_seed(0)
    layer = adapters.AdaptedLinear.replacing(torch.nn.Linear(96, 40).requires_grad_(False), 4)
    layer.up.data.normal_(std=0.2)
    X, slopes, results = torch.randn(2, 30, 96), torch.randn(2, 30, 40), []
    X[..., 7] *= 100  # an outlier, which would take the others' precision
    for layer.in_integers in (False, True):
        Y = layer(X.requires_grad_())
        gradients = torch.autograd.grad((Y * slopes).sum(), [X, layer.down, layer.up])
        results.append([Y, layer(X * (torch.arange(96) != 7)) - Y, *gradients])
    for exact, rounded in zip(*results):
        assert (rounded - exact).norm() < 0.02 * exact.norm()
    assert not torch.equal(results[0][0], results[1][0])


def test_prediction_in_8_bits_follows_the_adapter_as_it_changes():
    torch.manual_seed(0)
    layer = adapters.AdaptedLinear.replacing(torch.nn.Linear(96, 40).requires_grad_(False), 4)
    X = torch.randn(30, 96)
    for _ in range(2):
        layer.up.data.normal_(std=0.5)
        with torch.no_grad():
            exact, rounded = (layer(X) for layer.in_integers in (False, True))
        assert 0 < (rounded - exact).norm() < 0.02 * exact.norm()


def test_a_product_in_8_bits_leaves_its_input_alone_and_its_layer_can_be_pickled():
    layer = adapters.AdaptedLinear.replacing(torch.nn.Linear(96, 40).requires_grad_(False), 4)
    layer.in_integers, X = True, torch.randn(30, 96)
    original = X.clone()
    Y = layer(X)
    assert torch.equal(X, original)
    assert torch.equal(pickle.loads(pickle.dumps(layer))(X), Y)


@pytest.mark.parametrize("kind", ["mpnet", "distilbert", "albert"])
def test_adapters_alone_learn_above_the_frozen_layers_and_are_saved(kind, bert, tmp_path):
    folder = shutil.copytree(bert, tmp_path / "source")
    tiny_model(kind).save_pretrained(folder)
    AutoTokenizer.from_pretrained(
        bert, model_input_names=["input_ids", "attention_mask"]
    ).save_pretrained(folder)
    settings = {"rank": 2, "frozen_share": 0.25, "dropped_share": 0.25, "layer_mean": True}
    nlp = tiny.pipeline(["graphdep_parser"], encoder(str(folder), int8="always", **settings))
    tiny.train(nlp, steps=0)
    before = {name: value.clone() for name, value in torch_model(nlp).state_dict().items()}
    for _ in range(3):
        nlp.update(tiny.examples(nlp.vocab), sgd=Adam(0.01))
    after = torch_model(nlp).state_dict()
    moved = [name for name in before if not torch.equal(before[name], after[name])]
    assert {name.rpartition(".")[2] for name in moved} == {"down", "up"}
    if kind != "albert":  # whose layers are all one
        assert {name.split(".")[2] for name in moved} == {"1", "2"}
        assert not any(".layer.3." in name for name in after)
    nlp.to_disk(tmp_path / "saved")
    for copy in (spacy.load(tmp_path / "saved"), pickle.loads(pickle.dumps(nlp))):
        np.testing.assert_array_equal(copy(tiny.TEXT).tensor, nlp(tiny.TEXT).tensor)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [({"int8": "always"}, "needs fixed weights"), ({"frozen_share": 1}, "less than 1")],
)
def test_settings_that_cannot_hold_are_refused(bert, settings, cause):
    with pytest.raises(GraphdepError, match=cause):
        tiny.pipeline([], encoder(bert, **settings))
