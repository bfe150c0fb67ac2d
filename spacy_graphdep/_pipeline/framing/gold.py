"""The frames of a batch's gold Docs, by the numbers of the batch's own words."""

import numpy as np
from spacy.attrs import LEMMA, POS, SENT_START, TAG

from ..._annotations.frames import (
    PREDICATE_MARKS,
    ArgumentRecord,
    FrameRecord,
    has_gold_spans,
    is_gold_span,
    is_verb,
    read_frames,
    unannotated_ranges,
    verbs_only_ranges,
)
from ..._arrays import Flags
from ..._models.words import Words
from ..alignment import WordAlignment


def _bare_examples(gold: Words, annotated: Flags) -> Flags:
    if annotated.all():
        return np.zeros(len(gold), bool)
    table = gold.columns([SENT_START, LEMMA, POS, TAG])
    sentences = np.cumsum(table[:, 0] == 1) + gold.word_docs
    return np.isin(sentences, sentences[~annotated[gold.tokens]]) & ~table[:, 1:].any(axis=1)


class GoldFrames:
    """`frames` has the predicates and arguments that align. Only a gold span is kept.

    A word is `scored` if somebody decided whether it is a predicate, and `known` if it also aligns.
    Where only verbs were annotated, nobody did for the other words. But a component that
    `finds_only_verbs` has to learn that those are none, so for it they count.
    `verbs_only` says that no sentence of the batch was annotated for more than verbs.
    `senses` has the sense that each frame teaches. A bare example teaches none: one that has no
    tag or lemma to file a sense under, in a sentence whose other words nobody annotated.
    """

    def __init__(self, alignment: WordAlignment, finds_only_verbs: bool = False) -> None:
        gold = alignment.gold
        annotated = np.ones(gold.token_starts[-1], bool)
        for_verbs = np.zeros_like(annotated)
        frames = []
        for doc, base in zip(gold.docs, gold.token_starts.tolist()):
            for start, end in unannotated_ranges(doc):
                annotated[base + start : base + end] = False
            for start, end in verbs_only_ranges(doc):
                for_verbs[base + start : base + end] = True
            frames += [frame.shifted(base) for frame in read_frames(doc)]
        bare = _bare_examples(gold, annotated)
        self.verbs_only = not (annotated & ~for_verbs)[gold.tokens].any()
        if for_verbs.any() and not (finds_only_verbs and self.verbs_only):
            verbs = list(map(is_verb, *map(gold.strings, gold.columns([POS, TAG]).T)))
            annotated[gold.tokens] &= np.array(verbs, bool) | ~for_verbs[gold.tokens]
            annotated[[frame.predicate for frame in frames]] = True
        self.scored: Flags = np.append(annotated[gold.tokens], True)[alignment.to_gold]
        self.known: Flags = self.scored & alignment.aligned
        self.has_spans = has_gold_spans(frames)
        self.frames = self._aligned(frames, alignment.word_of_gold_token.tolist())
        is_bare = bare[alignment.to_gold[[frame.predicate for frame in self.frames]]].tolist()
        self.senses = ["" if no else frame.sense for frame, no in zip(self.frames, is_bare)]

    def _aligned(self, frames: list[FrameRecord], word_of: list[int]) -> list[FrameRecord]:
        def aligned_span(span: tuple[int, int] | None) -> tuple[int, int] | None:
            if not (span and self.has_spans and is_gold_span(span)):
                return None
            first, last = word_of[span[0]], word_of[span[1] - 1]
            return (first, last + 1) if min(first, last) >= 0 else None

        return [
            FrameRecord(
                word_of[predicate],
                sense,
                [
                    ArgumentRecord(role, word_of[head], aligned_span(span))
                    for role, head, span, *_ in arguments
                    if role not in PREDICATE_MARKS and word_of[head] >= 0
                ],
            )
            for predicate, sense, arguments, *_ in frames
            if word_of[predicate] >= 0
        ]
