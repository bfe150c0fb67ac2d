"""`spacy_graphdep.render`"""

from collections.abc import Iterable, Iterator

from spacy.tokens import Doc, Span

from .._errors import GraphdepError
from .._formats.from_docs import DocTokens
from .._formats.pictures import page
from .._formats.sentence import Sentence


class Page(str):
    """The text of an HTML page. Jupyter shows it inline."""

    def _repr_html_(self) -> str:
        return self.removeprefix(page.BEFORE_PICTURES).removesuffix(page.AFTER_PICTURES)


def render(docs: Doc | Span | Iterable[Doc | Span]) -> Page:
    """One self-contained page with each sentence's arcs, frames, entities, triples and phrases.

    A Span stands for the sentences that it touches.
    """
    several = isinstance(docs, Iterable) and not isinstance(docs, Doc | Span | str)
    parts = docs if several else [docs]
    return Page("".join(page.write(s for part in parts for s in _sentences(part))))


def _sentences(part: object) -> Iterator[Sentence]:
    if not isinstance(part, Doc | Span):
        raise GraphdepError(
            f"render takes Docs or Spans, not {type(part).__name__}: give it nlp(text)."
        )
    span = part[:]
    if len(span):
        tokens = DocTokens(span.doc)
        for words in tokens.words_by_sentence():
            if words[0] < span.end and words[-1] >= span.start:
                yield tokens.sentence(words)
