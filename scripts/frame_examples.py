"""The frame files' examples as role data. Each has one predicate annotated, with spans."""

import re
from collections import defaultdict
from collections.abc import Iterable

from spacy_graphdep._annotations.frames import ArgumentRecord, FrameRecord
from spacy_graphdep._formats.roleset_examples import PLAIN, RolesetExample, read_examples

_ROLESET = re.compile(rb'<roleset\b[^>]*\bid="([^"]+)".*?</roleset>', re.DOTALL)
# The others are retired, or only in the frame files.
_ROLE = re.compile(r"(?:[RC]-)?ARG(?:[0-5A]|M-(?!PNC|TOP|DSP|RCL|SLC)[A-Z]{3})")

Words = tuple[str, ...]


def plain_words(line: str) -> Words:
    return tuple(PLAIN.get(word, word) for word in line.split())


def annotated_frames(files: Iterable[bytes]) -> dict[Words, list[FrameRecord]]:
    """For each example's words, its frames. A role sits on the first word of its span."""
    frames = defaultdict(list)
    for content in files:
        for roleset in _ROLESET.finditer(content):
            for example in read_examples(roleset[0]):
                if frame := _frame(example, roleset[1].decode()):
                    frames[example.words].append(frame)
    return dict(frames)


def _frame(example: RolesetExample, sense: str) -> FrameRecord | None:
    """None unless each argument has words of its own: a missing one would be taught as none."""
    if not example.predicate:
        return None
    first, *particles = example.predicate
    roles = [
        ArgumentRecord("C-V", word, (word, word + 1)) for word in particles if word > first + 1
    ]
    for role, span in example.arguments:
        if not span or not _ROLE.fullmatch(role):
            return None
        roles.append(ArgumentRecord(role, span[0], span))
    words = [word for role in roles if role.span for word in range(*role.span)]
    return FrameRecord(first, sense, tuple(roles)) if len(words) == len(set(words)) else None
