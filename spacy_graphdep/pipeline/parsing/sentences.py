"""Where sentences start, and where those that are too long to search are cut."""

import numpy as np
from spacy.attrs import SENT_START

from ...annotations.forests import correct_sentence_starts
from ...arrays import Floats, Ints
from ...models.words import Words


def preset_boundaries(words: Words) -> Ints:
    """For each word: 1 if it is set to start a sentence, 0 if set not to, and -1 if left open."""
    marks = words.token_columns([SENT_START])[:, 0].view(np.int64)
    for doc, base in zip(words.docs, words.token_starts.tolist()):
        correct_sentence_starts(doc, marks[base : base + len(doc)])
    presets = np.where(marks[words.tokens] == -1, 0, -1).astype(np.int32)
    # A start that is set on whitespace belongs to the next word.
    opened = np.searchsorted(words.tokens, np.flatnonzero(marks == 1))
    opened = np.concatenate([opened, words.doc_starts])
    presets[opened[opened < len(words)]] = 1
    return presets


def find_sentences(words: Words, scores: Floats, threshold: float) -> Ints:
    """Sentence starts, then the number of words. A blank line ends a sentence."""
    found = scores > np.log(threshold / (1 - threshold))
    found[words.paragraph_starts[:-1]] = True
    presets = preset_boundaries(words)
    starts = np.flatnonzero(np.where(presets < 0, found, presets))
    return np.append(starts, len(words)).astype(np.int32)


def cut_into_pieces(sentences: Ints, scores: Floats, max_length: int) -> Ints:
    """Add cuts, where a boundary is likeliest, until no piece is longer than `max_length`."""
    cuts = []
    for sentence in np.flatnonzero(np.diff(sentences) > max_length):
        start, end = sentences[sentence : sentence + 2].tolist()
        while end - start > max_length:
            earliest = start + max_length // 4
            start = earliest + int(scores[earliest : start + max_length + 1].argmax())
            cuts.append(start)
    return np.union1d(sentences, cuts).astype(np.int32) if cuts else sentences


def joined_heads(heads: Ints, sentences: Ints) -> Ints:
    """Hang the roots of a sentence's later pieces on the root of its first."""
    roots = np.flatnonzero(heads == np.arange(len(heads)))
    firsts = roots[np.searchsorted(roots, sentences[:-1])]
    joined = heads.copy()
    joined[roots] = firsts[np.searchsorted(sentences, roots, side="right") - 1]
    return joined
