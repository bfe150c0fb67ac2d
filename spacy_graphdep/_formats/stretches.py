"""Entities and supersenses in the MISC column: labelled stretches of a sentence's words.

NE=B-PERSON, NE=I-PERSON    an entity's first word and its others, where `spacy convert` looks too
Supersense=B-noun.person    likewise
NE=O                        in no stretch, as is a word without a mark
NE=?                        nobody annotated the word
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from .._annotations.supersenses import UNKNOWN, Stretch
from .sentence import BLANK, Sentence
from .spacing import add_misc, misc_value

ENTITY, SUPERSENSE = "NE", "Supersense"
OUTSIDE = "O"


def stretches_of(tags: Iterable[str | None]) -> list[Stretch]:
    """From each word's tag in IOB1, IOB2, BILUO or BIOES. A bare label is one word's."""
    stretches: list[Stretch] = []
    is_open = False
    for word, tag in enumerate(tags):
        tag = tag or OUTSIDE
        mark, label = (tag[0], tag[2:]) if tag[1:2] == "-" and tag[0] in "BILUES" else ("U", tag)
        mark = "I" if label == UNKNOWN else mark
        if label in (OUTSIDE, BLANK, ""):
            mark = "U"
        elif is_open and mark in "ILE" and stretches[-1][2] == label:
            stretches[-1] = stretches[-1][0], word + 1, label
        else:
            stretches.append((word, word + 1, label))
        is_open = mark in "BI"
    return stretches


def read_stretches(sentence: Sentence, key: str) -> list[Stretch] | None:
    """With the label UNKNOWN for words that nobody annotated. None if no word has a mark."""
    if f"{key}=" not in "".join(sentence.misc):
        return None
    tags = [misc_value(misc, key) for misc in sentence.misc]
    return stretches_of(tags) if any(tags) else None


def with_stretches(sentence: Sentence, key: str, stretches: Iterable[Stretch]) -> Sentence:
    """The sentence with these in place of its own. Without any, its first word says so."""
    items = {}
    for start, end, label in stretches:
        for word in range(start, end):
            mark = "" if label == UNKNOWN else "I-" if word > start else "B-"
            items[word] = f"{key}={mark}{label.replace('|', '/')}"
    items = items or {0: f"{key}={OUTSIDE}"}
    misc = []
    for word, cell in enumerate(sentence.misc):
        others = [item for item in cell.split("|") if item.partition("=")[0] not in (key, BLANK)]
        misc.append(add_misc(BLANK, *([items[word]] if word in items else []), *others))
    return replace(sentence, misc=tuple(misc))


def has_stretches(sentence: Sentence, key: str) -> bool:
    return any(label != UNKNOWN for _, _, label in read_stretches(sentence, key) or ())


def marked_throughout(sentences: Sequence[Sentence], key: str) -> list[Sentence]:
    """A file's sentences, each saying whether it was annotated, if any of them was.

    One without marks was, unless the file marks other sentences' outside words with O.
    """
    found = [read_stretches(sentence, key) for sentence in sentences]
    if all(stretches is None for stretches in found):
        return list(sentences)
    outside = f"{key}={OUTSIDE}"
    is_explicit = any(outside in cell.split("|") for each in sentences for cell in each.misc)
    return [
        with_stretches(sentence, key, [(0, len(sentence), UNKNOWN)] if is_explicit else [])
        if stretches is None
        else sentence
        for sentence, stretches in zip(sentences, found)
    ]
