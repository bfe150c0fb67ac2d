from collections.abc import Callable, Sequence

from ..._arrays import Flags, Floats, Hashes, Ints

Options = tuple[tuple[str, ...], bytes]

class Choices:
    texts: list[str]
    doubtful: Ints
    def __init__(self, shared: list[Options], of_word: Ints) -> None: ...
    def starts(self, words: Ints) -> Ints: ...
    def matches(self, words: Ints, texts: Sequence[str]) -> Flags: ...
    def described(self, words: Ints, upos: Hashes) -> tuple[Ints, Hashes, Floats]: ...
    def best(
        self,
        scores: Floats | None = None,
        guess: Callable[[Ints], tuple[Sequence[str], Floats]] | None = None,
        vote: float = 0,
    ) -> Ints: ...

def best_of_tag(scores: Floats, tags: Hashes, class_tags: Hashes) -> Ints: ...
