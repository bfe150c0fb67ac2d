"""The shift-reduce system: its oracle, its legal actions, and its search against enumeration."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_graphdep._annotations.brackets import Bracket, category, nested, rooted
from spacy_graphdep._annotations.heads import by_dependencies, choose_head_rules
from spacy_graphdep._decoders.transitions import (
    FINISH,
    IDLE,
    LEFT,
    RIGHT,
    SHIFT,
    SLOTS,
    UNARY,
    Action,
    TransitionSystem,
    longest_unary_chain,
)
from spacy_graphdep._pipeline.constituency.oracle import oracle
from spacy_graphdep._training.treebanks import read_training_sentences


def system_of(labels, max_unaries):
    joins = [Action(*action) for action in product((LEFT, RIGHT), labels, (False, True))]
    return TransitionSystem([*joins, *(Action(UNARY, label) for label in labels)], max_unaries)


def derivation(system, length, actions):
    return system.derivations([[0, length]], [actions])


def legal_after(system, length, actions):
    """What may follow. Replay shows the state before an action, so one that is legal is added."""
    for last in system.actions:
        try:
            legal = system.replay(derivation(system, length, [*actions, last]))[1]
        except ValueError:
            continue
        if len(legal):
            return [action for action, allowed in zip(system.actions, legal[-1]) if allowed]
    return []


def all_derivations(system, length):
    waiting = [[]]
    while waiting:
        actions = waiting.pop()
        if actions[-1:] == [Action(FINISH)]:
            yield actions
        else:
            waiting += [[*actions, action] for action in legal_after(system, length, actions)]


def tree_of(actions):
    """The brackets that actions build, by a plain stack machine."""
    stack, words = [], 0
    for kind, label, temporary in actions[:-1]:
        if kind == SHIFT:
            stack.append((words, words := words + 1, []))
            continue
        children = [stack.pop() for _ in range(1 if kind == UNARY else 2)][::-1]
        start, end = children[0][0], children[-1][1]
        own = [] if temporary else [Bracket(label, start, end)]
        stack.append((start, end, own + [b for child in children for b in child[2]]))
    ((_, _, brackets),) = stack
    return brackets


def parsed(system, length, scorer, beam, **options):
    phrases, scores = system.parse([[0, length]], scorer, beam, **options)
    return [Bracket(system.labels[label], *span) for label, *span in phrases.tolist()], scores[0]


class RandomScorer:
    """A row of scores for each distinct state."""

    def __init__(self, system, seed):
        self.rows, self.width = {}, len(system.actions)
        self.chance = np.random.default_rng(seed)

    def row(self, state):
        return self.rows.setdefault(state.tobytes(), self.chance.normal(size=self.width))

    def __call__(self, states):
        return np.array([self.row(state) for state in states])


def total(system, length, actions, scorer, steps=0, normalise=False):
    padded = [*actions, *[Action(IDLE)] * (steps - len(actions))]
    gold = derivation(system, length, padded)
    states, legal = system.replay(gold)
    scores = scorer(states)
    if normalise:
        scores -= np.logaddexp.reduce(np.where(legal, scores, -np.inf), axis=1, keepdims=True)
    return scores[np.arange(len(scores)), gold.actions].sum()


@given(st.integers(1, 9), st.integers(0, 2), st.data())
def test_any_legal_actions_end_in_a_tree(length, max_unaries, data):
    system, actions = system_of("AB", max_unaries), []
    while actions[-1:] != [Action(FINISH)]:
        actions.append(data.draw(st.sampled_from(legal_after(system, length, actions))))
        assert len(actions) <= (2 * length - 1) * (1 + max_unaries) + 1
    tree = tree_of(actions)
    assert nested(tree, length) == tree and longest_unary_chain(actions) <= max_unaries
    assert length == 1 or tree[0][1:] == (0, length)
    assert legal_after(system, length, actions) == [Action(IDLE)]


def test_each_headed_tree_has_one_derivation():
    # Over 4 words: 4 flat trees, 5 * 2 * 3 with a phrase of three children, 5 * 8 binary ones.
    assert len(list(all_derivations(system_of("A", 0), 4))) == 4 + 30 + 40


@pytest.mark.parametrize("normalise", [False, True])
@pytest.mark.parametrize(("labels", "unaries", "length"), [("AB", 2, 1), ("AB", 0, 3), ("A", 1, 3)])
def test_a_wide_beam_equals_enumeration(labels, unaries, length, normalise):
    system = system_of(labels, unaries)
    every = list(all_derivations(system, length))
    steps = max(map(len, every))
    for seed in range(3):
        scorer = RandomScorer(system, seed)
        scores = [total(system, length, each, scorer, steps, normalise) for each in every]
        tree, score = parsed(system, length, scorer, 5000, normalise=normalise)
        assert score == pytest.approx(max(scores), abs=1e-4)
        assert tree == tree_of(every[np.argmax(scores)])


@pytest.mark.parametrize("gap", [0.5, 3, 30])
def test_a_narrow_beam_equals_one_that_weighs_every_action(gap):
    system, chance = system_of("AB", 1), RandomScorer(system_of("AB", 1), 2)

    def scorer(states):
        return 6 * chance(states)

    def score(actions):
        return total(system, 5, actions, scorer, normalise=True)

    beam = [[]]
    while not {Action(FINISH)} & set(beam[0]):
        longer = [[*past, action] for past in beam for action in legal_after(system, 5, past)]
        beam = sorted(longer, key=score, reverse=True)[:3]
        beam = [actions for actions in beam if score(actions) >= score(beam[0]) - gap]
    tree, best = parsed(system, 5, scorer, 3, gap=gap, normalise=True)
    assert tree == tree_of(beam[0]) and best == pytest.approx(score(beam[0]), abs=1e-3)


def test_a_gap_of_zero_is_greedy_search():
    system = system_of("AB", 1)
    scorer = RandomScorer(system, 1)
    greedy, wide = (parsed(system, 7, scorer, beam) for beam in (1, 50))
    assert parsed(system, 7, scorer, 50, gap=0) == greedy != wide


def test_with_a_wide_beam_the_global_loss_is_a_crfs():
    system = system_of("A", 1)
    every, scorer = list(all_derivations(system, 2)), RandomScorer(system, 0)
    scores = [total(system, 2, each, scorer, max(map(len, every))) for each in every]
    loss, _, _ = system.global_loss(derivation(system, 2, every[3]), scorer, 500, early=False)
    assert loss == pytest.approx(np.logaddexp.reduce(scores) - scores[3], abs=1e-4)


@pytest.mark.parametrize("early", [False, True])
@pytest.mark.parametrize("beam", [1, 3, 500])
def test_the_global_gradient_equals_finite_differences(beam, early):
    system = system_of("AB", 1)
    tree = [Bracket("A", 0, 3), Bracket("B", 0, 1)]
    gold = derivation(system, 3, oracle(tree, "xyz", lambda *_: 1))
    scorer = RandomScorer(system, 2)

    def loss():
        return system.global_loss(gold, scorer, beam, early=early, negligible=0)

    _, states, gradient = loss()
    directions = RandomScorer(system, 3)
    expected = (gradient * directions(states)).sum()
    losses = []
    for step in (1e-3, -2e-3):
        for key in scorer.rows:
            scorer.rows[key] += step * directions.row(np.frombuffer(key, np.int32))
        losses.append(loss()[0])
    assert abs(expected) > 0.05
    assert (losses[0] - losses[1]) / 2e-3 == pytest.approx(expected, abs=0.01)


def test_early_update_stops_at_the_first_fall_and_max_violation_at_the_worst():
    system = system_of("A", 1)
    gold = derivation(system, 3, oracle([Bracket("A", 0, 3)], "xyz", lambda *_: 2))
    row = np.array([action.kind == UNARY for action in system.actions]) * 3.0

    def loss(early):
        return system.global_loss(gold, lambda s: np.tile(row, (len(s), 1)), 1, early=early)[0]

    assert loss(True) == pytest.approx(np.logaddexp(0, 3))
    assert loss(False) >= 9


def test_a_state_shows_its_items():
    system = system_of("AB", 1)
    tree = [Bracket("A", 0, 4), Bracket("B", 0, 2), Bracket("B", 2, 3)]
    actions = oracle(tree, "wxyz", lambda _, children: len(children) - 1)
    states, _ = system.replay(derivation(system, 4, actions))
    state = dict(zip(SLOTS, states[actions.index(Action(UNARY, "B")) + 1].tolist()))
    present = {slot: word for slot, word in state.items() if word >= 0}
    assert present == {
        **{"s0": 2, "s0u": 2, "s0first": 2, "s0last": 2, "q0": 3},
        **{"s1": 1, "s1l": 0, "s1r": 1, "s1first": 0, "s1last": 1},
    }


def test_bad_arguments_are_refused():
    system = system_of("A", 1)
    with pytest.raises(ValueError, match="NaN"):
        parsed(system, 2, lambda states: RandomScorer(system, 0)(states) * np.nan, 2)
    with pytest.raises(ValueError, match="shape"):
        parsed(system, 2, lambda states: np.zeros((len(states), 2)), 2)
    with pytest.raises(ValueError, match="at least one word"):
        parsed(system, 0, RandomScorer(system, 0), 2)


@pytest.mark.parametrize("heads", ["rules", "dependencies"])
def test_the_oracle_rebuilds_every_training_tree(data_dir, heads):
    folder, rules = data_dir / "en_ewt", choose_head_rules("en")
    trees, runs = [], []
    for sentence in read_training_sentences(folder / "train.conllu", str(folder / "train.ptb")):
        if sentence.brackets is not None:
            local = [head - 1 if head else word for word, head in enumerate(sentence.heads)]
            choose = rules if heads == "rules" else by_dependencies(local)
            runs.append(oracle(sentence.brackets, sentence.xpos, choose))
            brackets = rooted(sentence.brackets, len(sentence))
            trees.append([Bracket(category(label), *span) for label, *span in brackets])
    assert len(trees) > 11_000 and list(map(tree_of, runs)) == trees
    system = TransitionSystem({a for run in runs for a in run}, max(map(longest_unary_chain, runs)))
    gold = system.derivations([(0, tree[0].end) for tree in trees], runs)
    assert system.replay(gold)[1][np.arange(sum(map(len, runs))), gold.actions].all()
