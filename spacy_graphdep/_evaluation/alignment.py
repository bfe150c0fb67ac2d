"""Match the words of two tokenisations of one text, as the CoNLL 2018 shared task defines it."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, chain

from .._formats.sentence import Sentence
from .pairing import characters

ROOT = -1


class PlacedWords:
    """The words of some sentences, numbered through. A root's head is ROOT."""

    def __init__(self, sentences: Sequence[Sentence]) -> None:
        self.sentences = sentences
        self.bounds = [0, *accumulate(map(len, sentences))]
        self.forms = self.column("forms")
        self.heads = [
            head if head is None else first + head - 1 if head else ROOT
            for sentence, first in zip(sentences, self.bounds)
            for head in sentence.heads
        ]
        self.tokens: list[tuple[int, int]] = []  # in characters, as are the spans
        self.spans: list[tuple[int, int]] = []  # a word has the span of its whole token
        self.in_multiword: list[bool] = []
        position = 0
        for sentence in sentences:
            multiword_starts = {token.start for token in sentence.multiwords}
            for start, end, form, _ in sentence.tokens():
                span = position, position + len(characters(form))
                position = span[1]
                self.tokens.append(span)
                self.spans += [span] * (end - start)
                self.in_multiword += [start in multiword_starts] * (end - start)

    def __len__(self) -> int:
        return self.bounds[-1]

    def column(self, name: str) -> list[str]:
        return list(chain.from_iterable(getattr(sentence, name) for sentence in self.sentences))

    @cached_property
    def sentence_spans(self) -> list[tuple[int, int]]:
        return [
            (self.spans[first][0], self.spans[last - 1][1])
            for first, last in zip(self.bounds, self.bounds[1:])
        ]

    def key(self, word: int) -> str:
        """What must be equal for two words to match inside multiword tokens."""
        form = self.forms[word]
        return (form if self.in_multiword[word] else characters(form)).lower()


def align(gold: PlacedWords, system: PlacedWords) -> dict[int, int]:
    """For each system word that has one, its gold word."""
    if gold.spans == system.spans and gold.forms == system.forms:
        return {word: word for word in range(len(gold))}
    matches = {}
    g = s = 0
    while g < len(gold) and s < len(system):
        if gold.in_multiword[g] or system.in_multiword[s]:
            gold_run, system_run = _multiword_region(gold, g, system, s)
            gold_keys, system_keys = (
                list(map(gold.key, gold_run)),
                list(map(system.key, system_run)),
            )
            for i, j in _common_subsequence(gold_keys, system_keys):
                matches[system_run[j]] = gold_run[i]
            g, s = gold_run.stop, system_run.stop
        elif gold.spans[g] == system.spans[s]:
            matches[s] = g
            g, s = g + 1, s + 1
        elif gold.spans[g][0] <= system.spans[s][0]:
            g += 1
        else:
            s += 1
    return matches


def _multiword_region(
    gold: PlacedWords, g: int, system: PlacedWords, s: int
) -> tuple[range, range]:
    """The words on each side that a chain of overlapping multiword tokens covers."""
    sides, cursors = (gold, system), [g, s]
    leader = 0 if gold.in_multiword[g] else 1
    start, end = sides[leader].spans[cursors[leader]]
    other, word = sides[1 - leader], cursors[1 - leader]
    if not other.in_multiword[word] and other.spans[word][0] < start:
        cursors[1 - leader] += 1
    firsts = tuple(cursors)

    def inside(words: PlacedWords, word: int) -> bool:
        if word == len(words):
            return False
        left, right = words.spans[word]
        return left < end if words.in_multiword[word] else right <= end

    while any(map(inside, sides, cursors)):
        _, side = min(
            (sides[side].spans[word][0], side)
            for side, word in enumerate(cursors)
            if word < len(sides[side])
        )
        if sides[side].in_multiword[cursors[side]]:
            end = max(end, sides[side].spans[cursors[side]][1])
        cursors[side] += 1
    if firsts == tuple(cursors):  # a token of nothing but spaces
        cursors[leader] += 1
    return range(firsts[0], cursors[0]), range(firsts[1], cursors[1])


def _common_subsequence(left: list[str], right: list[str]) -> Iterator[tuple[int, int]]:
    """The positions of a longest one. On a tie, an item of `left` is passed over first."""
    # longest[i][j] is its length for left[i:] and right[j:].
    longest = [[0] * (len(right) + 1) for _ in range(len(left) + 1)]
    for i in reversed(range(len(left))):
        for j in reversed(range(len(right))):
            if left[i] == right[j]:
                longest[i][j] = longest[i + 1][j + 1] + 1
            else:
                longest[i][j] = max(longest[i + 1][j], longest[i][j + 1])
    i = j = 0
    while i < len(left) and j < len(right):
        if left[i] == right[j]:
            yield i, j
            i, j = i + 1, j + 1
        elif longest[i + 1][j] == longest[i][j]:
            i += 1
        else:
            j += 1
