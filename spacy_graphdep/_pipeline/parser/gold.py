"""What a batch's gold Docs say of its words, and the forest of trees that this allows."""

from dataclasses import dataclass

import numpy as np
from spacy.attrs import DEP, HEAD, POS, TAG

from ..._annotations.forests import Arc, read_arcs
from ..._arrays import Flags, Hashes, Ints
from ..._decoders.lifting import crossing_sentences, lift, plain_label
from ..._errors import GraphdepError
from ..._packing import block_index, owners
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
    choices: list[Arc]  # the allowed arcs of the words that have several


def read_annotations(alignment: WordAlignment) -> Annotations:
    words, gold = alignment.words, alignment.gold
    table = alignment.columns([POS, TAG, HEAD, DEP])
    shifts, deps = table[:, 2].view(np.int64), table[:, 3]
    heads = alignment.heads(shifts)
    heads[(shifts == 0) & (deps == 0)] = -1
    _refuse_cycles(heads, alignment)

    boundaries = np.append(preset_boundaries(gold), np.int32(-1))[alignment.to_gold]
    sentences = _sentence_starts(alignment, heads)
    # A partial tree leaves spaCy with boundaries that its own arcs cross.
    boundaries[np.setdiff1d(np.flatnonzero(boundaries == 1), sentences)] = -1
    # These need no prediction, and would only teach that boundaries are common.
    boundaries[words.paragraph_starts[:-1]] = -1
    labels = alignment.strings(deps)
    return Annotations(sentences, boundaries, table[:, :2], heads, labels, _choices(alignment))


def _choices(alignment: WordAlignment) -> list[Arc]:
    """A word with an allowed head that does not align has none listed, since that may be right."""
    gold = alignment.gold
    word_of = alignment.word_of_gold_token.tolist()
    arcs = [
        Arc(word_of[base + dep], word_of[base + head], label)
        for doc, base in zip(gold.docs, gold.token_starts.tolist())
        for dep, head, label in read_arcs(doc)
    ]
    unknown = {-1, *(arc.dep for arc in arcs if arc.head < 0)}
    return [arc for arc in arcs if arc.dep not in unknown]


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


def allowed_cells(starts: Ints, heads: Ints, choices: list[Arc]) -> Flags:
    """Each word's allowed heads, as blocks. `heads` are the certain ones."""
    open_deps, open_heads, _ = _searchable_choices(starts, heads, choices)
    is_free = heads < 0
    is_free[open_deps] = False
    cells = np.repeat(is_free, np.diff(starts)[owners(starts)])
    certain = np.flatnonzero(heads >= 0).astype(np.int32)
    cells[block_index(starts, certain, heads[certain])] = True
    cells[block_index(starts, open_deps, open_heads)] = True
    return cells


def _searchable_choices(
    starts: Ints, heads: Ints, choices: list[Arc]
) -> tuple[Ints, Ints, list[str]]:
    """Dependents, heads and labels, but for words that were lifted or may leave their piece."""
    piece = owners(starts)
    deps, tops = np.array([arc[:2] for arc in choices], np.int32).reshape(-1, 2).T
    lost = (piece[deps] != piece[tops]) | ((heads[deps] >= 0) & (heads[deps] != tops))
    kept = np.flatnonzero(~np.isin(deps, deps[lost]))
    return deps[kept], tops[kept], [choices[index].label for index in kept.tolist()]


@dataclass
class Forest:
    """The tagged trees that agree with what is known."""

    tags: Flags  # (words, tags)
    heads: Ints  # -1 where unknown, or where there is a choice
    cells: Flags  # the allowed heads, as blocks
    # The arcs whose labels are known, sorted by dependent and head.
    arc_deps: Ints
    arc_heads: Ints
    arc_labels: Flags  # (arcs, labels)

    @classmethod
    def of(
        cls, known: Annotations, starts: Ints, inventory: Inventory, projectivity: str
    ) -> Forest:
        heads, names = searchable_trees(known, starts, projectivity)
        open_deps, open_heads, open_names = _searchable_choices(starts, heads, known.choices)
        deps = np.concatenate([np.arange(len(heads), dtype=np.int32), open_deps])
        tops = np.concatenate([heads, open_heads])
        labels = inventory.label_ids(names + open_names)
        labelled = (labels >= 0) & (tops >= 0) & (tops != deps)
        deps, tops = deps[labelled], tops[labelled]
        _, firsts, rows = np.unique(
            block_index(starts, deps, tops), return_index=True, return_inverse=True
        )
        table = np.zeros((len(firsts), len(inventory.labels)), bool)
        table[rows, labels[labelled]] = True
        tags = inventory.compatible_tags(known.tags)
        cells = allowed_cells(starts, heads, known.choices)
        return cls(tags, heads, cells, deps[firsts], tops[firsts], table)

    def labels_of(self, deps: Ints, heads: Ints) -> Flags:
        """The labels that some arcs are known to take; none for an arc that may take any."""
        size = np.int64(len(self.heads))
        keys, asked = self.arc_deps * size + self.arc_heads, deps * size + heads
        rows = np.where(np.isin(asked, keys), np.searchsorted(keys, asked), -1)
        return np.pad(self.arc_labels, ((0, 1), (0, 0)))[rows]
