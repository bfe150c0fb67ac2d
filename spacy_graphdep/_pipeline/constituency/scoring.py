"""What the constituency parser asks of its scorers, in the manner of `scoring.py`."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from ..._arrays import Ints
from ..._decoders.transitions import Scorer
from ..._models.scoring import Scores
from ..._models.words import Words
from .stack_atoms import StackAtoms, StateKeys, stack_templates

# zhu2013 table 3.
LEXICON_TEMPLATES = [
    "fL(s1,s0)",
    "fL(s1,s0) s1.tag s0.tag",
    "fR(s1,s0)",
    "fR(s1,s0) s1.tag s0.tag",
    "fL(s1,q0)",
    "fL(s1,q0) s1.tag q0.tag",
    "fR(s1,q0)",
    "fR(s1,q0) s1.tag q0.tag",
    "fL(s0,q0)",
    "fL(s0,q0) s0.tag q0.tag",
    "fR(s0,q0)",
    "fR(s0,q0) s0.tag q0.tag",
    "fL(s1,s1rd,s0)",
    "fL(s1,s1rd,s0) s1.tag s0.tag",
    "fR(s1,s0ld,s0)",
    "fR(s1,s0ld,s0) s1.tag s0.tag",
    "fL(s0,s0rd,q0)",
    "fL(s0,s0rd,q0) s0.tag q0.tag",
    "fR(s0,NONE,q0)",
    "fR(s0,NONE,q0) s0.tag q0.tag",
]


class PhraseBatch(NamedTuple):
    words: Words
    atoms: StackAtoms


class ActionScoring(Protocol):
    """From a model whose input is a `PhraseBatch`, and whose `Y` is the number of actions."""

    def actions(self, states: Ints) -> Scores:
        """A score for each action in each state, in training."""

    def within(self, start: int, end: int) -> Scorer:
        """The same for prediction, for the states of the sentences between two words."""


class StateTemplates:
    """A scorer's templates, with those on the lexicon where there is one."""

    def __init__(self, lines: Sequence[str], lexicon_lines: Sequence[str]) -> None:
        self._plain = stack_templates(lines)
        self._lexical = stack_templates([*lines, *lexicon_lines])

    def keys_for(self, atoms: StackAtoms) -> StateKeys:
        return atoms.keys_for(self._plain if atoms.counts is None else self._lexical)
