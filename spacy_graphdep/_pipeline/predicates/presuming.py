"""What to take for no predicate, where the training data lists some predicates and denies none.

Projected frames miss a third of the verbs or more, so an unlisted verb says nothing. But a part of
speech that is hardly ever listed is taken to have no predicates, or every word would become one.
"""

from collections import Counter

import numpy as np
from spacy.attrs import POS, SENT_START, TAG

from ..._arrays import Flags
from ..alignment import WordAlignment
from ..framing.gold import GoldFrames

LISTED_SHARE = 0.2  # of a tag's words, from which on its other words may be predicates too


def denies_none(gold: GoldFrames) -> bool:
    """Whether no word is known not to be a predicate."""
    return int(np.count_nonzero(gold.known)) <= len(gold.frames)


def open_tags(alignment: WordAlignment, gold: GoldFrames) -> list[str]:
    """The parts of speech whose unlisted words stay undecided."""
    tags = _tags(alignment)
    listed = Counter(tags[frame.predicate] for frame in gold.frames)
    counts = Counter(tags[word] for word in np.flatnonzero(_beside_frames(alignment, gold)))
    return sorted(tag for tag in listed if tag and listed[tag] >= LISTED_SHARE * counts[tag])


def presumed_words(alignment: WordAlignment, gold: GoldFrames, undecided: list[str]) -> Flags:
    """The words of other tags, in the sentences that have a frame."""
    is_closed = np.array([tag not in undecided for tag in _tags(alignment)], bool)
    return is_closed & _beside_frames(alignment, gold)


def _tags(alignment: WordAlignment) -> list[str]:
    upos, xpos = alignment.columns([POS, TAG]).T
    return alignment.strings(np.where(upos, upos, xpos))


def _beside_frames(alignment: WordAlignment, gold: GoldFrames) -> Flags:
    sentences = np.cumsum(alignment.columns([SENT_START])[:, 0] == 1) + alignment.words.word_docs
    with_frames = sentences[[frame.predicate for frame in gold.frames]]
    return np.isin(sentences, with_frames) & alignment.aligned
