"""What a corpus holds: its size, layers, labels, crossing arcs and longest sentence."""

import textwrap
from collections import Counter
from collections.abc import Sequence

from .._annotations.frames import PREDICATE_MARKS
from .._annotations.supersenses import UNKNOWN
from .._formats.faults import count
from .._formats.layers import LAYERS
from .._formats.sentence import BLANK, Sentence
from .._formats.stretches import LAYER_NAMES, Convention, read_stretches
from .._formats.table import align

_LABELS_LISTED = 100


class _Stretches:
    """A corpus's entities, or its supersenses."""

    def __init__(self, key: str) -> None:
        self.name, self.convention = LAYER_NAMES[key], Convention(key)
        self.labels: Counter[str] = Counter()
        self.unknown_words = self.unmarked_words = 0

    def add(self, sentence: Sentence) -> None:
        self.convention.note(sentence)
        stretches = read_stretches(sentence, self.convention.key)
        self.unmarked_words += len(sentence) * (stretches is None)
        for start, end, label in stretches or ():
            if label == UNKNOWN:
                self.unknown_words += end - start
            else:
                self.labels[label] += 1

    def rows(self) -> list[tuple[str, str]]:
        unknown = self.unknown_words + self.unmarked_words * self.convention.is_explicit
        rows = [
            (self.name, str(self.labels.total())),
            (f"not annotated for {self.name}", count(unknown, "word")),
        ]
        return rows if self.convention.is_used else []


class Statistics:
    def __init__(self) -> None:
        self.formats: Counter[str] = Counter()
        self.layers: Counter[str] = Counter()
        self.labels: dict[str, Counter[str]] = {
            name: Counter() for name in ("UPOS tags", "XPOS tags", "relations", "roles")
        }
        self.stretches = [_Stretches(key) for key in LAYER_NAMES]
        self.senses: Counter[str] = Counter()
        self.words = self.arcs = self.crossing = self.crossing_sentences = self.unannotated = 0
        self.longest: Sentence | None = None

    def add(self, sentence: Sentence) -> None:
        self.formats[sentence.origin.format] += 1
        self.layers.update(name for name, is_in in LAYERS.items() if is_in(sentence))
        frames = sentence.frames or ()
        roles = [argument.role for frame in frames for argument in frame.arguments]
        arguments = [label for label in roles if label not in PREDICATE_MARKS]
        columns = (sentence.upos, sentence.xpos, sentence.deprels, arguments)
        for labels, column in zip(self.labels.values(), columns):
            labels.update(column)
        self.senses.update(frame.sense for frame in frames)
        for layer in self.stretches:
            layer.add(sentence)
        self.words += len(sentence)
        self.arcs += len(sentence) - sentence.heads.count(None)
        self.unannotated += sentence.frames is None
        crossing = count_crossing_arcs(sentence.heads)
        self.crossing += crossing
        self.crossing_sentences += bool(crossing)
        if self.longest is None or len(sentence) > len(self.longest):
            self.longest = sentence

    def report(self) -> str:
        if self.longest is None:
            return ""
        sentences = self.formats.total()
        layers = ", ".join(name for name in LAYERS if self.layers[name])
        rows = [
            ("formats", ", ".join(self.formats)),
            ("sentences", str(sentences)),
            ("words", str(self.words)),
            ("longest sentence", f"{len(self.longest)} words, at {self.longest.origin}"),
            ("layers", layers or "words only"),
        ]
        if self.arcs:
            share, where = self.crossing / self.arcs, count(self.crossing_sentences, "sentence")
            rows.append(("crossing arcs", f"{self.crossing} ({share:.2%}), in {where}"))
            if self.arcs < self.words:
                rows.append(("words without a head", str(self.words - self.arcs)))
        if self.senses:
            senses = count(len(self.senses.keys() - {""}), "sense")
            rows.append(("predicates", f"{self.senses.total()}, with {senses}"))
            rows.append(("arguments", str(self.labels["roles"].total())))
            rows.append(("not annotated for frames", count(self.unannotated, "sentence")))
        lines = align([*rows, *(row for layer in self.stretches for row in layer.rows())])
        kinds = {f"labels of {layer.name}": layer.labels for layer in self.stretches}
        for name, labels in (self.labels | kinds).items():
            del labels[BLANK]
            if labels:
                lines += ["", f"{name}: {len(labels)}", *_listing(labels)]
        return "\n".join([*lines, ""])


def _listing(labels: Counter[str]) -> list[str]:
    items = [f"{label}\xa0{number}" for label, number in labels.most_common(_LABELS_LISTED)]
    text = "  ".join(items + ["..."] * (len(labels) > len(items)))
    lines = textwrap.wrap(text, 96, break_on_hyphens=False, break_long_words=False)
    return ["  " + line for line in align([[line.replace("\xa0", " ")] for line in lines])]


def count_crossing_arcs(heads: Sequence[int | None]) -> int:
    """The arcs of a whole tree that pass over a word which their head does not dominate."""
    if None in heads:
        return 0
    children: list[list[int]] = [[] for _ in range(len(heads) + 1)]
    for word, head in enumerate(heads, 1):
        children[head or 0].append(word)
    order, stack = [], [0]
    while stack:
        order.append(stack.pop())
        stack += children[order[-1]]
    rank = {word: position for position, word in enumerate(order)}
    # From the leaves up: the size of each subtree, and its unbroken run of words around its head.
    sizes = [1] * len(children)
    left, right = list(range(len(children))), list(range(len(children)))
    crossing = 0
    for head in reversed(order[1:]):
        sizes[head] += sum(sizes[child] for child in children[head])
        subtree = range(rank[head], rank[head] + sizes[head])
        while rank.get(left[head] - 1, -1) in subtree:
            left[head] = left[left[head] - 1]
        while rank.get(right[head] + 1, -1) in subtree:
            right[head] = right[right[head] + 1]
        crossing += sum(not left[head] <= child <= right[head] for child in children[head])
    return crossing
