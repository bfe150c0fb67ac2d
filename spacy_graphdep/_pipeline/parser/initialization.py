"""Learn a parser's tags and labels from its training examples."""

from collections import Counter
from collections.abc import Iterable
from functools import cache

import numpy as np
from spacy.training import Example

from ..._arrays import Ints
from ..._decoders.chart import part_kinds
from ..._decoders.lifting import is_lifted, plain_label
from ..._models.scoring import GoldTrees, ScorerSetup
from ..._models.words import Words
from ..alignment import WordAlignment
from .gold import Annotations, allowed_cells, read_annotations, searchable_trees
from .inventory import ROOT, Inventory
from .sentences import cut_into_pieces
from .settings import Settings

LabelData = dict[str, list]  # "tags": [UPOS, XPOS] pairs; "labels": relations


def prepare(
    examples: list[Example], settings: Settings, given: LabelData
) -> tuple[Inventory, Words, ScorerSetup]:
    words = Words(eg.predicted for eg in examples)
    alignment = WordAlignment(words, examples)
    known = read_annotations(alignment)
    starts = cut_into_pieces(known.sentences, np.zeros(len(words), np.float32), settings.max_length)
    heads, names = searchable_trees(known, starts, settings.projectivity)
    is_root = heads == np.arange(len(heads))
    tags, seen = _tags_and_labels(alignment, known, heads, names)
    labels = {*_label_set(seen), *given["labels"]}
    inventory = Inventory(_tag_set([*tags, *map(tuple, given["tags"])]), sorted(labels) or ["dep"])

    @cache
    def gold() -> GoldTrees:
        tags = inventory.compatible_tags(known.tags)
        certain = np.where(tags.sum(axis=1) == 1, tags.argmax(axis=1), -1).astype(np.int32)
        labels = np.where(is_root | (heads < 0), -1, inventory.label_ids(names)).astype(np.int32)
        cells = allowed_cells(starts, heads, known.choices)
        return GoldTrees(words, starts, known.boundaries, certain, heads, labels, tags, cells)

    kinds = part_kinds(settings.order, settings.context)
    setup = ScorerSetup(inventory.tags, inventory.labels, kinds, settings.relabel, gold)
    return inventory, Words(words.docs[:10]), setup


def unknown_labels(inventory: Inventory, alignment: WordAlignment, known: Annotations) -> LabelData:
    """The tags and relations of a batch that the inventory lacks."""
    tags, seen = _tags_and_labels(alignment, known, known.heads, known.labels)
    return {
        "tags": [pair for pair in _tag_set(tags) if inventory.lacks_tag(*pair)],
        "labels": sorted(set(seen).difference(inventory.plain_labels, [""])),
    }


def _tags_and_labels(
    alignment: WordAlignment, known: Annotations, heads: Ints, names: list[str]
) -> tuple[set[tuple[str, ...]], list[str]]:
    seen = [name for word, (name, head) in enumerate(zip(names, heads.tolist())) if head != word]
    seen += [arc.label for arc in known.choices if arc.head != arc.dep]
    return set(zip(*(alignment.strings(column) for column in known.tags.T))), seen


def _tag_set(pairs: Iterable[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """The pairs seen, less the half-known ones that a whole one covers."""
    seen = set(pairs) - {("", "")}
    whole = {pair for pair in seen if all(pair)}
    halves = {(upos, "") for upos, _ in whole} | {("", xpos) for _, xpos in whole}
    return sorted(seen - halves) or [("", "")]


def _label_set(names: Iterable[str]) -> list[str]:
    """The labels seen; a lifted one must be seen twice."""
    counts = Counter(names)
    lifted = {name for name, count in counts.items() if is_lifted(name) and count > 1}
    return sorted(({*map(plain_label, counts)} | lifted) - {"", ROOT})
