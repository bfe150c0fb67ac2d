"""What the parser asks of a scorer. Dense and sparse scorers answer alike, and their scores add.

A scorer is a Thinc model from `Words` to a `Scoring`, whose stages the parser calls in the order
below. Each stage returns scores and a callback that takes the loss's gradient with respect to
them. The model's own callback is called last, once, with None.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from .._arrays import Flags, Floats, Ints
from .words import Words

if TYPE_CHECKING:
    from .._decoders.parts import BaseChart

Scores = tuple[Floats, Callable[[Floats], None]]


def ignore(gradient: object) -> None:
    """The callback of what learns nothing from a loss."""


@dataclass(frozen=True)
class GoldTrees:
    """What is known of a batch's words; -1 stands for unknown."""

    words: Words
    starts: Ints  # each sentence's first word, then the number of words
    boundaries: Ints  # 1 where a sentence starts, 0 where none does
    tags: Ints
    heads: Ints  # after lifting; the root is its own head
    labels: Ints
    # These also tell of the words that have a choice.
    allowed_tags: Flags  # (words, tags)
    allowed_heads: Flags  # a block [dependent, head] for each sentence, end to end


@dataclass(frozen=True)
class ScorerSetup:
    """What a scorer is initialised with, as Thinc's `Y`."""

    tags: Sequence[tuple[str, str]]  # (UPOS, XPOS); either may be empty
    labels: Sequence[str]
    kinds: Sequence[str]  # the kinds of part that the parser's settings call for
    relabel: bool
    gold: Callable[[], GoldTrees]  # the whole training set


class Scoring(Protocol):
    """One scorer's work on one batch."""

    def boundaries(self) -> Scores:
        """For each word, the log odds that it starts a sentence."""

    def tags(self, starts: Ints) -> Scores:
        """First pass: (words, tags), to be normalised by row."""

    def heads(self, best_tags: Ints) -> Scores:
        """First pass: an n by n block [dependent, head] for each sentence, end to end."""

    def parts(self, chart: BaseChart) -> Scores:
        """Second pass: a score for each of the chart's parts, first-pass evidence included."""

    def labels(self, heads: Ints, deps: Ints, tags: Ints, bigrams: bool = True) -> Scores:
        """(arcs, labels), given each word's tag. Without `bigrams`, each end is seen alone."""

    def relabels(self, heads: Ints, labels: Ints, tags: Ints) -> Scores:
        """(words, labels) to add to `labels`, from the labels of each word's own children."""
