"""`graphdep train --jobs`."""

import multiprocessing
import os
import signal
from pathlib import Path

import numpy as np
import pytest
import spacy
import srsly
from thinc.api import Adam, fix_random_seed

from spacy_graphdep import GraphdepError
from spacy_graphdep._cli import run
from spacy_graphdep._training import parallel
from spacy_graphdep._training.parallel import add_changes, dense_weights, parallel_updates
from spacy_graphdep._training.updates import updates
from tests import tiny

pytestmark = pytest.mark.skipif(not parallel.can_fork(), reason="--jobs needs Linux")
DEMO = Path(__file__).parents[2] / "assets" / "demo"


def start(rate=0.01, frequency=100):
    fix_random_seed(0)
    nlp = spacy.blank("en")
    nlp.add_pipe("tok2vec", config={"model": tiny.ENCODER})
    nlp.add_pipe("graphdep_parser", config={"model": {"tok2vec": tiny.LISTENER}})
    examples = tiny.examples(nlp.vocab)
    nlp.initialize(lambda: examples)
    nlp.update(examples, sgd=Adam())  # so that every word has its rows
    settings = {
        "optimizer": Adam(rate, use_averages=False),
        "eval_frequency": frequency,
        "dropout": 0.0,
        "accumulate_gradient": 1,
        "before_update": None,
        "frozen_components": [],
        "annotating_components": [],
    }
    return nlp, [(0, [example]) for example in examples], settings


def flat(nlp):
    return np.concatenate([array.ravel() for array in dense_weights(nlp).values()])


@pytest.mark.parametrize("jobs", [2, 3])
def test_a_round_adds_what_each_process_learns_from_its_own_batches(jobs):
    changes = []
    for job in range(jobs):
        nlp, batches, settings = start()
        before = flat(nlp)
        list(updates(nlp, batches[job::jobs], settings))
        changes.append(flat(nlp) - before)
    nlp, batches, settings = start()
    assert len(list(parallel_updates(nlp, batches, settings, jobs, 0))) == len(batches)
    assert min(map(np.linalg.norm, changes)) > 1
    np.testing.assert_allclose(flat(nlp) - before, 1.4 / jobs * sum(changes), atol=1e-5)


def test_the_rate_falls_with_every_batch_and_a_round_ends_at_a_checkpoint():
    rates = [1 / step for step in range(100, 200)]
    nlp, batches, settings = start((rate for rate in rates), 5)
    steps = parallel_updates(nlp, batches, settings, 2, done=1)
    seen = [rates.index(settings["optimizer"].learn_rate) for _ in steps]
    assert seen == [4] * 4 + [9] * 5 + [11] * 2


def test_widened_weights_keep_their_own_change():
    weights = {"same": np.full(2, 2, "f"), "wider": np.full(3, 2, "f")}
    before = {name: np.ones(2, "f") for name in weights}
    add_changes(weights, before, [{name: np.full(2, 9, "f") for name in weights}])
    assert weights["same"].tolist() == [8, 8] and weights["wider"].tolist() == [2, 2, 2]


@pytest.mark.parametrize("fault", ["a bad batch", "died"])
def test_a_fault_in_another_process_is_reported(fault):
    nlp, batches, settings = start()

    def faulty():
        if fault == "died":
            os._exit(1)
        raise GraphdepError(fault)
        yield

    with pytest.raises(GraphdepError, match=fault):
        list(parallel_updates(nlp, [batches[0], (0, faulty())], settings, 2, 0))


def test_ctrl_c_during_a_fork_stops_the_run(request):
    # A shell's background job starts with the signal ignored.
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, earlier))
    nlp, batches, settings = start()
    stops = [signal.SIGINT]
    os.register_at_fork(after_in_parent=lambda: stops and signal.raise_signal(stops.pop()))
    with pytest.raises(KeyboardInterrupt):
        list(parallel_updates(nlp, batches, settings, 2, 0))
    assert not multiprocessing.active_children()


def train(output, *options):
    files = [DEMO / "train.up", DEMO / "dev.up", "--lang", "en", "--lemmas", "none"]
    return run(["train", *map(str, [*files, "--output", output, *options])])


def test_the_command_learns_and_repeats_itself(tmp_path):
    small = ["components.tok2vec.model.width=64", "components.tok2vec.model.rows=1000"]
    small += ["training.batcher.size=60", "training.eval_frequency=1000"]
    options = ["--jobs", 2, "--epochs", 40, *(f"--set={setting}" for setting in small)]
    for name in "ab":
        assert train(tmp_path / name, *options) == 0
    scores = srsly.read_json(tmp_path / "a/model-best/meta.json")["performance"]
    assert scores["pos_acc"] > 0.7 and scores["dep_uas"] > 0.55
    first, second = (tmp_path / name / "model-best/graphdep_parser/model" for name in "ab")
    assert first.read_bytes() == second.read_bytes()


@pytest.mark.parametrize(
    ("options", "message"),
    [(["--jobs", 0], "at least 1"), (["--jobs", 2, "--preset", "linear"], "leave out --jobs")],
)
def test_refusals(tmp_path, capsys, options, message):
    assert train(tmp_path / "out", *options) != 0
    assert message in capsys.readouterr().err
