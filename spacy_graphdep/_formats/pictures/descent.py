"""Which words of a dependency tree lie under which, without a climb for each question."""

from collections.abc import Sequence


class Descent:
    """In preorder, the words under a word follow it without a gap. Words count from 0."""

    def __init__(self, heads: Sequence[int | None]) -> None:
        children: list[list[int]] = [[] for _ in range(len(heads) + 1)]
        for word, head in enumerate(heads):
            if head is not None:
                children[head].append(word)
        order, waiting = [], children[0]
        while waiting:
            order.append(waiting.pop())
            waiting += children[order[-1] + 1]
        self._ranks = {word: rank for rank, word in enumerate(order)}
        self._sizes = [1] * len(heads)
        for word in reversed(order):
            self._sizes[word] += sum(self._sizes[child] for child in children[word + 1])

    def excludes(self, ancestor: int, word: int) -> bool:
        """Whether the word is known to reach the root without passing the ancestor."""
        if word not in self._ranks:
            return False
        distance = self._ranks[word] - self._ranks.get(ancestor, len(self._sizes))
        return not 0 <= distance < self._sizes[ancestor]
