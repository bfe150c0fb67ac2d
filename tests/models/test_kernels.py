"""The dense kernels against NumPy and Thinc, on each instruction set that this processor has."""

import numpy as np
import pytest
from thinc.api import Adam, RAdam

from spacy_graphdep._models.encoding.bilstm import BiLSTM
from spacy_graphdep._models.numerics import integers, kernels, recurrence, rounding, simd
from spacy_graphdep._models.numerics.adam import can_fuse, fused_step
from spacy_graphdep._models.numerics.integers import Rounded
from spacy_graphdep._models.numerics.rounding import is_worth_rounding, multiplier
from spacy_graphdep._models.numerics.table_rows import hashed_rows, slot_rows
from spacy_graphdep._models.numerics.word_rows import WordRows
from spacy_graphdep._models.params import dropout_mask
from spacy_graphdep._packing import block_cells, offsets


@pytest.fixture(autouse=True, params=simd.INSTRUCTION_SETS)
def instruction_set(request):
    np.random.seed(0)
    with simd.instruction_set(request.param):
        yield request.param


def floats(*shape):
    return np.random.normal(size=shape).astype("f")


@pytest.mark.parametrize("width", [32, 96, 224])
def test_recurrence_agrees_with_the_portable_one(width):
    model = BiLSTM(5, width).initialize()
    batch = floats(40, 5) * 30, offsets([9, 1, 6, 4, 4, 3, 6, 7])

    def run():
        Y, backprop = model(batch, True)
        return np.hstack([Y, backprop(np.ones_like(Y))])

    with simd.instruction_set("portable"):
        expected = run()
    np.testing.assert_allclose(run(), expected, atol=2e-5)


@pytest.mark.parametrize("shape", [(1, 1, 1), (7, 13, 50), (53, 96, 160), (27, 9, 113), (0, 8, 16)])
def test_an_integer_product_is_exact_on_what_rounding_keeps(shape):
    X = np.random.randint(-127, 128, shape[:2])
    W = np.random.randint(-63, 64, shape[1:])
    X[:, :2], W[:2] = 127, -63  # these set the scales, and are the nearest to overflowing
    b = floats(shape[2])
    np.testing.assert_allclose(Rounded(W.astype("f") / 4, b)(X * 2), X @ W / 2 + b, atol=0.01)
    with pytest.raises(ValueError, match="columns"):
        Rounded(W.astype("f"))(floats(2, 99))


@pytest.mark.parametrize("rows", [1, 2, 7])
@pytest.mark.parametrize("weight", [32, 33, -32, -33])
def test_sums_at_the_edge_of_sixteen_bits_are_exact(rows, weight):
    W = np.random.randint(-9, 10, (44, 48))
    W[0], W[8:16, 3], W[20:, 40] = 63, weight, weight
    X = np.full((rows, 44), 127)
    np.testing.assert_allclose(Rounded(W.astype("f"))(X), X @ W, atol=0.01)


@pytest.mark.parametrize("inputs", [95, 128, 300, 384])
@pytest.mark.parametrize("size", [0.2, 0.35, 0.5, 0.7, 1])
def test_long_runs_are_exact_whether_or_not_sixteen_bits_hold_them(inputs, size):
    """Some rows have the signs of some columns, which is where the bound on a sum is tight."""
    X = np.rint(127 * size * np.random.choice([-1, 1], (17, inputs)))
    W = np.rint(63 * size * np.random.choice([-1, 1], (inputs, 40)))
    X[7:9], W[:, 20:] = X[7:9] // 8, W[:, 20:] // 4
    for row, column in ((0, 0), (5, 3), (14, 39), (16, 17)):
        X[row] = abs(X[row]) * np.sign(W[:, column]) * (-1) ** row
    X[:, 0], W[0] = 127, 63
    assert np.array_equal(Rounded(W.astype("f"))(X), X @ W)


