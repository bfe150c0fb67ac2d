"""A sentence's triples as a table."""

from collections.abc import Iterator

from ..markup import escape
from ..sentence import Sentence
from ..triples import triple_texts

_HEADER = "".join(f"<th>{name}</th>" for name in ("subject", "relation", "object", "extras"))


def draw(sentence: Sentence) -> Iterator[str]:
    triples = list(triple_texts(sentence))
    if not triples:
        return
    yield f'<table class="triples"><tr>{_HEADER}</tr>'
    for triple in triples:
        cells = [*map(escape, (triple.subject, triple.relation, triple.object))]
        extras = (
            f"<div>{escape(text)} <small><bdi>{escape(role)}</bdi></small></div>"
            for role, text in triple.extras
        )
        yield "<tr>" + "".join(f"<td>{cell}</td>" for cell in (*cells, "".join(extras))) + "</tr>"
    yield "</table>"
