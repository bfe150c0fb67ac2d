"""Feature templates, written as in the papers' tables: `head.word head.tag dep[-1].tag dir`.

A template is atoms joined by spaces. An atom is `slot.attribute`, `slot[offset].attribute`, or
the name of an extra, which is a value that the caller works out for each row.
"""

import hashlib
import re
from collections.abc import Sequence
from difflib import get_close_matches

import numpy as np

from .._arrays import Hashes, Ints
from .._errors import GraphdepError
from .hashing import Atoms, Features

_NODE_ATOM = re.compile(r"(\w+)(?:\[([+-]?[0-9]{1,3})\])?\.(\w+)")
_EXTRA = -1  # in place of a slot's number


def stable_hash(text: str) -> int:
    """The same 64 bits in every process and release: saved weights are filed under them."""
    digest = hashlib.blake2b(text.encode("utf8", "surrogatepass"), digest_size=8).digest()
    return int.from_bytes(digest, "little")


class Templates:
    """Compiled template lines.

    A feature's key depends on `name` and on its atoms' names and values, so lines and atoms can
    be reordered freely. `sets` names the extras that hold a bit set: a template with such an atom
    fires once for each member in `HashedWeights`. A slot named like `head[-1]` takes over those
    atoms from the neighbour of `head`, with the same keys.
    """

    def __init__(
        self,
        lines: Sequence[str],
        slots: Sequence[str] = (),
        attributes: Sequence[str] = (),
        extras: Sequence[str] = (),
        *,
        sets: Sequence[str] = (),
        name: str = "",
    ) -> None:
        self.lines, self.name, self.sets = list(lines), name, list(sets)
        self.slots, self.attributes, self.extras = list(slots), list(attributes), list(extras)
        templates = [self._parse(line) for line in self.lines]
        set_atoms = {self._parse_atom(extra, extra) for extra in sets}
        for number, (line, template) in enumerate(zip(self.lines, templates)):
            if template in templates[:number]:
                raise self._refusal(line, "it repeats an earlier template. Remove one")
        atoms = sorted(set().union(*templates))
        fields = [(*atom, atom in set_atoms) for atom in atoms]
        members = [[atom in template for atom in atoms] for template in templates]
        self._atoms = Atoms(
            np.array(fields, np.int32).reshape(-1, 4),
            np.array([self._salt(*atom) for atom in atoms], np.uint64),
            np.array(members, np.uint8).reshape(len(templates), len(atoms)),
            (len(slots), len(attributes), len(extras)),
        )
        self.reach = max((abs(offset) for _, offset, _ in atoms), default=0)
        self.used_extras = {self.extras[column] for slot, _, column in atoms if slot == _EXTRA}
        self.used_slots = {self.slots[slot] for slot, _, _ in atoms if slot != _EXTRA}
        self.used_attributes = {
            self.attributes[column] for slot, _, column in atoms if slot != _EXTRA
        }

    def __len__(self) -> int:
        return len(self.lines)

    def vocabulary(self) -> list[str]:
        """Every atom without an offset that a template may name."""
        return [f"{slot}.{name}" for slot in self.slots for name in self.attributes] + self.extras

    def atoms_of(self, line: str) -> frozenset[str]:
        """Check a template, and return its atoms, each in one spelling."""
        return frozenset(self._spelling(*atom) for atom in self._parse(line))

    def features(
        self,
        table: Hashes | None = None,
        slots: Ints | None = None,
        extras: Hashes | None = None,
        *,
        starts: Ints | None = None,
        anchors: Ints | None = None,
    ) -> Features:
        """The features of some rows, to be hashed as they are needed.

        `table` is (nodes, attributes); `slots` is (rows, slots) of nodes, -1 for none; `extras`
        is (rows, extras). An offset moves along the table from the node, or from its entry in
        `anchors`, and stops at the ends of its sentence, as given by `starts`.
        """
        rows = len(slots) if slots is not None else len(extras) if extras is not None else 0
        return Features(
            self._atoms,
            _matrix(table, np.uint64, 0, self.attributes),
            _matrix(slots, np.int32, rows, self.slots),
            _matrix(extras, np.uint64, rows, self.extras),
            starts,
            anchors,
        )

    def keys(
        self,
        table: Hashes | None = None,
        slots: Ints | None = None,
        extras: Hashes | None = None,
        **context: Ints,
    ) -> Hashes:
        """(rows, templates) of keys, none of them 0. The arguments are those of `features`."""
        return self.features(table, slots, extras, **context).keys()

    def _parse(self, line: str) -> set[tuple[int, int, int]]:
        if not isinstance(line, str) or not line.split():
            raise self._refusal(line, "write one or more atoms, joined by spaces")
        if len(set(line.split()).intersection(self.sets)) > 1:
            raise self._refusal(line, f"it may name only one of {', '.join(self.sets)}")
        return {self._parse_atom(atom, line) for atom in line.split()}

    def _parse_atom(self, atom: str, line: str) -> tuple[int, int, int]:
        """(slot, offset, column)."""
        if atom in self.extras:
            return _EXTRA, 0, self.extras.index(atom)
        match = _NODE_ATOM.fullmatch(atom)
        if match and match[1] in self.slots and match[3] in self.attributes:
            slot, offset = match[1], int(match[2] or 0)
            if f"{slot}[{offset}]" in self.slots:
                slot, offset = f"{slot}[{offset}]", 0
            return self.slots.index(slot), offset, self.attributes.index(match[3])
        choices = [f"one of {', '.join(self.extras)}"] if self.extras else []
        if self.slots:
            choices.append(
                f"SLOT.ATTRIBUTE or SLOT[OFFSET].ATTRIBUTE (slots: {', '.join(self.slots)}; "
                f"attributes: {', '.join(self.attributes)})"
            )
        near = get_close_matches(atom, self.vocabulary(), 1, cutoff=0.8)
        hint = f" (did you mean '{near[0]}'?)" if near else ""
        raise self._refusal(line, f"unknown atom '{atom}'{hint}. Use {', or '.join(choices)}")

    def _spelling(self, slot: int, offset: int, column: int) -> str:
        if slot == _EXTRA:
            return self.extras[column]
        return f"{self.slots[slot]}{f'[{offset}]' if offset else ''}.{self.attributes[column]}"

    def _salt(self, slot: int, offset: int, column: int) -> int:
        if slot == _EXTRA:
            return stable_hash(f"{self.name} {self.extras[column]}")
        place = self.slots[slot] if "[" in self.slots[slot] else f"{self.slots[slot]}[{offset}]"
        return stable_hash(f"{self.name} {place}.{self.attributes[column]}")

    def _refusal(self, line: str, reason: str) -> GraphdepError:
        kind = f"{self.name} template" if self.name else "template"
        return GraphdepError(f"Bad {kind} {line!r}: {reason}.")


def _matrix(values: np.ndarray | None, dtype: type, rows: int, names: list[str]) -> np.ndarray:
    if values is None:
        values = np.zeros((rows, 0 if rows else len(names)), dtype)
    matrix: np.ndarray = np.ascontiguousarray(values, dtype)
    if matrix.ndim != 2 or matrix.shape[1] != len(names):
        raise ValueError(f"Expected a column for each of {names}, but got shape {matrix.shape}.")
    return matrix
