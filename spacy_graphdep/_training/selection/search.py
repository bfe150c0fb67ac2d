"""The greedy search: rounds of additions and drops, each kept if the dev score pays for it."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .groups import Group, Template

CANDIDATES_A_ROUND = 6
DROPS_A_ROUND = 12
# One template moves the score little more than chance does, so a few are first tried together.
BLOCK = 3

# From the present templates and those that are ruled out, the best so many candidates.
Proposer = Callable[[Sequence[Template], set[Template], int], list[Template]]


class Move(NamedTuple):
    add: tuple[Template, ...] = ()
    drop: tuple[Template, ...] = ()


@dataclass
class GreedySearch:
    """A move is kept if it raises `score - min_gain * len(templates)`; a drop also on a tie.

    No template is added twice, so the search ends. `to_json` holds all that it needs to go on.
    """

    templates: list[Template]
    score: float
    min_gain: float
    first_score: float
    trials: int = 0
    moves: list[Move] = field(default_factory=list)  # the rest of this round
    tried: list[Template] = field(default_factory=list)  # as candidates, or dropped
    needed: list[Template] = field(
        default_factory=list
    )  # not worth dropping, since the last change
    turns: list[Template] = field(
        default_factory=list
    )  # whose drop has been tried, the latest last

    def next_moves(self, propose: Proposer, most: int) -> list[Move]:
        """Up to `most` moves to try on the present templates; none when the search is over."""
        if not self.moves:
            ruled_out = {*self.tried, *self.templates}
            new = propose(self.templates, ruled_out, CANDIDATES_A_ROUND)
            self.tried += new
            self.moves = [Move(tuple(new[at : at + BLOCK])) for at in range(0, len(new), BLOCK)]
            turn = {each: at for at, each in enumerate(self.turns)}
            due = [each for each in self._droppable() if each not in self.needed]
            due.sort(key=lambda each: turn.get(each, -1))
            self.moves += [Move(drop=(each,)) for each in due[:DROPS_A_ROUND]]
        return self.moves[:most]

    def after(self, move: Move) -> list[Template]:
        return [*(each for each in self.templates if each not in move.drop), *move.add]

    def settle(self, score: float) -> bool:
        """Take the score of the first of the next moves, and return whether the move is kept."""
        move = self.moves.pop(0)
        self.trials += 1
        gain = round(score - self.score - self.min_gain * (len(move.add) - len(move.drop)), 9)
        self.turns = [*(each for each in self.turns if each not in move.drop), *move.drop]
        if gain > 0 or gain == 0 and move.drop:
            self.templates, self.score, self.needed = self.after(move), score, []
            self.tried += move.drop
            droppable = set(self._droppable())
            self.moves = [later for later in self.moves if droppable.issuperset(later.drop)]
            return True
        self.needed += move.drop
        if len(move.add) > 1:
            self.moves += [Move((each,)) for each in move.add]
        return False

    def _droppable(self) -> list[Template]:
        sizes = Counter(each.group for each in self.templates)
        return [each for each in self.templates if sizes[each.group] > 1]

    def to_json(self) -> dict[str, Any]:
        lists = {name: list(map(str, getattr(self, name))) for name in _LISTS}
        moves = [[list(map(str, side)) for side in move] for move in self.moves]
        return {**vars(self), **lists, "moves": moves}

    @classmethod
    def from_json(cls, saved: dict[str, Any], groups: Mapping[str, Group]) -> GreedySearch:
        def read(lines: list[str]) -> list[Template]:
            return [groups[name].template(line) for name, line in (s.split(":") for s in lines)]

        moves = [Move(tuple(read(add)), tuple(read(drop))) for add, drop in saved["moves"]]
        return cls(**{**saved, **{name: read(saved[name]) for name in _LISTS}, "moves": moves})


_LISTS = ("templates", "tried", "needed", "turns")
