"""Counts, and the percentages that come from them."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any


@dataclass(slots=True)
class Counts:
    """Numbers of items; in a randomisation test, arrays with a number for each trial."""

    correct: Any = 0
    gold: Any = 0
    system: Any = 0

    def __add__(self, other: Counts) -> Counts:
        return Counts(
            self.correct + other.correct, self.gold + other.gold, self.system + other.system
        )

    def __iadd__(self, other: Counts) -> Counts:
        self.correct += other.correct
        self.gold += other.gold
        self.system += other.system
        return self

    @property
    def precision(self) -> Any:
        return ratio(self.correct, self.system)

    @property
    def recall(self) -> Any:
        return ratio(self.correct, self.gold)

    @property
    def f1(self) -> Any:
        return ratio(2 * self.correct, self.gold + self.system)


class Tally:
    def __init__(self) -> None:
        self.measures: defaultdict[str, Counts] = defaultdict(Counts)
        self.relations: defaultdict[str, Counts] = defaultdict(Counts)
        self.roles: defaultdict[str, Counts] = defaultdict(Counts)
        # For entities and for supersenses, by label.
        self.stretches: dict[str, defaultdict[str, Counts]] = defaultdict(
            lambda: defaultdict(Counts)
        )


def ratio(part: Any, whole: Any) -> Any:
    """Zero where the whole is zero."""
    return part / (whole + (whole == 0))
