"""Candidate templates: a user's file of them, and those that are one step from the present ones."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from ..._errors import GraphdepError
from ..._features.templates import stable_hash
from ..._features.tree_atoms import TREELESS
from ..._formats.decoding import read_lines
from ..._formats.sources import open_sources
from .groups import Group, Template

_SECOND = "second_"
_OF_NEIGHBOURS = ("word", "tag", "pos")


def read_pool(path: Path, groups: Mapping[str, Group]) -> list[Template]:
    """A template a line, after `GROUP:` or else for each group whose atoms it names."""
    found: list[Template] = []
    for source in open_sources(path):
        for number, line in enumerate(read_lines(source, None), 1):
            try:
                found += _read_line(line.partition("#")[0].strip(), groups)
            except GraphdepError as error:
                raise GraphdepError(f"{source.name}:{number}: {error}") from None
    if not found:
        raise GraphdepError(f"{path} has no templates: write one a line, or leave out --pool.")
    return list(dict.fromkeys(found))


def _read_line(line: str, groups: Mapping[str, Group]) -> list[Template]:
    if not line:
        return []
    name, colon, rest = map(str.strip, line.partition(":"))
    if colon:
        if name not in groups:
            raise GraphdepError(
                f"'{name}' is not a group under selection: choose from {', '.join(groups)}."
            )
        return [groups[name].template(rest)]
    found, refusals = [], []
    for group in groups.values():
        try:
            found.append(group.template(line))
        except GraphdepError as error:
            refusals.append((len(set(_atoms(group)).intersection(line.split())), error))
    if not found:
        # The line was most likely meant for the group that knows most of its atoms.
        raise max(refusals, key=lambda refusal: refusal[0])[1]
    return found


def generate(
    groups: Mapping[str, Group], present: Sequence[Template], second_best: bool
) -> list[Template]:
    """Each template on the second-best tree, each atom alone, and each template with one atom
    fewer or more. The order is arbitrary, but those that join an unused atom to others come last.
    """
    tiers: dict[Template, int] = {}
    for group in groups.values():
        own = [each.line.split() for each in present if each.group == group.name]
        atoms = [atom for atom in _atoms(group) if second_best or _SECOND not in atom]
        for tier, line in _variants(own, atoms, group.compiled.sets):
            if second_best or not any(_SECOND in atom for atom in line):
                tiers.setdefault(group.template(" ".join(line)), tier)
    known = set(present)
    new = [each for each in tiers if each not in known]
    return sorted(new, key=lambda each: (tiers[each], stable_hash(str(each))))


def _variants(
    lines: list[list[str]], atoms: list[str], sets: list[str]
) -> Iterator[tuple[int, list[str]]]:
    in_use, allowed = {atom for line in lines for atom in line}, set(atoms)
    for line in lines:
        yield 0, [second if (second := _on_second_tree(a)) in allowed else a for a in line]
        if len(line) > 1:
            yield from ((0, line[:at] + line[at + 1 :]) for at in range(len(line)))
        for atom in atoms:
            if atom not in line and not (atom in sets and set(sets).intersection(line)):
                yield 0 if atom in in_use else 1, [*line, atom]
    yield from ((0, [atom]) for atom in atoms)


def _on_second_tree(atom: str) -> str:
    slot, dot, name = atom.rpartition(".")
    return f"{slot}{dot}{_SECOND}{name}"


def _atoms(group: Group) -> list[str]:
    compiled = group.compiled
    same_in_both_trees = tuple(f".{_SECOND}{name}" for name in TREELESS)
    return [atom for atom in compiled.vocabulary() if not atom.endswith(same_in_both_trees)] + [
        f"{slot}[{offset}].{name}"
        for slot in compiled.slots
        for offset in (-1, 1)
        for name in _OF_NEIGHBOURS
        if name in compiled.attributes
    ]
