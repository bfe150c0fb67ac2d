"""The side of the service that runs in a worker process."""

from contextlib import ExitStack
from functools import cache
from itertools import chain, islice
from typing import NamedTuple

from ...formats.sentence import Sentence
from ..annotating import Item, estimated_words
from ..recipe import Recipe

# A zone for each small batch would make the commonest words anew every time.
WORDS_A_ZONE = 20_000


class Model(NamedTuple):
    name: str
    lang: str
    components: list[str]
    has_constituency: bool


class _Worker:
    """A pipeline that forgets the words it has met, now and then."""

    def __init__(self, recipe: Recipe) -> None:
        self.annotator = recipe.load()
        self._zone = ExitStack()
        self._words_left = 0

    def annotate_each(self, batch: list[Item], constituents: bool) -> list[list[Sentence]]:
        if self._words_left <= 0:
            self._zone.close()
            self._zone.enter_context(self.annotator.nlp.memory_zone())
            self._words_left = WORDS_A_ZONE
        self._words_left -= sum(map(estimated_words, batch))
        return self.annotator.annotate_each(batch, constituents)


_worker = cache(_Worker)


def describe(recipe: Recipe) -> Model:
    annotator = _worker(recipe).annotator
    nlp = annotator.nlp
    name = f"{nlp.lang}_{nlp.meta['name']}-{nlp.meta['version']}"
    return Model(name, str(nlp.lang), list(nlp.pipe_names), bool(annotator.constituency_parsers))


def annotate_jobs(
    recipe: Recipe, jobs: list[list[Item]], constituents: bool
) -> list[list[Sentence]]:
    """The sentences of each job, all parsed as one batch."""
    found = iter(_worker(recipe).annotate_each(list(chain(*jobs)), constituents))
    return [list(chain(*islice(found, len(passages)))) for passages in jobs]
