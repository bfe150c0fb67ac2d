from collections.abc import Sequence

from .._annotations.frames import FrameRecord
from .layout import Layout
from .sentence import Sentence

def json_text(value: object) -> str: ...
def column_lines(
    comments: Sequence[str],
    columns: Sequence[Sequence[str | int | None]],
    above: dict[int, list[Sequence[str]]],
) -> str: ...
def join_frames(misc: Sequence[str], frames: Sequence[FrameRecord] | None) -> tuple[str, ...]: ...
def tree_line(sentence: Sentence) -> str: ...
def json_object(
    sentence: Sentence,
    layout: Layout,
    shift: int,
    stretches: dict[str, list[tuple[str, int, int]]],
    others: dict[str, object],
) -> bytes: ...
