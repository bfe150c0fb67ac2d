import copy
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from thinc.api import Model

from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._features.templates import Templates
from spacy_graphdep._features.weights import ClassWeights, HashedWeights, Learning, finish_update

LEARNING = Learning(rate=0.3, damping=0.5, floor=0.0)
N_KEYS, N_CLASSES = 60, 7
KEYS = np.random.default_rng(0).integers(1, 2**63, N_KEYS, dtype=np.uint64)


class DenseAdaGrad:
    """The same learning rule on a plain array."""

    def __init__(self, shape):
        self.weights, self.squares, self.steps = np.zeros(shape), np.zeros(shape), []

    def step(self, gradient):
        self.squares += gradient**2
        self.weights -= LEARNING.rate * gradient / np.sqrt(self.squares + LEARNING.damping)
        self.steps.append(self.weights.copy())

    def average(self):
        return np.average(self.steps, axis=0, weights=np.arange(len(self.steps)) + 1)


def trained(with_candidates=False):
    rng = np.random.default_rng(1)
    table, dense = ClassWeights(N_CLASSES, LEARNING, admission=0), DenseAdaGrad((N_KEYS, N_CLASSES))
    for _ in range(6):
        total = np.zeros((N_KEYS, N_CLASSES))
        for _ in range(2):
            features = rng.integers(0, N_KEYS, (5, 3))
            classes = np.array([rng.permutation(N_CLASSES)[:3] for _ in features])
            gradient, full = rng.normal(size=(5, 3)), np.zeros((5, N_CLASSES))
            np.put_along_axis(full, classes, gradient, axis=1)
            np.add.at(total, features, full[:, None])
            table.update(KEYS[features], *((gradient, classes) if with_candidates else (full,)))
        table.finish_update()
        dense.step(total)
    return table, dense


@pytest.mark.parametrize("with_candidates", [False, True])
def test_class_weights_follow_dense_adagrad_and_its_average(with_candidates):
    table, dense = trained(with_candidates)
    assert table.scores(KEYS[:, None], training=True) == pytest.approx(dense.weights, abs=1e-5)
    assert table.scores(KEYS[:, None], training=False) == pytest.approx(dense.average(), abs=4e-3)


def test_candidates_padding_and_unknown_keys():
    table, dense = trained()
    keys = np.array([[KEYS[0], 0, KEYS[1], 12345]], dtype=np.uint64)
    total = dense.weights[0] + dense.weights[1]
    scores = table.scores(keys, np.array([[4, -1, 2]]), training=True)
    assert scores[0] == pytest.approx([total[4], 0, total[2]], abs=1e-5)


def test_threads_can_share_a_table():
    table, rng = trained()[0], np.random.default_rng(4)
    keys = rng.choice(KEYS, (20_000, 3))
    classes = rng.integers(0, N_CLASSES, (4, len(keys), 1))

    def score(chosen):
        return table.scores(keys, chosen, training=False)

    with ThreadPoolExecutor(4) as pool:
        assert np.array_equal(list(pool.map(score, classes)), list(map(score, classes)))


def test_small_gradients_create_no_weights():
    table = ClassWeights(3, LEARNING, admission=0.1)
    table.update(KEYS[None, :1], np.array([[-0.5, 0.45, 0.05]]))
    table.finish_update()
    assert np.sign(table.scores(KEYS[None, :1], training=True)).tolist() == [[1, -1, 0]]


def test_saving_and_copying_change_no_prediction():
    table, _ = trained()
    table.learning = Learning(floor=0.1)
    expected = table.scores(KEYS.reshape(-1, 3), training=False)
    model = Model("sparse", lambda *_: None, attrs={"weights": table})
    fresh = Model("sparse", lambda *_: None, attrs={"weights": ClassWeights()})
    for other in fresh.from_bytes(model.to_bytes()), model.copy(), copy.deepcopy(model):
        assert (
            other.attrs["weights"].scores(KEYS.reshape(-1, 3), training=False) == expected
        ).all()


def test_dropping_small_weights_keeps_the_others():
    table, _ = trained()
    before, size = table.scores(KEYS[:, None], training=False), len(table.to_bytes())
    table.drop_below(0.2)
    after = table.scores(KEYS[:, None], training=False)
    assert after.any() and len(table.to_bytes()) < size
    assert (after == np.where(np.abs(before) < 0.2, 0, before)).all()


def test_a_loaded_table_learns_on():
    table = copy.deepcopy(trained()[0])
    before = table.scores(KEYS[:, None], training=True)
    table.update(KEYS[:, None], -np.ones((N_KEYS, N_CLASSES)))
    finish_update(Model("sparse", lambda *_: None, attrs={"weights": table}))
    change = table.scores(KEYS[:, None], training=True) - before
    assert (change > 0).all() and (change < LEARNING.rate).all()


@pytest.mark.parametrize(
    "spoil", [lambda d: d[:-1], lambda d: d[:3], lambda d: b"\2" + d[1:], lambda d: d[:-1] + b"?"]
)
def test_damaged_bytes_are_refused(spoil):
    with pytest.raises(GraphdepError, match="Cannot load a sparse weight table"):
        ClassWeights().from_bytes(spoil(trained()[0].to_bytes()))


@pytest.mark.parametrize(
    "gradient, classes", [([[1.0]], None), ([[np.nan] * 3], None), ([[1.0]], np.array([[3]]))]
)
def test_bad_updates_are_refused(gradient, classes):
    with pytest.raises(ValueError):
        ClassWeights(3).update(KEYS[None, :2], np.array(gradient), classes)


TEMPLATES = Templates(
    ["a.x", "a.x set", "a.x b[1].x e", "e", "set b.x e"], "ab", "x", ["e", "set"], sets=["set"]
)
TABLE = np.array([[5], [6], [5], [7]])


def hashed_rows():
    """Features, and a matrix that says which named features each row has."""
    rng = np.random.default_rng(2)
    slots, extras = rng.integers(-1, 4, (30, 2)), rng.integers(0, 8, (30, 2))
    values = [5, 6, 5, 7, None]
    named = []
    for (a, b), (e, members) in zip(slots.tolist(), extras.tolist()):
        row = {(0, values[a]), (2, values[a], values[b + 1] if b >= 0 else None, e), (3, e)}
        for bit in (1, 2, 4):
            row |= {(1, values[a], bit), (4, values[b], e, bit)} if members & bit else set()
        named.append(row)
    names = list(set().union(*named))
    return TEMPLATES.features(TABLE, slots, extras), np.array(
        [[n in r for n in names] for r in named]
    )


def trained_hashed():
    features, matrix = hashed_rows()
    table, dense = HashedWeights(20, LEARNING), DenseAdaGrad(matrix.shape[1])
    for gradient in np.random.default_rng(3).choice([-1, -0.3, 0, 0.5], (5, len(matrix))):
        table.update(features, gradient)
        table.finish_update()
        dense.step(gradient @ matrix)
    return table, features, matrix @ dense.weights, matrix @ dense.average()


def test_hashed_weights_follow_dense_adagrad_and_its_average():
    table, features, latest, average = trained_hashed()
    assert table.scores(features, training=True) == pytest.approx(latest, abs=1e-4)
    assert table.scores(features, training=False) == pytest.approx(average, abs=1e-2)


def test_hashed_weights_are_saved_exactly():
    table, features, _, _ = trained_hashed()
    expected = table.scores(features, training=False)
    assert (copy.deepcopy(table).scores(features, training=False) == expected).all()
    with pytest.raises(GraphdepError, match="saved with 20 bits, but the config says 12"):
        HashedWeights(12).from_bytes(table.to_bytes())
