"""Where words break in text without spaces: a linear-chain CRF over the characters.

A character's state is its place in its word (first, middle, last or only), together with the
word's class, a part of speech. The class is then forgotten, but guessing it gives better words.
"""

import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..._arrays import Flags, Floats, Ints
from ..._features.chain import chain_marginals
from .break_features import EDGE, MAX_TAGS, KnownWords, count_words, feature_rows
from .character_chain import adagrad_step, best_states, state_scores

FIRST, MIDDLE, LAST, ONLY = range(4)
CLASSES = 8  # the rarer parts of speech share the last
MAX_TABLE_BITS = 19
FOLDS, EPOCHS, BATCH, RATE, DROPOUT = 10, 8, 128, 0.1, 0.3
LEAST_GRADIENT = 0.005  # which keeps most weights at zero
STEP, MAX_WEIGHTS = 1 / 16, 700_000  # only the largest are kept, as whole steps
SECTION = 20_000  # characters scored at a time
ILLEGAL = -1e4

TaggedWords = Sequence[tuple[str, int]]


@dataclass
class WordBreaks:
    weights: np.ndarray  # (rows, states), in steps
    transitions: Floats  # [previous state, next state]
    known: KnownWords

    def breaks(self, text: str, given: Ints) -> Flags:
        """For each character, whether a word starts there. `given` says so too, or else is -1."""
        scores = np.zeros((len(text), len(self.transitions)), np.float32)
        for start in range(0, len(text), SECTION):
            low = max(start - len(EDGE), 0)
            piece = text[low : start + SECTION + len(EDGE)]
            rows = feature_rows(piece, self.known, len(self.weights))[start - low :][:SECTION]
            scores[start : start + SECTION] = state_scores(self.weights, rows)
        scores *= STEP * (1 - DROPOUT)
        opens, closes = _opening_and_closing(len(self.transitions))
        scores[given[:, None] == ~opens] = ILLEGAL
        scores[-1:, ~closes] = ILLEGAL
        return opens[best_states(scores, self.transitions)]

    @classmethod
    def fit(cls, sentences: Sequence[TaggedWords]) -> WordBreaks:
        """From each sentence's words, with any number for each one's part of speech."""
        ranked = Counter(tag for words in sentences for _, tag in words).most_common()
        ranks = {tag: min(rank, MAX_TAGS - 1) for rank, (tag, _) in enumerate(ranked)}
        sentences = [[(word, ranks[tag]) for word, tag in words] for words in sentences]
        truths = np.array([s for words in sentences for each in words for s in _states(*each)], int)
        table_rows = 1 << min(len(truths).bit_length() + 4, MAX_TABLE_BITS)

        bounds = np.linspace(0, len(sentences), FOLDS + 1).astype(int).tolist()
        folds = [sentences[start:end] for start, end in pairwise(bounds)]
        # With its own words known, a fold would teach that every word is.
        *others, known = count_words([[each for words in f for each in words] for f in folds])
        rows = np.concatenate([_rows(*pair, table_rows) for pair in zip(folds, others)])
        weights, transitions = _learn(
            rows, truths, table_rows, 4 * max(min(len(ranks), CLASSES), 1)
        )
        return cls(_in_steps(weights), transitions, known)

    def to_dict(self) -> dict[str, bytes]:
        arrays: list[np.ndarray] = [self.weights, self.transitions, *self.known]
        return {
            name: zlib.compress(array.astype(dtype).tobytes())
            for (name, dtype), array in zip(_SAVED.items(), arrays)
        }

    @classmethod
    def from_dict(cls, saved: dict[str, bytes]) -> WordBreaks:
        flat, transitions, *known = (
            np.frombuffer(zlib.decompress(saved[name]), dtype) for name, dtype in _SAVED.items()
        )
        states = round(len(transitions) ** 0.5)
        weights = flat.reshape(-1, states)
        if states % 4 or len(weights).bit_count() != 1 or len(set(map(len, known))) != 1:
            raise ValueError("its tables do not fit each other")
        return cls(weights, transitions.reshape(states, states), KnownWords(*known))


_SAVED = {"weights": "i1", "transitions": "<f4", "words": "<u8", "shares": "u1", "tags": "u1"}


def _states(word: str, tag: int) -> list[int]:
    places = [ONLY] if len(word) == 1 else [FIRST, *[MIDDLE] * (len(word) - 2), LAST]
    return [4 * min(tag, CLASSES - 1) + place for place in places]


def _opening_and_closing(states: int) -> tuple[Flags, Flags]:
    places = np.arange(states) % 4
    return (places == FIRST) | (places == ONLY), places >= LAST


def _rows(sentences: Sequence[TaggedWords], known: KnownWords, table_rows: int) -> Ints:
    """Sentences are read in twos, so that each meets a neighbour at one end, and none at one."""
    texts = ["".join(word for word, _ in words) for words in sentences]
    pairs = ["".join(texts[at : at + 2]) for at in range(0, len(texts), 2)]
    is_text = np.array(
        [flag for p in pairs for flag in [True] * len(p) + [False] * len(EDGE)], bool
    )
    return feature_rows("".join(pair + EDGE for pair in pairs), known, table_rows)[is_text]


def chain_gradient(scores: Floats, transitions: Floats, truths: Ints) -> tuple[Floats, Floats]:
    """Of -log P(truths), by the scores (characters, states) and by the transitions."""
    bounds = np.array([0, len(truths)], np.int32)
    d_scores, d_transitions = chain_marginals(scores, transitions, bounds, 1e-6)
    d_scores[np.arange(len(truths)), truths] -= 1
    np.subtract.at(d_transitions, (truths[:-1], truths[1:]), 1)
    return d_scores, d_transitions


def _learn(rows: Ints, truths: Ints, table_rows: int, states: int) -> tuple[Floats, Floats]:
    """AdaGrad. Dropping features keeps the rare ones from doing all the work."""
    chance = np.random.default_rng(0)
    (opens, closes), classes = _opening_and_closing(states), np.arange(states) // 4
    is_legal = np.where(closes[:, None], opens, ~opens & (classes[:, None] == classes))
    weights = np.zeros((table_rows, states), np.float32)
    transitions = np.where(is_legal, 0, ILLEGAL).astype(np.float32)
    squares, transition_squares = np.full_like(weights, 0.1), np.full_like(transitions, 0.1)
    for _ in range(EPOCHS):
        for start in BATCH * chance.permutation(-(-len(rows) // BATCH)):
            batch = rows[start : start + BATCH]
            batch = np.where(chance.random(batch.shape, np.float32) < DROPOUT, -1, batch)
            d_scores, d_transitions = chain_gradient(
                state_scores(weights, batch), transitions, truths[start : start + BATCH]
            )
            adagrad_step(weights, squares, batch, d_scores, RATE, LEAST_GRADIENT)
            transition_squares += d_transitions**2
            transitions -= RATE * d_transitions / np.sqrt(transition_squares)
    return weights, transitions


def _in_steps(weights: Floats) -> np.ndarray:
    used = np.flatnonzero(weights)
    kept = used[np.argsort(-np.abs(weights.flat[used]), kind="stable")[:MAX_WEIGHTS]]
    steps = np.zeros(weights.shape, np.int8)
    steps.flat[kept] = np.clip(np.rint(weights.flat[kept] / STEP), -127, 127)
    return steps
