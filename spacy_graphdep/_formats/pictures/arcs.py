"""A dependency tree as arcs over its words.

displaCy gives every word the same room and never breaks a line, so that a long sentence is
several screens wide. Here a word takes the room that it and its labels need, and a line repeats,
greyed, the heads that it needs from other lines. Each arc is drawn once, on its dependent's line.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ..sentence import Sentence
from .descent import Descent
from .drawing import Picture, break_lines, column_width, first_filled, label_width

_FOOT = 20  # where arcs end, above the baseline
_LEVEL = 21
_CORNER = 7
_ASIDE = 6  # arcs leave a word beside the arrow that enters it
_AROUND_LABEL = 22
_CLEARANCE = 4


class _Arc(NamedTuple):
    """Its ends count the columns of a line."""

    head: int
    dependent: int
    label: str

    @property
    def ends(self) -> tuple[int, int]:
        return min(self.head, self.dependent), max(self.head, self.dependent)


class _Course(NamedTuple):
    """Where an arc leaves its head, where it enters its dependent, and how high it runs."""

    start: float
    end: float
    top: float


def draw(sentence: Sentence, direction: str) -> Iterator[str]:
    words = range(len(sentence))
    tags = list(map(first_filled, sentence.upos, sentence.xpos))
    arcs = _arcs(sentence, words, words)
    centres, width = _place(list(map(column_width, sentence.forms, tags)), arcs)
    edges = [0, *((left + right) / 2 for left, right in pairwise(centres)), width]
    widths = [right - left for left, right in pairwise(edges)]
    descent = Descent(sentence.heads)
    for line in break_lines(sentence.forms, widths, (arc.ends for arc in arcs)):
        yield _draw_line(sentence, tags, descent, line, direction)


def _draw_line(
    sentence: Sentence, tags: Sequence[str], descent: Descent, line: range, direction: str
) -> str:
    columns = sorted({*line, *(head - 1 for word in line if (head := sentence.heads[word]))})
    notes = [tags[w] if w in line else "above" if w < line.start else "below" for w in columns]
    arcs = _arcs(sentence, line, columns)
    centres, width = _place(
        [column_width(sentence.forms[word], note) for word, note in zip(columns, notes)], arcs
    )
    picture = Picture(width, direction)
    courses, heights = _stack(arcs, centres)
    uprights = [(x, course.top) for course in courses for x in (course.start, course.end)]
    for column, (word, note, x) in enumerate(zip(columns, notes, centres)):
        if word not in line:
            picture.text("word elsewhere", x, 0, sentence.forms[word], f"word {word + 1}")
            picture.text("tag elsewhere", x, -17, note)
            continue
        picture.text("word", x, 0, sentence.forms[word], _details(sentence, word))
        picture.text("tag", x, -17, note)
        if sentence.heads[word] == 0:
            top = max(heights[column : column + 2]) + _LEVEL
            uprights.append((x, top))
            picture.path("arc", "M", (x, top - 6), "L", (x, _FOOT + 4))
            _draw_tip(picture, x, "")
            picture.text("relation", x, top - 2, first_filled(sentence.deprels[word], "root"))
    for arc, course in zip(arcs, courses):
        passed = columns[arc.ends[0] + 1 : arc.ends[1]]
        mark = " crossing" * any(descent.excludes(columns[arc.head], word) for word in passed)
        _draw_arc(picture, course, mark)
        x = _label_place(arc.label, course, [x for x, top in uprights if top > course.top])
        picture.text(f"relation{mark}", x, course.top + 4, arc.label)
    return picture.svg()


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


def _stack(arcs: Sequence[_Arc], centres: Sequence[float]) -> tuple[list[_Course], list[int]]:
    """Each arc just above those before it, and the height over the gap before each column."""
    courses, heights = [], [_FOOT] * (len(centres) + 1)
    for arc in arcs:
        first, last = arc.ends
        top = max(heights[first + 1 : last + 1]) + _LEVEL
        heights[first + 1 : last + 1] = [top] * (last - first)
        aside = _ASIDE if arc.dependent > arc.head else -_ASIDE
        courses.append(_Course(centres[arc.head] + aside, centres[arc.dependent], top))
    return courses, heights


def _label_place(label: str, course: _Course, uprights: Sequence[float]) -> float:
    """Near the dependent, where a reader looks for it, and if it can be, clear of crossing arcs."""
    half = label_width(label) / 2
    low, high = sorted((course.start, course.end))
    from_end = min((high - low) / 2, half + _AROUND_LABEL)
    best = high - from_end if course.end == high else low + from_end
    stops = [low, *sorted(x for x in uprights if low < x < high), high]
    room = half + _CLEARANCE
    clear = [min(max(best, a + room), b - room) for a, b in pairwise(stops) if b - a >= 2 * room]
    return min(clear, key=lambda x: abs(x - best), default=best)


def _draw_arc(picture: Picture, course: _Course, mark: str) -> None:
    start, end, top = course
    corner = _CORNER if end > start else -_CORNER
    picture.path(
        f"arc{mark}",
        *("M", (start, _FOOT), "L", (start, top - _CORNER)),
        *("Q", (start, top), (start + corner, top), "L", (end - corner, top)),
        *("Q", (end, top), (end, top - _CORNER), "L", (end, _FOOT + 4)),
    )
    _draw_tip(picture, end, mark)


def _draw_tip(picture: Picture, x: float, mark: str) -> None:
    picture.path(f"tip{mark}", "M", (x, _FOOT - 2), "L", (x - 3, _FOOT + 5), (x + 3, _FOOT + 5))


def _details(sentence: Sentence, word: int) -> str:
    cells = (sentence.lemmas[word], sentence.xpos[word], sentence.feats[word])
    return " ".join([f"word {word + 1}:", *filter(first_filled, cells)]).rstrip(":")
