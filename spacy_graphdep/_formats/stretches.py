"""Entities and supersenses in the MISC column: labelled stretches of a sentence's words.

NE=B-PERSON, NE=I-PERSON    an entity's first word and its others, where `spacy convert` looks too
Supersense=B-noun.person    likewise
NE=O                        in no stretch, as is a word without a mark
NE=?                        nobody annotated the word
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from .._annotations.supersenses import UNKNOWN, Stretch
from .faults import quote
from .sentence import BLANK, Sentence
from .spacing import add_misc, misc_value

ENTITY, SUPERSENSE = "NE", "Supersense"
LAYER_NAMES = {ENTITY: "entities", SUPERSENSE: "supersenses"}
OUTSIDE = "O"

_MISSPELT_MARK = re.compile(r"|.-|[^BILUES]-.*|[BI]")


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


def known_stretches(sentence: Sentence, key: str) -> list[Stretch]:
    return [stretch for stretch in read_stretches(sentence, key) or () if stretch[2] != UNKNOWN]


def has_stretches(sentence: Sentence, key: str) -> bool:
    return bool(known_stretches(sentence, key))


def is_annotated(sentence: Sentence, key: str) -> bool:
    """Whether its marks say of any word that it is in a stretch, or that it is in none."""
    return read_stretches(sentence, key) not in (None, [(0, len(sentence), UNKNOWN)])


def word_tags(stretches: Iterable[Stretch]) -> dict[int, str]:
    """The IOB2 tag of each word that is in a stretch."""
    return {
        word: label if label == UNKNOWN else f"{'I' if word > start else 'B'}-{label}"
        for start, end, label in stretches
        for word in range(start, end)
    }


def with_stretches(sentence: Sentence, key: str, stretches: Iterable[Stretch]) -> Sentence:
    """The sentence with these in place of its own. Without any, its first word says so."""
    misc = [without_marks(cell, key) for cell in sentence.misc]
    for word, tag in (word_tags(stretches) or {0: OUTSIDE}).items():
        mark = f"{key}={tag.replace('|', '/')}"
        misc[word] = mark if misc[word] == BLANK else f"{mark}|{misc[word]}"
    tokens = tuple(t._replace(misc=without_marks(t.misc, key)) for t in sentence.multiwords)
    return replace(sentence, misc=tuple(misc), multiwords=tokens)


def without_marks(cell: str, key: str) -> str:
    if key not in cell:
        return cell
    return add_misc(BLANK, *(item for item in cell.split("|") if item.partition("=")[0] != key))


def moved_stretches(source: Sentence, target: Sentence, places: Sequence[range]) -> Sentence:
    """`target` with the layers of `source`, each of whose words became the words in `places`.

    A word that two stretches would share goes to the first.
    """
    for key in reversed(LAYER_NAMES):
        if (stretches := read_stretches(source, key)) is not None:
            moved, reached = [], 0
            for start, end, label in stretches:
                first, reached = max(places[start].start, reached), places[end - 1].stop
                moved.append((first, reached, label))
            target = with_stretches(target, key, moved)
    return target


def mark_faults(misc: Sequence[str]) -> Iterator[tuple[int, str]]:
    """Each mark whose meaning a reader has to guess, with its word (from 0)."""
    for key in (key for key in LAYER_NAMES if f"{key}=" in "".join(misc)):
        open_label = None
        for word, cell in enumerate(misc):
            items = [item for item in cell.split("|") if item.startswith(f"{key}=")]
            tag = items[0].partition("=")[2] if items else OUTSIDE
            if len(items) > 1:
                yield word, f"the word has {len(items)} marks of {key}; keep one."
            elif _MISSPELT_MARK.fullmatch(tag):
                yield word, f"{key} has {quote(tag)}; write B-LABEL, I-LABEL, O or ?."
            elif tag[:2] in ("I-", "L-", "E-") and tag[2:] not in (open_label, OUTSIDE):
                cure = f"start one with {quote('B' + tag[1:])}"
                yield word, f"{key} has {quote(tag)}, which continues no such stretch; {cure}."
            open_label = tag[2:] if tag[:2] in ("B-", "I-") else None


@dataclass
class Convention:
    """What a file means by a sentence without marks, which only the whole of it tells.

    Such a sentence has no stretches, unless the file marks other sentences' outside words with O.
    """

    key: str
    is_used: bool = False
    is_explicit: bool = False

    def note(self, sentence: Sentence) -> None:
        if not self.is_explicit and read_stretches(sentence, self.key) is not None:
            outside = any(misc_value(cell, self.key) == OUTSIDE for cell in sentence.misc)
            # A Doc always says which of its tokens are annotated.
            self.is_used, self.is_explicit = True, outside or sentence.origin.format == "spacy"

    def marked(self, sentence: Sentence) -> Sentence:
        """The sentence, saying whether it was annotated if any that was noted does."""
        if not self.is_used or read_stretches(sentence, self.key) is not None:
            return sentence
        return with_stretches(sentence, self.key, [(0, len(sentence), UNKNOWN)] * self.is_explicit)


def marked_throughout(sentences: Sequence[Sentence], key: str) -> list[Sentence]:
    """A file's sentences, each saying whether it was annotated, if any of them was."""
    convention = Convention(key)
    for sentence in sentences:
        convention.note(sentence)
    return list(map(convention.marked, sentences))