@pytest.mark.parametrize("outputs", [1, 5, 130])
def test_a_product_of_rows_where_they_lie_is_that_of_their_copy(outputs):
    arrays, tokens = [floats(40, 100), floats(31, 100)], np.arange(1, 71, dtype=np.int32)
    multiply = multiplier(W := floats(100, outputs), b := floats(outputs), False)
    for index in (slice(None), slice(4, 4), np.array([69, 3, 3], np.int32)):
        rows, copy = (WordRows(arrays, tokens, copies).some(index) for copies in (False, True))
        assert isinstance(rows, WordRows) and np.array_equal(multiply(rows), multiply(copy))
        np.testing.assert_allclose(multiply(rows), copy @ W + b, atol=1 if outputs > 5 else 1e-4)


def test_input_gates_by_type_are_those_by_word():
    model, starts = BiLSTM(50, 96).initialize(), offsets(np.random.randint(1, 30, 60))
    types = np.random.randint(0, 70, starts[-1]).astype(np.int32)
    X = floats(70, 50)[types]
    assert np.array_equal(model.predict((X, starts, types)), model.predict((X, starts)))
    directions = [(Rounded(floats(50, 192)), Rounded(floats(48, 192)))] * 2
    with pytest.raises(IndexError, match="type"):
        integers.bilstm(X[:69], starts, directions, types)


@pytest.mark.parametrize("partners", [1, 2])
@pytest.mark.parametrize("width", [7, 64, 200])
def test_a_hidden_layer_in_one_pass(partners, width):
    E, left, right = floats(11, width), floats(3, 2 * width), floats(5, 2 * width)
    keys = np.random.randint(0, 2**63, (9, 4)).astype(np.uint64) * np.uint64(2)
    pairs = np.random.randint(0, [3, *[5] * partners], (9, 1 + partners)).astype(np.int32)
    sums = E[hashed_rows(keys, len(E))].sum(axis=1)
    a, c = np.hsplit(left[pairs[:, 0]], 2)
    for b, d in (np.hsplit(right[rows], 2) for rows in pairs.T[1:]):
        sums += a + b + c * d
    found = kernels.pair_hidden(E, keys, left, right, pairs, 0.25)
    np.testing.assert_allclose(found, np.maximum(sums, sums / 4), atol=1e-5)
    with pytest.raises(IndexError):
        kernels.pair_hidden(E, keys, left, right, pairs + 5, 0.25)


@pytest.mark.parametrize("width", [3, 96, 101])
def test_row_products(width):
    vectors, table = floats(6, width), floats(9, width)
    rows = np.random.randint(-1, 9, (6, 4)).astype(np.int32)
    expected = np.einsum("ik,ijk->ij", vectors, table[rows]) * (rows >= 0)
    np.testing.assert_allclose(kernels.row_products(vectors, table, rows), expected, atol=1e-4)
    with pytest.raises(IndexError):
        kernels.row_products(vectors, table, rows + 9)


def test_wide_weights_have_eight_bits_where_no_sum_can_overflow(instruction_set):
    X, W = np.full((3, 40), 127), np.random.randint(100, 128, (40, 20))
    W[0] = 127
    error = np.abs(Rounded(W.astype("f"), wide=True)(X) - X @ W).max()
    assert 0 < error < 0.01 * (X @ W).min() if instruction_set == "avx2" else error == 0
    with pytest.raises(ValueError, match="overflow"):
        Rounded(np.ones((integers.MAX_INPUTS + 1, 1), "f"))


def test_dithering_keeps_the_sum_of_values_that_round_to_zero():
    W, X = np.full((1000, 2), [0.1, -0.3], "f"), np.ones((1, 1000), "f")
    W[0] = 63
    np.testing.assert_allclose(Rounded(W)(X), [[63, 63]], rtol=1e-5)
    np.testing.assert_allclose(Rounded(W, dithered=True)(X), X @ W, atol=12)


