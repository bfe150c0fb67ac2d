"""Group sentences into documents, for the formats that store those."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .sentence import Sentence

MAX_DOCUMENT_WORDS = 10_000


class Document(NamedTuple):
    sentences: list[Sentence]
    unfinished: bool  # the next Document goes on with this one


def group_documents(sentences: Iterable[Sentence]) -> Iterator[Document]:
    """A document runs from `# newdoc` to the next, or the file's end. Other sentences stand alone.

    A long document comes in parts, so that memory stays flat.
    """
    part: list[Sentence] = []
    words, inside = 0, False
    for sentence in sentences:
        opens = sentence.new_doc
        goes_on = inside and not opens and sentence.origin.file == part[-1].origin.file
        if part and (not goes_on or words + len(sentence) > MAX_DOCUMENT_WORDS):
            yield Document(part, goes_on)
            part, words = [], 0
        inside = opens or goes_on
        part.append(sentence)
        words += len(sentence)
    if part:
        yield Document(part, False)
