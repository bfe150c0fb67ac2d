"""What the two kinds of tree share: lines of words, and an SVG picture for each line."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from math import ceil

from ..markup import escape
from ..sentence import BLANK
from .lettering import text_width

LINE_WIDTH = 1100
WORD_SIZE, LABEL_SIZE = 16, 12  # as in style.css

_MARGIN = 6
_PADDING = 14
_LONGEST_TEXT = 40
_CLOSING = frozenset(",.;:!?)]”’、，。；：！？」』）،؛؟")  # no line should start with one
_PIXELS_A_CUT = 90  # how uneven lines may get, to keep one more arc or phrase whole


def shown(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"


def label_width(label: str) -> float:
    return text_width(shown(label), LABEL_SIZE)


def column_width(word: str, *labels: str) -> float:
    return max(text_width(shown(word), WORD_SIZE), *map(label_width, labels)) + _PADDING


def first_filled(*cells: str) -> str:
    return next((cell for cell in cells if cell != BLANK), "")


def break_lines(
    words: Sequence[str], widths: Sequence[float], links: Iterable[tuple[int, int]]
) -> Iterator[range]:
    """Lines of like width, broken where few links pass. A link joins its first and last word."""
    changes = [0] * (len(widths) + 1)
    for first, last in links:
        changes[first + 1] += 1
        changes[last + 1] -= 1
    costs = [cut + 5 * (word in _CLOSING) for cut, word in zip(accumulate(changes), words)]
    edges = [0, *accumulate(widths)]
    start = 0
    while (rest := edges[-1] - edges[start]) > LINE_WIDTH and start + 1 < len(widths):
        even = edges[start] + rest / ceil(rest / LINE_WIDTH)
        furthest = max(bisect_right(edges, edges[start] + LINE_WIDTH) - 1, start + 1)
        _, end = min(
            (costs[end] + abs(edges[end] - even) / _PIXELS_A_CUT, end)
            for end in range(start + 1, furthest + 1)
        )
        yield range(start, end)
        start = end
    yield range(start, len(widths))


class Picture:
    """`x` runs in the direction of reading, and `y` upwards from the words' baseline."""

    def __init__(self, length: float, direction: str) -> None:
        self.length, self.direction = length, direction
        self.width = ceil(length) + 2 * _MARGIN
        self._top = self._bottom = 0.0
        self._paths: list[str] = []
        self._texts: list[str] = []

    def path(self, kind: str, *steps: str | tuple[float, float]) -> None:
        """`steps` are SVG's commands, each followed by its points."""
        data = " ".join(s if isinstance(s, str) else "{},{}".format(*self._at(*s)) for s in steps)
        self._paths.append(f'<path class="{kind}" d="{data}"/>')

    def text(self, kind: str, x: float, y: float, text: str, tip: str = "") -> None:
        if text:
            title = f"<title>{escape(tip)}</title>" if tip else ""
            place = 'x="{}" y="{}"'.format(*self._at(x, y))
            element = f'<text class="{kind}" {place}>{escape(shown(text))}</text>'
            self._texts.append(f"<g>{title}{element}</g>" if title else element)

    def svg(self) -> str:
        top, bottom = ceil(self._top) + WORD_SIZE + 2, ceil(-self._bottom) + 10
        return (
            f'<svg viewBox="0 {-top} {self.width} {top + bottom}" width="{self.width}" '
            f'style="min-width:{self.width * 3 // 4}px">{"".join(self._paths + self._texts)}</svg>'
        )

    def _at(self, x: float, y: float) -> tuple[int, int]:
        self._top, self._bottom = max(self._top, y), min(self._bottom, y)
        across = round(x) + _MARGIN
        return self.width - across if self.direction == "rtl" else across, -round(y)
