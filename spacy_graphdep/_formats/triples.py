"""Write `triples`: a table with a row for each statement. docs/triples.md has the columns."""

import json
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any, NamedTuple

from .._annotations.triples.phrases import Phrase
from .._annotations.triples.rules import find_triples
from .delimited import write_row
from .faults import logger, quote
from .sentence import Sentence
from .sentence_tree import sentence_tree
from .spacing import one_line_text

# JSON Lines and further files can bring new columns, so the header waits for this many sentences.
SENTENCES_AHEAD = 1_000
_COLUMNS = (
    *("sentence", "subject", "relation", "object", "extras", "negated", "sense", "score"),
    *("lemma", "document"),
)


class TripleText(NamedTuple):
    """A triple as it is shown. A part that it lacks is empty."""

    subject: str
    relation: str
    object: str
    extras: list[tuple[str, str]]  # each one's role and text
    negated: bool
    sense: str
    score: float
    lemma: str


def triple_texts(sentence: Sentence) -> Iterator[TripleText]:
    tree = sentence_tree(sentence)

    def text(phrase: Phrase | None) -> str:
        return tree.text(phrase.words()) if phrase else ""

    for triple in find_triples(tree, sentence.frames or ()):
        parts = text(triple.subject), triple.relation, text(triple.object)
        extras = [(extra.role, text(extra)) for extra in triple.extras]
        sense = triple.frame.sense if triple.frame else ""
        yield TripleText(*parts, extras, triple.negated, sense, triple.score, triple.lemma)


def write(sentences: Iterable[Sentence], delimiter: str = "\t") -> Iterator[str]:
    rest = iter(sentences)
    first = list(islice(rest, SENTENCES_AHEAD))
    carried = dict.fromkeys(name for s in first if s.row for name in s.row.fields)
    yield write_row([*_headings(carried), *_COLUMNS], delimiter)
    late: dict[str, None] = {}
    for document, sentence in _with_documents(chain(first, rest)):
        fields = sentence.row.fields if sentence.row else {}
        late |= dict.fromkeys(name for name in fields if name not in carried)
        start = [*(_cell(fields.get(name)) for name in carried), one_line_text(sentence)]
        for triple in triple_texts(sentence):
            yield write_row([*start, *_cells(triple), document], delimiter)
    if late:
        logger.warning(
            f"triples leaves out the columns that the first {SENTENCES_AHEAD:,} sentences lack, "
            f"such as {quote(next(iter(late)))}; give them to the first row, or write to a folder."
        )


def _headings(names: dict[str, None]) -> Iterator[str]:
    """An input's column `score` becomes `input_score`."""
    for name in names:
        if name in _COLUMNS:
            while name in _COLUMNS or name in names:
                name = f"input_{name}"
        yield name


def _with_documents(sentences: Iterable[Sentence]) -> Iterator[tuple[str, Sentence]]:
    """Each with its row's id, or else its document's, or else its file's name."""
    file, document = None, ""
    for sentence in sentences:
        if sentence.new_doc or sentence.origin.file != file:
            file = sentence.origin.file
            document = sentence.comment("newdoc id") or file.encode(errors="replace").decode()
        yield sentence.row.id if sentence.row else document, sentence


def _cells(triple: TripleText) -> tuple[str, ...]:
    extras = " | ".join(f"{role}: {text}" for role, text in triple.extras)
    details = _cell(triple.negated), triple.sense, f"{triple.score:.4f}", triple.lemma
    return triple.subject, triple.relation, triple.object, extras, *details


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value
    return "" if value is None else json.dumps(value, ensure_ascii=False)
