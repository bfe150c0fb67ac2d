"""Where sentences start, and where those that are too long to search are cut."""

import math

import numpy as np
from spacy.attrs import ENT_IOB, SENT_START

from ..._annotations.forests import correct_sentence_starts
from ..._arrays import Floats, Ints
from ..._models.words import Words
from .boundary_cues import with_cues

SENTENCE_COLUMNS = [SENT_START, ENT_IOB]  # what `find_sentences` reads
_INSIDE_ENTITY = 1
_PRESET_OF_MARK = np.array([-1, 1, 0], np.int32)


def preset_boundaries(words: Words) -> Ints:
    """For each word: 1 if it is set to start a sentence, 0 if set not to, and -1 if left open."""
    marks = words.token_columns([SENT_START])[:, 0].view(np.int64)
    for doc, base in zip(words.docs, words.token_starts.tolist()):
        correct_sentence_starts(doc, marks[base : base + len(doc)])
    if not words.has_spaces:
        presets = _PRESET_OF_MARK[marks]
        presets[words.paragraph_starts[:-1]] = 1
        return presets
    presets = np.where(marks[words.tokens] == -1, 0, -1).astype(np.int32)
    # A start that is set on whitespace belongs to the next word.
    opened = np.searchsorted(words.tokens, np.flatnonzero(marks == 1))
    opened = np.concatenate([opened, words.doc_starts])
    presets[opened[opened < len(words)]] = 1
    return presets


def find_sentences(words: Words, scores: Floats, threshold: float) -> Ints:
    """Sentence starts, then the number of words. A blank line ends a sentence.

    None starts inside an entity that is already set, unless it is set to start there.
    """
    presets = preset_boundaries(words)
    found = np.zeros(len(words), bool)
    if len(words) and presets.min() < 0:
        found = with_cues(words, scores) > math.log(threshold / (1 - threshold))
        found &= words.columns([ENT_IOB])[:, 0] != _INSIDE_ENTITY
    found[words.paragraph_starts[:-1]] = True
    starts = np.where(presets < 0, found, presets).nonzero()[0]
    return np.concatenate([starts, [len(words)]], dtype=np.int32)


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


def joined_heads(heads: Ints, sentences: Ints) -> Ints:
    """Hang the roots of a sentence's later pieces on the root of its first."""
    roots = (heads == np.arange(len(heads))).nonzero()[0]
    if len(roots) == len(sentences) - 1:
        return heads.copy()
    firsts = roots[np.searchsorted(roots, sentences[:-1])]
    joined = heads.copy()
    joined[roots] = firsts[np.searchsorted(sentences, roots, side="right") - 1]
    return joined
