"""Where sentences start, and where those that are too long to search are cut."""

import math

import numpy as np
from spacy.attrs import ENT_IOB, SENT_START

from ..._annotations.forests import correct_sentence_starts
from ..._arrays import Floats, Ints
from ..._models.words import Words
from .boundary_cues import with_cues
from .sentence_starts import chosen_starts, presets_of

SENTENCE_COLUMNS = [SENT_START, ENT_IOB]  # what `find_sentences` reads


def preset_boundaries(words: Words) -> Ints:
    """For each word: 1 if it is set to start a sentence, 0 if set not to, and -1 if left open."""
    return _presets(words)[0]


def _presets(words: Words) -> tuple[Ints, bool]:
    marks = words.token_column(SENT_START).copy()
    for doc, base in zip(words.docs, words.token_starts.tolist()):
        correct_sentence_starts(doc, marks[base : base + len(doc)].view(np.int64))
    return presets_of(marks, words.tokens, words.doc_starts)


def find_sentences(words: Words, scores: Floats | None = None, threshold: float = 0.5) -> Ints:
    """Sentence starts, then the number of words. A blank line ends a sentence.

    None starts inside an entity that is already set, unless it is set to start there. Without
    `scores`, which are each word's log odds of starting one, no other is found.
    """
    presets, has_open = _presets(words)
    if scores is None or not has_open:
        return chosen_starts(presets, words.paragraph_starts)
    log_odds = math.log(threshold / (1 - threshold))
    return chosen_starts(
        presets, words.paragraph_starts, with_cues(words, scores), words.column(ENT_IOB), log_odds
    )


def cut_into_pieces(sentences: Ints, scores: Floats, max_length: int) -> Ints:
    """Add cuts, where a boundary is likeliest, until no piece is longer than `max_length`."""
    if sentences[-1] <= max_length:
        return sentences
    cuts = []
    for sentence in (sentences[1:] - sentences[:-1] > max_length).nonzero()[0]:
        start, end = sentences[sentence : sentence + 2].tolist()
        while end - start > max_length:
            earliest = start + max_length // 4
            start = earliest + int(scores[earliest : start + max_length + 1].argmax())
            cuts.append(start)
    return np.union1d(sentences, cuts).astype(np.int32) if cuts else sentences
