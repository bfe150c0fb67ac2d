"""A dependency tree as arcs over its words.

displaCy gives every word the same room and never breaks a line, so that a long sentence is
several screens wide. Here a word takes the room that it and its labels need, and a line repeats,
greyed, the heads that it needs from other lines. Each arc is drawn once, on its dependent's line.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ..formats.sentence import Sentence
from .drawing import Picture, break_lines, column_width, first_filled, label_width

_FOOT = 20  # where arcs end, above the baseline
_LEVEL = 21
_CORNER = 7
_ASIDE = 6  # arcs leave a word beside the arrow that enters it
_AROUND_LABEL = 22


class _Arc(NamedTuple):
    """Its ends count the columns of a line."""

    head: int
    dependent: int
    label: str

    @property
    def ends(self) -> tuple[int, int]:
        return min(self.head, self.dependent), max(self.head, self.dependent)


def draw(sentence: Sentence, direction: str) -> Iterator[str]:
    words = range(len(sentence))
    tags = list(map(first_filled, sentence.upos, sentence.xpos))
    arcs = _arcs(sentence, words, words)
    centres, width = _place(list(map(column_width, sentence.forms, tags)), arcs)
    edges = [0, *((left + right) / 2 for left, right in pairwise(centres)), width]
    widths = [right - left for left, right in pairwise(edges)]
    for line in break_lines(sentence.forms, widths, (arc.ends for arc in arcs)):
        yield _draw_line(sentence, tags, line, direction)


def _draw_line(sentence: Sentence, tags: Sequence[str], line: range, direction: str) -> str:
    columns = sorted({*line, *(head - 1 for word in line if (head := sentence.heads[word]))})
    notes = [tags[w] if w in line else "above" if w < line.start else "below" for w in columns]
    arcs = _arcs(sentence, line, columns)
    centres, width = _place(
        [column_width(sentence.forms[word], note) for word, note in zip(columns, notes)], arcs
    )
    picture = Picture(width, direction)
    levels = [0] * (len(columns) + 1)  # of the highest arc so far over the gap before each column
    for arc in arcs:
        first, last = arc.ends
        level = max(levels[first + 1 : last + 1]) + 1
        levels[first + 1 : last + 1] = [level] * (last - first)
        passed = columns[first + 1 : last]
        crosses = not all(_dominates(sentence, columns[arc.head], word) for word in passed)
        _draw_arc(picture, arc, centres, level, " crossing" * crosses)
    for column, (word, note, x) in enumerate(zip(columns, notes, centres)):
        if word not in line:
            picture.text("word elsewhere", x, 0, sentence.forms[word], f"word {word + 1}")
            picture.text("tag elsewhere", x, -17, note)
            continue
        picture.text("word", x, 0, sentence.forms[word], _details(sentence, word))
        picture.text("tag", x, -17, note)
        if sentence.heads[word] == 0:
            top = _FOOT + _LEVEL * (max(levels[column : column + 2]) + 1)
            picture.path("arc", "M", (x, top - 6), "L", (x, _FOOT + 4))
            _draw_tip(picture, x, "")
            picture.text("relation", x, top - 2, first_filled(sentence.deprels[word], "root"))
    return picture.svg()


def _dominates(sentence: Sentence, ancestor: int, word: int) -> bool:
    """In a partial tree, also where that is not known."""
    for _ in sentence.heads:
        head = sentence.heads[word]
        if not head or head - 1 == ancestor:
            return head != 0
        word = head - 1
    return False


def _arcs(sentence: Sentence, dependents: range, columns: Sequence[int]) -> list[_Arc]:
    """The shortest come first."""
    column_of = {word: column for column, word in enumerate(columns)}
    arcs = [
        _Arc(column_of[head - 1], column_of[word], first_filled(sentence.deprels[word]))
        for word in dependents
        if (head := sentence.heads[word]) and head - 1 != word
    ]
    return sorted(arcs, key=lambda arc: abs(arc.head - arc.dependent))


def _place(widths: Sequence[float], arcs: Sequence[_Arc]) -> tuple[list[float], float]:
    """The columns' centres, as close as the labels between them allow, and the whole width."""
    ending: list[list[_Arc]] = [[] for _ in widths]
    for arc in arcs:
        ending[arc.ends[1]].append(arc)
    centres: list[float] = []
    edge = 0.0
    for width, own in zip(widths, ending):
        needs = (centres[arc.ends[0]] + label_width(arc.label) + _AROUND_LABEL for arc in own)
        centres.append(max([edge + width / 2, *needs]))
        edge = centres[-1] + width / 2
    return centres, edge


def _draw_arc(picture: Picture, arc: _Arc, centres: Sequence[float], level: int, mark: str) -> None:
    sign = 1 if arc.dependent > arc.head else -1
    start, end = centres[arc.head] + sign * _ASIDE, centres[arc.dependent]
    top, corner = _FOOT + level * _LEVEL, sign * _CORNER
    picture.path(
        f"arc{mark}",
        *("M", (start, _FOOT), "L", (start, top - _CORNER)),
        *("Q", (start, top), (start + corner, top), "L", (end - corner, top)),
        *("Q", (end, top), (end, top - _CORNER), "L", (end, _FOOT + 4)),
    )
    _draw_tip(picture, end, mark)
    # Near the dependent, where a reader looks for it.
    from_end = min(abs(end - start) / 2, label_width(arc.label) / 2 + _AROUND_LABEL)
    picture.text(f"relation{mark}", end - sign * from_end, top + 4, arc.label)


def _draw_tip(picture: Picture, x: float, mark: str) -> None:
    picture.path(f"tip{mark}", "M", (x, _FOOT - 2), "L", (x - 3, _FOOT + 5), (x + 3, _FOOT + 5))


def _details(sentence: Sentence, word: int) -> str:
    cells = (sentence.lemmas[word], sentence.xpos[word], sentence.feats[word])
    return " ".join([f"word {word + 1}:", *filter(first_filled, cells)]).rstrip(":")