def test_training_in_integers_finds_nearly_the_gradient_of_the_floats(monkeypatch):
    model, starts = BiLSTM(70, 96).initialize(), offsets(np.random.randint(1, 30, 40))
    X, dY = floats(starts[-1], 70), floats(starts[-1], 96)

    def run():
        Y, backprop = model((X, starts), True)
        found = [Y, backprop(dY), *(model.get_grad(name).copy() for name in "WUb")]
        for name in "WUb":
            model.get_grad(name).fill(0)
        return found

    rounded = run()
    monkeypatch.setattr(rounding, "MIN_TRAINING_ROWS", len(X) + 1)
    for near, exact in zip(rounded, run()):
        error = np.linalg.norm(near - exact) / np.linalg.norm(exact)
        assert 0 < error < 0.05 if integers.are_fast() else error == 0


def test_prediction_in_integers_is_near_that_in_floats_and_ignores_the_batch():
    model = BiLSTM(50, 96).initialize()
    X, starts = floats(60, 50), offsets([9, 1, 6, 4, 4, 3, 6, 7, 20])
    Y = model.predict((X, starts))
    assert is_worth_rounding(model.get_param("W")) == integers.are_fast()
    np.testing.assert_allclose(Y, model((X, starts), True)[0], atol=0.03)
    alone = model.predict((X[10:16], offsets([6])))
    np.testing.assert_allclose(alone, Y[10:16], atol=0 if integers.are_fast() else 1e-5)


@pytest.mark.parametrize("scale", [1, 3000])
def test_integer_lstm_is_exact_where_rounding_loses_nothing(scale):
    """Without recurrent weights, only the activations differ from those of the floats."""
    lengths = np.random.randint(1, 40, 55)  # more sequences than one block has rows
    X, W = (np.random.randint(-9, 10, shape).astype("f") for shape in ((sum(lengths), 9), (9, 384)))
    X[:, 0], W[0], X[:, 1], W[1] = 127, 0, 0, 63
    W, b, starts = W * np.float32(scale / 64), floats(384), offsets(lengths)
    expected, _ = recurrence.forward(X @ W + b, np.zeros((2, 12, 48, 16), "f"), starts)
    halves = zip(np.hsplit(W, 2), np.split(b, 2))
    directions = [(Rounded(*half), Rounded(np.zeros((48, 192), "f"))) for half in halves]
    np.testing.assert_allclose(integers.bilstm(X, starts, directions), expected, atol=5e-4)


def test_rounded_weights_follow_an_update():
    X, W, b = floats(3, 100), floats(100, 200) / 10, floats(200)
    for change in (0, 0.1):
        W += change
        np.testing.assert_allclose(multiplier(W, b, False)(X), X @ W + b, atol=0.1)


@pytest.mark.parametrize("width", [8, 24, 32])
def test_products_and_sums_of_rows(width):
    table, rows = floats(9, width), np.random.randint(9, size=(30, 3)).astype("i")
    expected = table[rows].prod(axis=1).sum(axis=1)
    np.testing.assert_allclose(kernels.products(table, rows), expected, atol=1e-4)
    d_out, d_table = floats(30), np.zeros_like(table)
    for factor in range(3):
        others = table[np.delete(rows, factor, axis=1)].prod(axis=1)
        np.add.at(d_table, rows[:, factor], others * d_out[:, None])
    np.testing.assert_allclose(kernels.backprop_products(table, rows, d_out), d_table, atol=1e-4)
    rows[::2, 1] = -1
    expected = (table[rows] * (rows >= 0)[..., None]).sum(axis=1)
    np.testing.assert_allclose(kernels.sum_rows(table, rows), expected, atol=1e-5)
    with pytest.raises(IndexError):
        kernels.products(table, rows)
    with pytest.raises(IndexError):
        kernels.sum_rows(table[:4], rows)


