from collections.abc import Sequence

from ..._arrays import Hashes, Ints
from .choices import Choices
from .known_lemmas import KnownLemmas, Use

TAGS: tuple[str, ...]
SPELLING: tuple[str, ...]
CONTEXT: tuple[str, ...]
MAX_CACHED_FORMS: int

class FormCache:
    def __init__(self, known: KnownLemmas) -> None: ...
    def look_up(
        self, forms: Sequence[str], held_out: Sequence[Use | None] | None, types: Ints
    ) -> WordForms: ...

class WordForms:
    def context(self, tags: Hashes, paragraph_starts: Ints) -> Hashes: ...
    def lemma_choices(self) -> Choices: ...
    def case_choices(self, context: Hashes, lemmas: list[str], numbers: Ints) -> Choices: ...

def tags_with_roles(table: Hashes, tokens: Ints) -> Hashes: ...
