"""An argument's whole span, read off the dependency tree from its head word.

The span is the head's subtree, less the branches that hold the predicate or another argument,
and less the punctuation at its edges. Universal Dependencies hangs a clause's own words on a
word that is also an argument (*cold* in "but the tea is cold"), so there they are left out too.
"""

from collections.abc import Sequence

_PUNCTUATION = frozenset({"punct", "p", "f"})
_PAIRS = {"(": ")", "[": "]", '"': '"'}
_AUXILIARIES = frozenset({"cop", "aux", "auxpass"})
_CLAUSE_MARKS = _AUXILIARIES | {"nsubj", "nsubjpass", "csubj", "expl", "obj", "xcomp", "ccomp"}
# Never part of an argument that heads its own predicate.
_OF_THE_CLAUSE = _AUXILIARIES | {
    "nsubj", "nsubjpass", "csubj", "expl", "mark", "cc", "discourse", "vocative", "parataxis",
}  # fmt: skip
# What may stand between a noun and a modifier that is the predicate.
_OF_THE_PHRASE = frozenset({"case", "appos", "conj", "list"})


class SpanFinder:
    """Spans over one tree or several. The root is its own head.

    Given the words' forms, a span keeps the bracket or quote that closes one inside it.
    """

    def __init__(
        self, heads: Sequence[int], labels: Sequence[str], forms: Sequence[str] = ()
    ) -> None:
        self.heads = heads
        self.forms = forms
        self.labels = [label.partition(":")[0].lower() for label in labels]
        self.children: list[list[int]] = [[] for _ in heads]
        order: list[int] = []
        for word, head in enumerate(heads):
            (order if head == word else self.children[head]).append(word)
        for word in order:
            order.extend(self.children[word])
        self.left = list(range(len(heads)))
        self.right = list(range(len(heads)))
        for word in reversed(order):
            head = heads[word]
            if self.left[word] < self.left[head]:
                self.left[head] = self.left[word]
            if self.right[word] > self.right[head]:
                self.right[head] = self.right[word]

    def spans(self, predicate: int, arguments: Sequence[int]) -> list[tuple[int, int]]:
        taken = {predicate, *arguments}
        return [self._span(predicate, head, taken) for head in arguments]

    def _span(self, predicate: int, head: int, taken: set[int]) -> tuple[int, int]:
        if head == predicate or not self.children[head]:
            return head, head + 1
        left, right = self.left[head], self.right[head]
        excluded = self._excluded(predicate, head) if left <= predicate <= right else frozenset()
        for child in self.children[head] if excluded else ():
            if (
                self.labels[child] in excluded
                or child in taken
                or self._is_clause(child)
                or self.left[child] <= predicate <= self.right[child]
            ):
                if child < head:
                    left = max(left, min(self.right[child] + 1, head))
                else:
                    right = min(right, max(self.left[child] - 1, head))
        for word in taken:
            if left <= word < head:
                left = min(self.right[word], head - 1) + 1
            elif head < word <= right:
                right = max(self.left[word], head + 1) - 1
        return self._trimmed(left, head, right)

    def _is_clause(self, child: int) -> bool:
        """Whether a conjunct has a subject or verb of its own, unlike "cold *and weak*"."""
        if self.labels[child] != "conj":
            return False
        return any(self.labels[word] in _CLAUSE_MARKS for word in self.children[child])

    def _excluded(self, predicate: int, head: int) -> frozenset[str]:
        above = predicate
        while above != head and self.heads[above] != above:
            above = self.heads[above]
        if above != head:
            return frozenset()
        if self.labels[predicate] in _AUXILIARIES and self.heads[predicate] == head:
            return _OF_THE_CLAUSE
        return _OF_THE_CLAUSE | _OF_THE_PHRASE

    def _trimmed(self, left: int, head: int, right: int) -> tuple[int, int]:
        start, end = left, right + 1
        while start < head and self.labels[start] in _PUNCTUATION:
            start += 1
        while end - 1 > head and self.labels[end - 1] in _PUNCTUATION:
            end -= 1
        if self.forms and (start > left or end <= right):
            for opener, closer in _PAIRS.items():
                inside = self.forms[start:end]
                if (inside.count(opener) + (opener != closer) * inside.count(closer)) % 2:
                    if closer in (after := self.forms[end : right + 1]):
                        end += after.index(closer) + 1
                    elif start > left and self.forms[start - 1] == opener:
                        start -= 1
        return start, end


def argument_spans(
    heads: Sequence[int],
    labels: Sequence[str],
    predicate: int,
    argument_heads: Sequence[int],
    forms: Sequence[str] = (),
) -> list[tuple[int, int]]:
    """The (start, end) of each argument of one predicate."""
    return SpanFinder(heads, labels, forms).spans(predicate, argument_heads)
