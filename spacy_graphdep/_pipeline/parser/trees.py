"""From the search's result to whole labelled trees, and from those to the Docs."""

from dataclasses import dataclass

import numpy as np
from spacy.attrs import DEP, HEAD, POS, SENT_START, TAG
from spacy.parts_of_speech import IDS as UPOS_IDS
from spacy.strings import get_string_id
from spacy.tokens import Doc

from ..._annotations.forests import drop_forest
from ..._arrays import Flags, Floats, Hashes, Ints
from ..._decoders.lifting import lower
from ..._models.words import Words, write_columns
from ..._packing import owners
from .inventory import ROOT, Inventory
from .labels import choose_labels
from .search import Search
from .tree_arrays import chosen_masses, crowded_words, joined_heads, lifted_pieces, set_words
from .unique_labels import best_labels

SPACE_TAG, SPACE_LABEL = "_SP", "dep"
COLUMNS = [POS, TAG, HEAD, DEP]


@dataclass
class Trees:
    """An analysis of each word of a batch."""

    sentences: Ints
    tags: Ints
    labels: Ints  # -1 for a root
    heads: Ints
    searched_heads: Ints  # before pieces were joined and lifted arcs lowered


def finish_trees(
    search: Search, inventory: Inventory, sentences: Ints, nodes: Ints, arcs: Ints
) -> Trees:
    lattice = search.lattice
    tags, searched = lattice.node_tags.take(nodes), lattice.arc_heads.take(arcs)
    heads = joined_heads(searched, sentences)
    labels = choose_labels(
        search.scoring, search.settings, heads, tags, lattice.arc_labels.take(arcs), search.given
    )
    if search.settings.projectivity == "pseudo":
        for start, end in lifted_pieces(search.starts, heads, searched, labels, inventory.lifted):
            names = [inventory.labels[label] for label in labels[start:end].tolist()]
            local = searched[start:end] - start
            root = int(np.flatnonzero(local == np.arange(end - start))[0])
            names[root], above = ROOT, heads[start + root]
            heads[start:end] = np.add(lower(local.tolist(), names)[0], start)
            heads[start + root] = above
    if search.settings.unique_labels and len(
        deps := crowded_words(heads, inventory.groups.take(labels))
    ):
        labels[deps] = _labels_again(search, inventory, deps, heads[deps], tags, labels[deps])
    return Trees(sentences, tags, labels, heads, searched)


def _labels_again(
    search: Search, inventory: Inventory, deps: Ints, heads: Ints, tags: Ints, labels: Ints
) -> Ints:
    """For the dependents of heads that have a unique relation twice."""
    scores, _ = search.scoring.labels(heads, deps, tags)
    # The present labels may come from the search or from relabelling, and stay the best.
    scores[np.arange(len(deps)), labels] = scores.max(axis=1)
    scores[inventory.lifted & (np.arange(scores.shape[1]) != labels[:, None])] = -np.inf
    if search.given is not None:
        wanted = search.given.labels_of(deps, heads)
        scores[~wanted & wanted.any(axis=1, keepdims=True)] = -np.inf
    return best_labels(scores, heads, inventory.groups[:-1])


def arc_masses(search: Search, trees: Trees, temperature: float) -> tuple[Ints, Ints, Floats]:
    """(dependent, head, probability) for each lattice arc, with its head as the trees have it.

    A lowered arc takes its lifted arc's mass, and a joined piece's root that of being the root.
    """
    deps, heads = search.lattice.arc_deps, search.lattice.arc_heads
    if trees.heads.tobytes() == trees.searched_heads.tobytes():
        return deps, heads, search.arc_probabilities(temperature)
    piece = owners(search.starts)
    piece_roots = np.flatnonzero(trees.searched_heads == np.arange(len(piece)))
    above = trees.heads[piece_roots]
    moved = np.where(
        (deps == heads) & (above != piece_roots)[piece[deps]], above[piece[deps]], heads
    )
    moved = np.where(heads == trees.searched_heads[deps], trees.heads[deps], moved)
    return deps, moved, search.arc_probabilities(temperature)


def head_probabilities(search: Search, trees: Trees, temperature: float) -> Floats:
    return chosen_masses(*arc_masses(search, trees, temperature), trees.heads)


def token_heads(words: Words, trees: Trees | None) -> Ints:
    """The head of each token of the batch, whitespace included."""
    heads = np.empty(words.token_starts[-1], np.int32)
    if len(words) < len(heads):
        heads[:] = _whitespace_heads(words, trees)
    if trees is not None:
        heads[words.tokens] = words.tokens[trees.heads]
    return heads


def token_table(words: Words, trees: Trees | None, inventory: Inventory) -> Hashes:
    """The `COLUMNS` of each token of the batch."""
    table = np.empty((len(words.is_word), len(COLUMNS)), np.uint64)
    if words.has_spaces:
        shifts = _whitespace_heads(words, trees) - np.arange(len(table), dtype=np.int64)
        space = [UPOS_IDS["SPACE"], get_string_id(SPACE_TAG), 0, get_string_id(SPACE_LABEL)]
        table[:] = np.array(space, np.uint64)
        table[shifts == 0, 3] = get_string_id(ROOT)
        table[:, 2] = shifts.view(np.uint64)
    if trees is not None:
        values = inventory.tag_values, inventory.label_values
        set_words(table, words.tokens, trees.tags, trees.heads, trees.labels, *values)
    return table


def sentence_openings(words: Words, sentences: Ints | None) -> Flags:
    """Which tokens start sentences: those that are set to, and else the sentences' first words."""
    opens = words.token_column(SENT_START) == 1
    opens[words.token_starts[words.token_starts < len(opens)]] = True
    if sentences is not None:
        firsts, opened = sentences[1:-1], np.cumsum(opens)[words.tokens]
        opens[words.tokens[firsts[opened[firsts] == opened[firsts - 1]]]] = True
    return opens


def _whitespace_heads(words: Words, trees: Trees | None) -> Ints:
    """In a token's sentence: the word before it, or else the next, or else the first token."""
    count = words.token_starts[-1]
    own = np.arange(count)
    opens = sentence_openings(words, trees.sentences if trees else None)
    starts = np.append(np.flatnonzero(opens), count)
    sentence = owners(starts)
    before = np.maximum.accumulate(np.where(words.is_word, own, -1))
    after = np.minimum.accumulate(np.where(words.is_word, own, count)[::-1])[::-1]
    fallback = np.where(after < starts[sentence + 1], after, starts[sentence])
    return np.where(before >= starts[sentence], before, fallback)


def write_table(docs: list[Doc], table: Hashes) -> None:
    start = 0
    for doc in docs:
        if len(doc):
            write_columns(doc, COLUMNS, table[start : start + len(doc)])
            drop_forest(doc)
        start += len(doc)
