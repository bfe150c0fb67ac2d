from itertools import product

import highspy
import numpy as np
import pytest

from spacy_graphdep._decoders.assignment import assign_roles


def problem(seed, words, roles):
    chance = np.random.default_rng(seed)
    probs = chance.dirichlet(chance.uniform(0.3, 3, roles), words).astype("f")
    unique = chance.random(roles) < 0.8
    unique[0] = False
    return probs, unique, np.float32(chance.choice([0, 0.1, 0.3]))


def solve(probs, unique, threshold, method="ilp"):
    return assign_roles(probs, [0, len(probs)], unique, threshold, method).tolist()


def value(probs, unique, threshold, labels):
    chosen = probs[np.arange(len(probs)), labels]
    repeated = any(labels.count(role) > 1 for role in np.flatnonzero(unique))
    if repeated or ((chosen < threshold) & (np.array(labels) > 0)).any():
        return -np.inf
    return np.log(chosen.astype("d")).sum()


def test_ilp_equals_enumeration():
    for seed in range(60):
        case = problem(seed, 4, 4)
        best = max(value(*case, list(labels)) for labels in product(range(4), repeat=4))
        assert value(*case, solve(*case)) == pytest.approx(best)


def test_ilp_equals_a_real_solver_and_greedy_is_feasible():
    beaten = 0
    for seed in range(60):
        probs, unique, threshold = case = problem(seed, 3 + seed % 9, 3 + seed % 7)
        solver = highspy.Highs()
        solver.silent()
        solver.setOptionValue("mip_rel_gap", 0.0)
        x = np.array([[solver.addBinary() for _ in row] for row in probs])
        for row in x:
            solver.addConstr(sum(row) == 1)
        for role in np.flatnonzero(unique):
            solver.addConstr(sum(x[:, role]) <= 1)
        for unlikely in x[:, 1:][probs[:, 1:] < threshold]:
            solver.addConstr(unlikely == 0)
        solver.maximize(sum(float(w) * v for w, v in zip(np.log(probs.astype("d")).flat, x.flat)))
        best = solver.getObjectiveValue()
        assert value(*case, solve(*case)) == pytest.approx(best, abs=1e-5)
        greedy = value(*case, solve(*case, "greedy"))
        assert -np.inf < greedy <= best + 1e-5
        beaten += greedy < best - 1e-3
    assert beaten


def test_the_three_methods_on_one_case():
    probs = np.array([[0.05, 0.5, 0.45], [0.1, 0.48, 0.42 - 0.4], [0.3, 0.1, 0.6]], "f")
    unique = np.array([False, True, False])
    assert solve(probs, unique, 0.3, "ilp") == [2, 1, 2]
    assert solve(probs, unique, 0.3, "greedy") == [1, 0, 2]
    assert solve(probs, unique, 0.3, "simple") == [1, 0, 2]
    probs[1] = [0.3, 0.7, 0]
    assert solve(probs, unique, 0.3, "simple") == [1, 1, 2]


def test_predicates_are_solved_apart():
    probs = np.array([[0.1, 0.9]] * 3, "f")
    assert assign_roles(probs, [0, 1, 1, 3], [False, True], 0.3, "ilp").sum() == 2


@pytest.mark.parametrize(
    ("probs", "starts", "method", "message"),
    [
        ([[np.nan, 1]], [0, 1], "ilp", "finite"),
        ([[0, 1]], [0, 2], "ilp", "starts"),
        ([[0, 1]], [0, 1], "lp", "unknown method"),
    ],
)
def test_bad_input(probs, starts, method, message):
    with pytest.raises(ValueError, match=message):
        assign_roles(np.array(probs, "f"), starts, [False, True], 0.3, method)
