"""What frame files say of their rolesets, as the tables that a pipeline saves."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from ..._formats.roleset_examples import RolesetExample
from ..._formats.rolesets import Roleset

STEM = 5  # words that begin with the same so many letters count as one
LIGHT = "LV"  # in the place of a sense's number, this marks a light verb
# The words of a roleset: in its descriptions; in its examples, the predicate itself, the words on
# either side, and those of the arguments on either side; and the nouns that make a verb light.
BAGS = ("described", "form", "previous", "next", "opening", "after", "before", "light")
_ARGUMENT_WORDS = 4  # of an argument, only those nearest to the predicate


def alias_words(alias: str) -> list[str]:
    return re.findall("[^_ ]+", alias) or [alias]


def named_particles(word: str, sense: str) -> list[str]:
    """The words that a sense's name has beside this one, as take_off.07 has "off" beside "take"."""
    parts = sense.rpartition(".")[0].split("_")
    if word in parts:
        return [part for part in parts if part != word]
    is_fused = word.startswith(parts[-1]) or word.endswith(parts[-1])  # "outbreak", "takeover"
    return [] if is_fused else parts[1:]


def index_aliases(rolesets: Sequence[Roleset]) -> dict[str, dict[str, str]]:
    """By an alias's first word and part of speech, a line a roleset: sense, tab, particles."""
    index: dict[str, dict[str, dict[str, list[str]]]] = defaultdict(lambda: defaultdict(dict))
    for roleset in sorted(rolesets, key=lambda each: each.sense.rpartition(".")[2].zfill(3)):
        for alias, pos in sorted(roleset.aliases, key=lambda each: len(each[0])):
            word, *others = alias_words(alias)
            if pos != "l":  # such as take_look, which is the noun's alias and not the verb's
                particles = others or named_particles(word, roleset.sense)
                index[word][pos].setdefault(roleset.sense, particles)
    return {
        word: {
            pos: "\n".join(f"{sense}\t{' '.join(needed)}" for sense, needed in senses.items())
            for pos, senses in by_pos.items()
        }
        for word, by_pos in index.items()
    }


def describe(rolesets: Sequence[Roleset], senses: Iterable[str]) -> dict[str, list[Any]]:
    """For each sense: its number of examples, its roles, and its `BAGS` of stems, by "|"."""
    by_sense = {roleset.sense: roleset for roleset in rolesets}
    light_nouns: dict[str, list[str]] = defaultdict(list)
    for alias, pos in (alias for roleset in rolesets for alias in roleset.aliases):
        if pos == "l":
            verb, *nouns = alias_words(alias)
            light_nouns[f"{verb}.{LIGHT}"] += nouns
    table = {}
    for sense in sorted(senses):
        roleset = by_sense.get(sense) or Roleset(sense, "", [], {})
        examples = [example for example in roleset.examples() if example.predicate]
        texts = " ".join([roleset.definition, *(text for text, _ in roleset.roles.values())])
        bags = defaultdict(list, described=re.findall(r"\w+", texts), light=light_nouns[sense])
        for example in examples:
            _add_words(bags, example)
        stems = ({word.lower()[:STEM] for word in bags[name] if word[0].isalpha()} for name in BAGS)
        roles = [number + function for number, (_, function) in roleset.roles.items()]
        roles = [LIGHT] if sense.endswith(f".{LIGHT}") else roles
        table[sense] = [
            len(examples),
            " ".join(roles),
            "|".join(" ".join(sorted(s)) for s in stems),
        ]
    return table


def _add_words(bags: dict[str, list[str]], example: RolesetExample) -> None:
    words, at = example.words, example.predicate[0]
    bags["form"].append(words[at])
    bags["previous"] += words[:at][-1:]
    bags["next"] += words[at + 1 : at + 2]
    for role, span in example.arguments:
        if span and role[-1:].isdigit():
            phrase = words[slice(*span)]
            if span[0] > at:
                bags["opening"].append(phrase[0])
                bags["after"] += phrase[1:_ARGUMENT_WORDS]
            else:
                bags["before"] += phrase[-_ARGUMENT_WORDS:]
