"""Find where the Docs that `Doc.from_docs` joined lie in the joined text."""

import re
import zlib
from collections.abc import Iterator, Sequence
from typing import NamedTuple

Places = list[tuple[int, int]]  # (offset, index of the mark), in text order
_WHITESPACE = re.compile(r"\s")  # `Doc.from_docs` sees that a Doc ends in some


class TextMark(NamedTuple):
    """Enough of a text to know it again."""

    length: int
    checksum: int
    opening: str

    @property
    def is_blank(self) -> bool:
        return len(self.opening) == self.length and self.opening.isspace()

    def is_at(self, text: str, offset: int) -> bool:
        end = offset + self.length
        return text.startswith(self.opening, offset) and checksum(text[offset:end]) == self.checksum

    def find(self, text: str, offset: int) -> int:
        while (offset := text.find(self.opening, offset)) >= 0 and not self.is_at(text, offset):
            offset += 1
        return offset


def checksum(text: str) -> int:
    return zlib.crc32(text.encode("utf-8", "surrogatepass"))


def place(text: str, marks: Sequence[TextMark]) -> Places | None:
    """Each mark's places, or None if one has none. The marks are in the order of their first.

    Equal Docs share a mark, and Docs without the layer have none. Where a text stands twice, and
    only one of its Docs had the layer, nothing tells which, so both get it.
    """
    marked = [index for index, mark in enumerate(marks) if mark.length]
    if (found := _Placer(text, [marks[index] for index in marked]).without_gaps()) is None:
        # A search would find a Doc of whitespace inside the others.
        marked = [index for index in marked if not marks[index].is_blank]
        found = _Placer(text, [marks[index] for index in marked]).with_gaps()
    return found and [(offset, marked[index]) for offset, index in found]


class _Placer:
    def __init__(self, text: str, marks: list[TextMark]) -> None:
        self.text, self.marks = text, marks
        self.by_opening: dict[str, list[int]] = {}
        for index, mark in enumerate(marks):
            self.by_opening.setdefault(mark.opening, []).append(index)
        self.opening_lengths = sorted(set(map(len, self.by_opening)), reverse=True)

    def _next_to(self, end: int, seen: int) -> Iterator[tuple[int, int]]:
        """What may follow at once, or after a space: the first new mark, then earlier ones."""
        for offset in (end, end + 1) if self.text[end : end + 1] == " " else (end,):
            openings = dict.fromkeys(self.text[offset : offset + n] for n in self.opening_lengths)
            fitting = [i for key in openings for i in self.by_opening.get(key, ()) if i <= seen]
            for index in sorted(fitting, key=lambda i: (i != seen, -self.marks[i].length)):
                if self.marks[index].is_at(self.text, offset):
                    yield offset, index

    def without_gaps(self) -> Places | None:
        """Depth first, since one Doc's text may be the start of another's."""
        path: Places = []
        choices, tried = [(0, self._next_to(0, 0))], set()
        while choices:
            seen, options = choices[-1]
            del path[len(choices) - 1 :]
            if (step := next(options, None)) is None:
                choices.pop()
                continue
            path.append(step)
            state = end, seen = step[0] + self.marks[step[1]].length, max(seen, step[1] + 1)
            if seen == len(self.marks) and self.text[end : end + 2] in ("", " "):
                return path
            if state not in tried:
                tried.add(state)
                choices.append((seen, self._next_to(end, seen)))
        return None

    def with_gaps(self) -> Places | None:
        """Each mark at its first place, and then earlier ones between those."""
        firsts, end = [], 0
        for mark in self.marks:
            if (offset := mark.find(self.text, end)) < 0:
                return None
            firsts.append(offset)
            end = offset + mark.length
        places: Places = []
        for index, (first, limit) in enumerate(zip(firsts, [*firsts[1:], len(self.text)])):
            places.append((first, index))
            end = first + self.marks[index].length
            while end < limit:
                fitting = (
                    (offset, again)
                    for offset, again in self._next_to(end, index)
                    if offset + self.marks[again].length <= limit
                )
                if step := next(fitting, None):
                    places.append(step)
                    end = step[0] + self.marks[step[1]].length
                elif gap := _WHITESPACE.search(self.text, end):
                    end = gap.end()
                else:
                    break
        return places