@pytest.mark.parametrize("shape", [(1, 1), (3, 7), (5, 48), (0, 4)])
def test_functions_of_rows(shape):
    X, signs = floats(*shape) * 5, floats(*shape)
    exps = np.exp(X - X.max(axis=1, keepdims=True))
    np.testing.assert_allclose(kernels.softmax(X), exps / exps.sum(1, keepdims=True), atol=1e-6)
    leaked = kernels.scale_where_negative(X.copy(), signs, 0.25)
    np.testing.assert_array_equal(leaked, np.where(signs > 0, X, X / 4))
    scales = 1 / np.sqrt(X.var(axis=1) + 0.01)
    expected = (X - X.mean(axis=1, keepdims=True)) * scales[:, None]
    np.testing.assert_allclose(kernels.normalise_rows(X, 0.01), scales, rtol=1e-5)
    np.testing.assert_allclose(X, expected, atol=1e-5)


def test_terms_of_pairs():
    left, right, sums = floats(3, 26), floats(5, 26), floats(4, 13)
    pairs = np.array([[0, 4], [2, 4], [2, 0], [1, 1]], np.int32)
    (a, c), (b, d) = np.hsplit(left[pairs[:, 0]], 2), np.hsplit(right[pairs[:, 1]], 2)
    expected = sums + a + b + c * d
    kernels.add_pair_terms(sums, left, right, pairs)
    np.testing.assert_allclose(sums, expected, atol=1e-5)
    with pytest.raises(IndexError):
        kernels.add_pair_terms(sums, right, left, pairs)


@pytest.mark.parametrize("clip", [0.0, 0.5, 100.0])
def test_fused_adam_equals_thincs(clip):
    ours, theirs = (Adam(0.01, L2=0.1, grad_clip=clip, use_averages=False) for _ in range(2))
    assert can_fuse(ours) and not can_fuse(RAdam(0.01))
    weights = floats(7, 5)
    expected = weights.copy()
    for _ in range(5):
        gradient = floats(7, 5)
        expected, _ = theirs((0, "W"), expected, gradient.copy())
        weights, gradient = fused_step(ours, (0, "W"), weights, gradient)
        assert not gradient.any()
    np.testing.assert_allclose(weights, expected, atol=1e-6)
    np.testing.assert_allclose(ours.mom2[0, "W"], theirs.mom2[0, "W"], rtol=1e-4)


def test_dropout_masks_are_independent():
    first, second = (dropout_mask(0.25, 400, 100) for _ in range(2))
    assert set(first.ravel()) == {0, np.float32(4 / 3)}
    assert first.mean() == pytest.approx(1, abs=0.01)
    for left, right in ((first, second), (first[1:], first[:-1]), (first[:, 1:], first[:, :-1])):
        assert abs(np.corrcoef(left.ravel(), right.ravel())[0, 1]) < 0.02


def test_hidden_states_in_one_call_equal_the_separate_steps():
    embeddings, table, slots = floats(11, 24), floats(10, 24), np.array([2, 0], np.int32)
    keys = np.random.randint(2**64, size=(6, 3), dtype=np.uint64)
    states = np.random.randint(-1, 5, (6, 3)).astype(np.int32)
    sums = kernels.sum_rows(embeddings, hashed_rows(keys, 11))
    sums = kernels.sum_rows(table, slot_rows(states, slots), sums)
    hidden = kernels.HiddenStates(embeddings, table, slots.tolist(), 0.25)
    np.testing.assert_allclose(hidden(keys, states), np.maximum(sums, sums / 4), atol=1e-6)
    with pytest.raises(ValueError, match="lacks"):
        hidden(keys, states + 6)
    later = kernels.HiddenStates(embeddings, table, slots.tolist(), 0.25, first=7)
    assert (later(keys, np.where(states < 0, -1, states + 7)) == hidden(keys, states)).all()
    with pytest.raises(ValueError, match="lacks"):
        later(keys, np.abs(states))


@pytest.mark.parametrize("width", [1, 7, 24, 128, 251])
def test_rows_are_summed_at_any_width(width):
    table, rows = floats(9, width), np.random.randint(-1, 9, (5, 4)).astype(np.int32)
    expected = (table[rows] * (rows >= 0)[..., None]).sum(axis=1)
    np.testing.assert_allclose(kernels.sum_rows(table, rows), expected, atol=1e-5)
    np.testing.assert_allclose(kernels.sum_rows(table, rows, -expected), 0, atol=1e-5)


