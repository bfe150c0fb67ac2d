"""Each word's surviving tags and heads, for a batch of sentences."""

from dataclasses import dataclass

from ..arrays import Ints


@dataclass(frozen=True)
class Lattice:
    """Words are numbered across the batch. A word that is its own head is the root.

    A *node* is a word with one of its tags; nodes are sorted by word, the likeliest tag first.
    Arcs are sorted by dependent. When labels are inside the search an arc stands once for each
    of its labels; otherwise its label is -1.
    """

    starts: Ints  # each sentence's first word, then the number of words
    node_words: Ints
    node_tags: Ints
    arc_deps: Ints
    arc_heads: Ints
    arc_labels: Ints
