"""The frames of a batch's gold Docs, by the numbers of the batch's own words."""

from typing import NamedTuple

import numpy as np

from ..._annotations.frames import PREDICATE_MARKS, read_frames, unannotated_ranges
from ..._arrays import Flags
from ..alignment import WordAlignment


class WordFrame(NamedTuple):
    predicate: int
    sense: str
    arguments: list[tuple[int, str]]  # (head word, role)


class GoldFrames:
    """`frames` has what aligns, and the counts take in what does not.

    A word is `scored` unless nobody annotated its sentence, and `known` if it also aligns.
    """

    def __init__(self, alignment: WordAlignment) -> None:
        gold = alignment.gold
        word_of = alignment.word_of_gold_token.tolist()
        annotated = np.ones(len(word_of) - 1, bool)
        self.frames: list[WordFrame] = []
        self.predicate_count = self.argument_count = 0
        for doc, base in zip(gold.docs, gold.token_starts.tolist()):
            for start, end in unannotated_ranges(doc):
                annotated[base + start : base + end] = False
            for frame in read_frames(doc):
                roles = [arg for arg in frame.arguments if arg.role not in PREDICATE_MARKS]
                self.predicate_count += 1
                self.argument_count += len(roles)
                if (predicate := word_of[base + frame.predicate]) >= 0:
                    heads = [(word_of[base + arg.head], arg.role) for arg in roles]
                    aligned = [(head, role) for head, role in heads if head >= 0]
                    self.frames.append(WordFrame(predicate, frame.sense, aligned))
        self.scored: Flags = np.append(annotated[gold.tokens], True)[alignment.to_gold]
        self.known: Flags = self.scored & alignment.aligned
