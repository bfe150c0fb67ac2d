"""The frame files' examples as role data. Each has one predicate annotated, with spans."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from xml.etree import ElementTree

from frame_files import EXAMPLE

from spacy_graphdep._annotations.frames import ArgumentRecord, FrameRecord

_ROLESET = re.compile(rb'<roleset\b[^>]*\bid="([^"]+)".*?</roleset>', re.DOTALL)
# The Penn Treebank's spellings, which EWT and running text do not have.
_PLAIN = {"``": '"', "''": '"', "`": "'"} | dict(
    zip(("-LRB-", "-RRB-", "-LSB-", "-RSB-", "-LCB-", "-RCB-"), "()[]{}")
)
# Retired, or only in the frame files.
_FOREIGN_ROLES = re.compile(r"ARGM-(PNC|TOP|DSP)|ARG6|R-C-")

Words = tuple[str, ...]


def plain_words(line: str) -> Words:
    return tuple(_PLAIN.get(word, word) for word in line.split())


def annotated_frames(files: Iterable[bytes]) -> dict[Words, list[FrameRecord]]:
    """For each example's words, its frames. A role sits on the first word of its span."""
    frames = defaultdict(list)
    for content in files:
        for roleset in _ROLESET.finditer(content):
            for example in _well_formed(EXAMPLE.findall(roleset[0])):
                words = example.findtext("text", "").split()
                with suppress(ValueError):
                    frame = _frame(example, roleset[1].decode(), words)
                    frames[plain_words(" ".join(words))].append(frame)
    return dict(frames)


def _well_formed(examples: Iterable[bytes]) -> Iterator[ElementTree.Element]:
    for example in examples:
        with suppress(ElementTree.ParseError):
            yield ElementTree.fromstring(example)


def _frame(example: ElementTree.Element, sense: str, words: Sequence[str]) -> FrameRecord:
    """Raises ValueError where the positions are missing, or do not point at the quoted words."""
    (predicate,) = example.iter("rel")
    first, *particles = places = list(map(int, predicate.get("relloc", "").split()))
    _require_words(predicate, words, places)
    roles = [
        ArgumentRecord("C-V", word, (word, word + 1)) for word in particles if word > first + 1
    ]
    for argument in example.iter("arg"):
        label = argument.get("type", "")
        start, end = int(argument.get("start", "")), int(argument.get("end", "")) + 1
        _require_words(argument, words, range(start, end))
        if not label or _FOREIGN_ROLES.search(label) or start <= first < end:
            raise ValueError(label)
        roles.append(ArgumentRecord(label, start, (start, end)))
    return FrameRecord(first, sense, tuple(roles))


def _require_words(element: ElementTree.Element, words: Sequence[str], at: Sequence[int]) -> None:
    found = "".join(words[place] if 0 <= place < len(words) else " " for place in at)
    if not found or found.lower() != "".join((element.text or "").lower().split()):
        raise ValueError(element.text)
