"""What a role's name says, in PropBank's spelling (`ARGM-TMP`) and in CoNLL's (`AM-TMP`)."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from spacy.glossary import GLOSSARY

from .frames import ArgumentRecord, FrameRecord

_NAME = re.compile(r"(?:([RC])-)?(?:A(?:RG)?(?:([0-9A])|M)(?:-(\w+))?|(.*))", re.DOTALL)
_NUMBERED = {
    "0": "agent: the one who acts, causes or experiences",
    "1": "patient or theme: what is acted on, moved or described",
    "2": "third participant, by the sense: often a recipient, instrument or attribute",
    "3": "further participant, by the sense: often a starting point or beneficiary",
    "4": "further participant, by the sense: often an end point",
    "5": "further participant, by the sense: often a direction",
    "A": "secondary agent: the one who makes the agent act",
    "1-DSP": "quoted speech that the verb of saying interrupts",
}
_MODIFIERS = {
    "ADJ": "adjectival modifier of a noun predicate",
    "ADV": "adverbial that modifies the whole clause",
    "CAU": "cause: why",
    "COM": "companion: with whom",
    "CXN": "part of a construction, such as a comparison",
    "DIR": "direction: which way",
    "DIS": "discourse marker, such as 'however'",
    "EXT": "extent: how much",
    "GOL": "goal: to or for whom or what",
    "LOC": "location: where",
    "LVB": "light verb of a noun predicate: 'made' in 'made an offer'",
    "MNR": "manner: how",
    "MOD": "modal verb",
    "NEG": "negation",
    "PNC": "purpose: what for",
    "PRD": "secondary predicate: in what state, or as what",
    "PRP": "purpose: what for",
    "PRR": "noun that carries a light verb's meaning: 'offer' in 'made an offer'",
    "REC": "reflexive or reciprocal, such as 'themselves'",
    "TMP": "time: when, how long or how often",
}


class RoleName(NamedTuple):
    """`R-ARG0` is ("R", "0", ""), `AM-TMP` is ("", "", "TMP"), and `V` is ("", "", "V")."""

    prefix: str
    number: str
    function: str


@lru_cache(maxsize=1024)
def role_name(role: str) -> RoleName:
    match = _NAME.fullmatch(role.upper())
    assert match
    prefix, number, function, other = match.groups("")
    return RoleName(prefix, number, "" if number else function or other)


def light_verb_nouns(frames: Mapping[int, FrameRecord]) -> dict[int, FrameRecord]:
    """For each light verb, the frame of its noun. Both mappings are by word."""
    nouns: dict[int, FrameRecord] = {}
    for frame in frames.values():
        for argument in frame.arguments:
            function = argument.role[-4:]
            if function == "-LVB":
                nouns.setdefault(argument.head, frame)
            elif function == "-PRR" and argument.head in frames:
                nouns[frame.predicate] = frames[argument.head]
    return nouns


def with_noun_arguments(verb: FrameRecord | None, noun: FrameRecord) -> list[ArgumentRecord]:
    """A light verb's arguments, then those of its noun that the verb does not have already."""
    own = list(verb.arguments) if verb else []
    heads = {argument.head for argument in own}
    numbers = {role_name(argument.role).number for argument in own} - {""}
    return own + [
        argument
        for argument in noun.arguments
        if (name := role_name(argument.role)).function not in ("LVB", "ADJ")
        and argument.head not in heads
        and name.number not in numbers
    ]


def _explain_roles() -> None:
    """Teach `spacy.explain` the roles."""
    meanings = _NUMBERED | {f"M-{function}": text for function, text in _MODIFIERS.items()}
    for ending, meaning in meanings.items():
        for role in (f"ARG{ending}", f"A{ending}"):
            GLOSSARY.setdefault(role, meaning)
            GLOSSARY.setdefault(f"R-{role}", f"relative word that stands for {role} ({meaning})")
            GLOSSARY.setdefault(f"C-{role}", f"continuation of {role} ({meaning})")
    GLOSSARY.setdefault("V", "the predicate itself")
    GLOSSARY.setdefault("C-V", "continuation of the predicate, such as a particle")


_explain_roles()
