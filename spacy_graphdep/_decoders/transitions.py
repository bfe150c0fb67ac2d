"""Shift-reduce constituency parsing (zhu2013 §3) over plain arrays.

Sentences are rows of `bounds`: a first word and an end. A scorer maps states to a score for each
action. A state is a row of words, named by `SLOTS`, and then the labels of the `ITEMS`.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from .._arrays import Flags, Floats, Ints
from .._packing import offsets
from ._beam import Beams, CompiledScorer

SHIFT, UNARY, LEFT, RIGHT, FINISH, IDLE = "shift", "unary", "left", "right", "finish", "idle"
KINDS = (SHIFT, UNARY, LEFT, RIGHT, FINISH, IDLE)
# The stack's top four items, then the left, right and only children of the top two.
ITEMS = ["s0", "s1", "s2", "s3", "s0l", "s0r", "s0u", "s1l", "s1r", "s1u"]
# Their head words; the queue's front; words at the items' edges; outermost dependents.
SLOTS = [*ITEMS, "q0", "s0first", "s0last", "s1first", "s1last", "s2first", "s0ld", "s0rd", "s1rd"]
WORD = 1  # the label of an item that is no phrase; 0 stands for no item

Scorer = Callable[[Ints], Floats] | CompiledScorer


class Action(NamedTuple):
    """LEFT and RIGHT join two items, and name the one that is the head."""

    kind: str
    label: str = ""
    temporary: bool = False


class Derivations(NamedTuple):
    """Each sentence's actions, end to end."""

    bounds: Ints
    actions: Ints
    starts: Ints


class TransitionSystem:
    def __init__(
        self, actions: Iterable[Action], max_unaries: int, later: Iterable[Iterable[Action]] = ()
    ) -> None:
        """Whatever else the actions need, so that no state is a dead end, is added to them.

        Each group of `later` actions is numbered after all before it, as are its labels.
        """
        self.actions: list[Action] = []
        self.labels: list[str] = []
        for group in (actions, *later):
            known = {Action(*action) for action in group}
            if any(action.kind not in KINDS for action in known) or max_unaries < 0:
                raise ValueError(f"An action must be one of {KINDS}, and max_unaries not negative.")
            joined = {action.label for action in known if action.kind in (LEFT, RIGHT)}
            if not joined and not self.actions:
                raise ValueError("No action joins two items.")
            known |= {Action(kind, label) for kind in (LEFT, RIGHT) for label in joined}
            known |= {Action(SHIFT), Action(FINISH), Action(IDLE)}
            self.actions += sorted(known.difference(self.actions))
            self.labels += sorted({action.label for action in known} - {"", *self.labels})
        self.max_unaries = max_unaries
        self._numbers = {action: number for number, action in enumerate(self.actions)}
        self._table = np.array(
            [
                (KINDS.index(kind), self.labels.index(label) if label else -1, temporary)
                for kind, label, temporary in self.actions
            ],
            np.int32,
        )

    def derivations(self, bounds: Ints, sentences: Sequence[Sequence[Action]]) -> Derivations:
        """The sentences whose actions this system has, and whose unary chains it allows."""
        kept = [
            number
            for number, actions in enumerate(sentences)
            if all(map(self._numbers.__contains__, actions))
            and longest_unary_chain(actions) <= self.max_unaries
        ]
        numbers = [[self._numbers[action] for action in sentences[number]] for number in kept]
        actions = np.fromiter(chain.from_iterable(numbers), np.int32)
        return Derivations(_checked(bounds)[kept], actions, offsets(list(map(len, numbers))))

    def parse(
        self,
        bounds: Ints,
        scorer: Scorer,
        beam: int,
        *,
        gap: float = np.inf,
        normalise: bool = False,
    ) -> tuple[Ints, Floats]:
        """The (label, start, end) of the best trees' phrases in preorder, and each tree's score.

        A state that trails the best by more than `gap` is dropped.
        `normalise` turns each state's scores into log probabilities among its legal actions.
        """
        beams = self._beams(beam, gap=gap, normalise=normalise)
        beams.begin(np.ascontiguousarray(bounds, np.int32).reshape(-1, 2))
        beams.run(scorer)
        return beams.best()

    def replay(self, gold: Derivations) -> tuple[Ints, Flags]:
        """The state before each action, and which actions are legal there."""
        return self._beams(1).replay(*self._checked_gold(gold))

    def global_loss(
        self,
        gold: Derivations,
        scorer: Scorer,
        beam: int,
        *,
        early: bool,
        gap: float = np.inf,
        negligible: float = 1e-3,
    ) -> tuple[float, Ints, Floats]:
        """log Z(beam and gold) - score(gold), the states that it depends on, and its gradient.

        It is taken at the first step where the gold derivation is off the beam, if `early`, or
        else where it trails by most; and at the end if it stays on.
        """
        beams = self._beams(beam, gap, early=early)
        beams.begin(*self._checked_gold(gold))
        beams.run(scorer)
        return beams.gradient(negligible)

    def _beams(
        self, width: int, gap: float = np.inf, normalise: bool = False, early: bool = False
    ) -> Beams:
        if width < 1:
            raise ValueError(f"The beam must hold at least one state, not {width}.")
        idle = self._numbers[Action(IDLE)]
        return Beams(self._table, idle, self.max_unaries, width, gap, normalise, early)

    def _checked_gold(self, gold: Derivations) -> Derivations:
        bounds, actions, starts = gold
        if len(starts) != len(bounds) + 1 or starts[0] or starts[-1] != len(actions):
            raise ValueError("Each sentence needs a run of the actions.")
        if (np.diff(starts) < 1).any() or ((actions < 0) | (actions >= len(self.actions))).any():
            raise ValueError("A run of actions is empty, or an action is unknown.")
        return Derivations(_checked(bounds), actions, starts)


def longest_unary_chain(actions: Iterable[Action]) -> int:
    longest = run = 0
    for action in actions:
        run = run + 1 if action.kind == UNARY else 0
        longest = max(longest, run)
    return longest


def _checked(bounds: Ints) -> Ints:
    bounds = np.ascontiguousarray(bounds, np.int32).reshape(-1, 2)
    if (bounds[:, 0] < 0).any() or (bounds[:, 0] >= bounds[:, 1]).any():
        raise ValueError("A sentence must have at least one word.")
    return bounds
