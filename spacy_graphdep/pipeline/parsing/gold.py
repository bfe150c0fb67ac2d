"""What a batch's gold Docs say of its words, and the forest of trees that this allows."""

from dataclasses import dataclass

import numpy as np
from spacy.attrs import DEP, HEAD, POS, TAG

from ...arrays import Flags, Hashes, Ints, block_cells, owners
from ...decoders.lifting import crossing_sentences, lift, plain_label
from ...errors import GraphdepError
from ..alignment import WordAlignment
from .inventory import Inventory
from .sentences import preset_boundaries


@dataclass
class Annotations:
    """Heads and boundaries are -1 where unknown, labels empty, and tags zero."""

    sentences: Ints
    boundaries: Ints
    tags: Hashes  # (POS, TAG)
    heads: Ints
    labels: list[str]


def read_annotations(alignment: WordAlignment) -> Annotations:
    words, gold = alignment.words, alignment.gold
    table = alignment.columns([POS, TAG, HEAD, DEP])
    shifts, deps = table[:, 2].view(np.int64), table[:, 3]
    known = np.flatnonzero((shifts != 0) | (deps != 0))
    heads = np.full(len(words), -1, np.int32)
    head_tokens = gold.tokens[alignment.to_gold[known]] + shifts[known]
    heads[known] = alignment.word_of_gold_token[head_tokens]
    _refuse_cycles(heads, alignment)

    boundaries = np.append(preset_boundaries(gold), -1)[alignment.to_gold].astype(np.int32)
    sentences = _sentence_starts(alignment, heads)
    # A partial tree leaves spaCy with boundaries that its own arcs cross.
    boundaries[np.setdiff1d(np.flatnonzero(boundaries == 1), sentences)] = -1
    # These need no prediction, and would only teach that boundaries are common.
    boundaries[words.paragraph_starts[:-1]] = -1
    return Annotations(sentences, boundaries, table[:, :2], heads, alignment.strings(deps))


def _refuse_cycles(heads: Ints, alignment: WordAlignment) -> None:
    own = np.arange(len(heads))
    parents = tops = np.where(heads < 0, own, heads)
    for _ in range(len(heads).bit_length()):
        tops = tops[tops]
    if len(looping := np.flatnonzero(parents[tops] != tops)):
        words, word = alignment.words, tops[looping[0]]
        doc, position = words.docs[words.word_docs[word]], int(words.positions[word])
        raise GraphdepError(
            f"A gold tree has a cycle through '{doc[position]}', in "
            f"{doc[max(position - 5, 0) : position + 6].text!r}: correct that word's head."
        )


def _sentence_starts(alignment: WordAlignment, heads: Ints) -> Ints:
    """Gold boundaries, moved to the next aligned word, less those that a known arc crosses."""
    count, linked = len(heads), np.flatnonzero(alignment.aligned)
    gold_sentence = np.cumsum(preset_boundaries(alignment.gold) == 1)[alignment.to_gold[linked]]
    starts = linked[1:][np.diff(gold_sentence) > 0]
    deps = np.flatnonzero(heads >= 0)
    opened = np.bincount(np.minimum(deps, heads[deps]) + 1, minlength=count + 1)
    closed = np.bincount(np.maximum(deps, heads[deps]) + 1, minlength=count + 1)
    starts = starts[np.cumsum(opened - closed)[starts] == 0]
    # A Doc whose first words do not align has no boundary after them.
    docs = alignment.words.word_docs
    starts = starts[docs[starts] == docs[linked[np.searchsorted(linked, starts) - 1]]]
    return np.union1d(starts, alignment.words.doc_starts).astype(np.int32)


def searchable_trees(known: Annotations, starts: Ints, projectivity: str) -> tuple[Ints, list[str]]:
    """Heads and labels as the search can find them: within a piece, and lifted if need be."""
    piece = owners(starts)
    heads = np.where(piece[known.heads] == piece, known.heads, -1).astype(np.int32)
    labels = list(known.labels)
    if projectivity != "spanning-tree":
        for index in np.flatnonzero(crossing_sentences(starts, heads)):
            start, end = starts[index : index + 2].tolist()
            local = np.where(heads[start:end] < 0, -1, heads[start:end] - start)
            lifted, marked = lift(local.tolist(), labels[start:end])
            heads[start:end] = [head + start if head >= 0 else -1 for head in lifted]
            labels[start:end] = marked if projectivity == "pseudo" else map(plain_label, marked)
    return heads, labels


@dataclass
class Forest:
    """The tagged trees that agree with what is known. Unknown heads and labels are -1."""

    tags: Flags  # (words, tags)
    heads: Ints
    labels: Ints
    cells: Flags  # the allowed heads, as blocks

    @classmethod
    def of(
        cls, known: Annotations, starts: Ints, inventory: Inventory, projectivity: str
    ) -> "Forest":
        heads, names = searchable_trees(known, starts, projectivity)
        labels = inventory.label_ids(names)
        labels[(heads < 0) | (heads == np.arange(len(heads)))] = -1
        deps, candidates = block_cells(starts)
        cells = (heads[deps] < 0) | (heads[deps] == candidates)
        return cls(inventory.compatible_tags(known.tags), heads, labels, cells)
