"""Frames in the MISC column of CoNLL-U.

SrlPred=give.01             on a predicate; `_` if its sense is not known
SrlArg=3:ARG0:1-2,7:ARG1    on a head word: the predicate's ID, the role, and maybe the span
SrlEmpty=Yes                on the first word of an annotated sentence without predicates

`join_frames` in `word_lines.pyx` writes them.
"""

import re
from collections.abc import Callable, Sequence
from urllib.parse import unquote

from .._annotations.frames import ArgumentRecord, FrameRecord
from .faults import quote
from .sentence import BLANK

_ARGUMENT = re.compile(r"([0-9]{1,9}):([^:]+)(?::([0-9]{1,9})-([0-9]{1,9}))?")
_ENCODED_BREAK = re.compile(r"Srl(Pred|Arg)=[^|]*%0[09AaDd]")


def split_frames(
    misc: Sequence[str], report: Callable[[int, str], None]
) -> tuple[tuple[str, ...], list[FrameRecord] | None]:
    """The column without its frames, and the frames. `report` takes a word and its fault."""
    rest = list(misc)
    senses: dict[int, str] = {}
    arguments: list[tuple[int, str]] = []
    annotated = False
    for word, cell in enumerate(misc):
        if "Srl" not in cell:
            continue
        if _ENCODED_BREAK.search(cell):
            report(word, "a sense or a role holds a tab or a line end; remove it.")
        others = []
        for item in cell.split("|"):
            key, _, value = item.partition("=")
            if key == "SrlPred":
                senses[word] = "" if value == BLANK else unquote(value)
            elif key == "SrlArg":
                arguments += [(word, argument) for argument in value.split(",")]
            elif item == "SrlEmpty=Yes":
                annotated = True
            else:
                others.append(item)
        rest[word] = "|".join(others) or BLANK
    roles: dict[int, list[ArgumentRecord]] = {word: [] for word in senses}
    for word, argument in arguments:
        found = _ARGUMENT.fullmatch(argument)
        span = (int(found[3]) - 1, int(found[4])) if found and found[3] else None
        if not found:
            report(word, f"SrlArg has {quote(argument)}; write PREDICATE:ROLE, as in 3:ARG0.")
        elif int(found[1]) - 1 not in roles:
            report(word, f"SrlArg names word {found[1]}, which is no predicate; add its SrlPred.")
        elif span and not 0 <= span[0] <= word < span[1] <= len(misc):
            report(word, f"the span in {quote(argument)} must hold this word and fit the sentence.")
        else:
            roles[int(found[1]) - 1].append(ArgumentRecord(unquote(found[2]), word, span))
    frames = [FrameRecord(word, sense, tuple(roles[word])) for word, sense in senses.items()]
    return tuple(rest), frames if frames or annotated else None
