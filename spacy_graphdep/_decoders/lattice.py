"""Each word's surviving tags and heads, for a batch of sentences."""

from dataclasses import dataclass

from .._arrays import Ints
from .._errors import GraphdepError
from .checks import check_heads, checked_ints, checked_starts, first_of_each_word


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


def index_lattice(lattice: Lattice) -> tuple[Ints, Ints, Ints, Ints]:
    """Check a lattice. Return its starts, each word's first node and first arc, and arc heads."""
    starts = checked_starts(lattice.starts)
    if len(starts) == 1:
        raise GraphdepError("The lattice is empty: it needs at least one word.")
    words = checked_ints("node_words", lattice.node_words)
    deps = checked_ints("arc_deps", lattice.arc_deps)
    heads = checked_ints("arc_heads", lattice.arc_heads, len(deps))
    checked_ints("node_tags", lattice.node_tags, len(words))
    checked_ints("arc_labels", lattice.arc_labels, len(deps))
    first_node = first_of_each_word("node_words", words, starts[-1])
    first_arc = first_of_each_word("arc_deps", deps, starts[-1])
    check_heads(starts, deps, heads)
    return starts, first_node, first_arc, heads
