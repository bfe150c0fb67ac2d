"""The frames of a batch's gold Docs, by the numbers of the batch's own words."""

import numpy as np

from ..._annotations.frames import (
    PREDICATE_MARKS,
    ArgumentRecord,
    FrameRecord,
    read_frames,
    unannotated_ranges,
)
from ..._arrays import Flags
from ..alignment import WordAlignment


class GoldFrames:
    """`frames` has the predicates and arguments that align, without their spans.

    A word is `scored` unless nobody annotated its sentence, and `known` if it also aligns.
    """

    def __init__(self, alignment: WordAlignment) -> None:
        gold = alignment.gold
        word_of = alignment.word_of_gold_token.tolist()
        annotated = np.ones(len(word_of) - 1, bool)
        self.frames: list[FrameRecord] = []
        for doc, base in zip(gold.docs, gold.token_starts.tolist()):
            for start, end in unannotated_ranges(doc):
                annotated[base + start : base + end] = False
            for frame in read_frames(doc):
                if (predicate := word_of[base + frame.predicate]) >= 0:
                    arguments = [
                        ArgumentRecord(role, word_of[base + head])
                        for role, head, *_ in frame.arguments
                        if role not in PREDICATE_MARKS and word_of[base + head] >= 0
                    ]
                    self.frames.append(FrameRecord(predicate, frame.sense, arguments))
        self.scored: Flags = np.append(annotated[gold.tokens], True)[alignment.to_gold]
        self.known: Flags = self.scored & alignment.aligned
