"""What gold spans teach, on the trees and arguments that the component meets."""

from collections.abc import Sequence

import numpy as np
from spacy.attrs import DEP

from ..._annotations.frames import FrameRecord
from ..._arrays import Ints
from ..._formats.joining import HeadFinder
from ..alignment import WordAlignment
from ..syntax import Syntax


def with_heads_in_tree(
    frames: list[FrameRecord], alignment: WordAlignment, syntax: Syntax, labels: Sequence[str]
) -> list[FrameRecord]:
    """Spans that came without a tree have their roles on their first words: move those to heads."""
    has_tree = alignment.columns([DEP])[:, 0] != 0
    if has_tree.all():
        return frames
    heads = [-1 if head == word else head for word, head in enumerate(syntax.tree.heads.tolist())]
    finder = HeadFinder(heads, [label in ("punct", "P") for label in labels])
    return [
        frame._replace(
            arguments=[
                argument._replace(head=finder.head(*span))
                if (span := argument.span) and argument.head == span[0] and not has_tree[span[0]]
                else argument
                for argument in frame.arguments
            ]
        )
        for frame in frames
    ]


def gold_spans(frames: Sequence[FrameRecord], heads: Sequence[int], roles: Sequence[str]) -> Ints:
    """(arguments, 2): for each that was found, given its gold frame, a start and an end, or -1.

    A gold span serves an argument inside it that has its head or its role.
    """
    spans = np.full((len(heads), 2), -1, np.int32)
    for index, (frame, found, found_role) in enumerate(zip(frames, heads, roles)):
        for role, head, span, *_ in frame.arguments:
            if span and span[0] <= found < span[1] and (head == found or role == found_role):
                spans[index] = span
    return spans
