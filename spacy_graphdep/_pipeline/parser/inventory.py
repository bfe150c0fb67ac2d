"""The tags and labels that a parser knows."""

from collections.abc import Sequence

import numpy as np
from spacy.parts_of_speech import IDS as UPOS_IDS
from spacy.strings import get_string_id

from ..._arrays import Flags, Hashes, Ints
from ..._decoders.lifting import is_lifted, plain_label

ROOT = "ROOT"


class Inventory:
    """A tag is a pair (UPOS, XPOS), either of which may be empty. ROOT is not among the labels."""

    def __init__(
        self,
        tags: Sequence[Sequence[str]],
        labels: Sequence[str],
        unique: Sequence[Sequence[str]] = (),
    ) -> None:
        self.tags = [(upos, xpos) for upos, xpos in tags]
        self.labels = list(labels)
        self.label_index = {label: index for index, label in enumerate(labels)}
        self.tag_values: Hashes = np.array(
            [(UPOS_IDS[upos], get_string_id(xpos)) for upos, xpos in self.tags], np.uint64
        )
        self.lifted: Flags = np.array([is_lifted(label) for label in labels], bool)
        # A label of -1 is the root's.
        self.plain_labels = [*map(plain_label, labels), ROOT]
        self.label_values: Hashes = np.array(list(map(get_string_id, self.plain_labels)), np.uint64)
        numbers = {label: number for number, group in enumerate(unique, 1) for label in group}
        # A head has at most one label of each group, but for group 0.
        self.groups: Ints = np.array(
            [numbers.get(label, 0) for label in self.plain_labels], np.int32
        )

    def strings(self) -> list[str]:
        return [*(xpos for _, xpos in self.tags if xpos), *self.plain_labels]

    def compatible_tags(self, known: Hashes) -> Flags:
        """For each word's (POS, TAG), zero where unknown, the tags that agree with it most."""
        pairs, inverse = np.unique(
            known[:, 0] ^ known[:, 1], return_index=True, return_inverse=True
        )[1:]
        rows = known[pairs, None, :]
        agreement = ((rows == self.tag_values) & (rows != 0)).sum(axis=2)
        return (agreement == agreement.max(axis=1, keepdims=True))[inverse]

    def lacks_tag(self, upos: str, xpos: str) -> bool:
        """Either half may be empty, for unknown."""
        return not any(upos in ("", own[0]) and xpos in ("", own[1]) for own in self.tags)

    def label_ids(self, labels: Sequence[str]) -> Ints:
        """Indices of labels; a rare lifted label counts as its plain one, an unknown one is -1."""
        index = self.label_index
        return np.array(
            [index[name] if name in index else index.get(plain_label(name), -1) for name in labels],
            np.int32,
        )