@pytest.mark.parametrize("width", [8, 48])
def test_arc_blocks_equal_a_product_for_each_cell(width):
    starts = offsets([1, 6, 3])
    queries, heads = floats(10, width), floats(10, 2 * width)[:, width:]
    root, biases = floats(width), floats(5)
    deps, others = block_cells(starts)
    keys, distances = np.where(deps == others, 10, others), (others - deps).clip(-2, 2) + 2
    table = np.vstack([heads, root])
    blocks = kernels.ArcBlocks(queries, heads, root, biases, starts)
    expected = (queries[deps] * table[keys]).sum(axis=1) + biases[distances]
    np.testing.assert_allclose(blocks.scores(), expected, atol=1e-4)
    d_scores = floats(len(deps))
    d_queries, d_table = np.zeros_like(queries), np.zeros_like(table)
    np.add.at(d_queries, deps, d_scores[:, None] * table[keys])
    np.add.at(d_table, keys, d_scores[:, None] * queries[deps])
    expected = d_queries, d_table[:-1], d_table[-1], np.bincount(distances, d_scores)
    for found, wanted in zip(blocks.gradients(d_scores), expected, strict=True):
        np.testing.assert_allclose(found, wanted, atol=1e-4)
    with pytest.raises(ValueError, match="starts"):
        kernels.ArcBlocks(queries, heads, root, biases, offsets([5, 6]))


@pytest.mark.parametrize("joined", [False, True])
def test_pair_features(joined):
    vectors, pairs = floats(5, 6), np.array([[0, 4], [2, 2], [4, 1]], np.int32)
    left, right = vectors[pairs[:, 0], :3], vectors[pairs[:, 1], 3:]
    found = kernels.pair_features(vectors, pairs, joined, spare=1)
    assert (found[:, :-1] == np.hstack([left, right, left * right * joined])).all()
    with pytest.raises(IndexError):
        kernels.pair_features(vectors, pairs + 1, joined)


def test_word_rows_are_those_of_the_joined_arrays():
    arrays = [floats(3, 4), floats(0), floats(1, 4), floats(4, 4)]
    tokens, some = np.array([0, 2, 4, 7], np.int32), np.array([3, 0], np.int32)
    rows, expected = WordRows(arrays, tokens), np.vstack([arrays[0], *arrays[2:]])[tokens]
    for index in (slice(None), slice(1, 9), slice(3, 1), some):
        assert np.array_equal(rows[index], expected[index])
    rows[some] = values = floats(2, 4)
    assert (arrays[3][3] == values[0]).all() and (arrays[0][0] == values[1]).all()
    for bad in (
        lambda: rows[some + 1],
        lambda: rows[some - 1],
        lambda: WordRows(arrays, tokens + 1),
    ):
        with pytest.raises(IndexError):
            bad()


def test_choice_loss_equals_the_sums_in_doubles():
    starts = offsets([1, 3, 16, 37, 70, 5, 5])
    scores, allowed = 9 * floats(starts[-1]), np.random.random(starts[-1]) < 0.2
    scores[[6, 50]], allowed[[1, 7, 20, 126]], allowed[-10:] = (
        -np.inf,
        True,
        [False] * 5 + [True] * 5,
    )
    loss, gradient = kernels.choice_loss(scores, starts, allowed)
    expected, total = np.zeros(len(scores)), 0
    for run in map(slice, starts[1:5], starts[2:6]):
        for sign, own in ((1, scores[run]), (-1, np.where(allowed[run], scores[run], -np.inf))):
            total += sign * (log_z := np.logaddexp.reduce(own.astype("d")))
            expected[run] += sign * np.exp(own - log_z)
    assert loss == pytest.approx(total, abs=1e-4)
    np.testing.assert_allclose(gradient, expected, atol=1e-5)
