"""From a request's texts to passages, and from their sentences to the answer."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .._formats.json_writer import document_object, sentence_object
from .._formats.layout import lay_out
from .._formats.plain import Passage, split_paragraphs
from .._formats.sentence import Sentence
from .._formats.writing import encode_sentences


class Question(NamedTuple):
    texts: list[str]
    format: str
    is_list: bool  # whether it came as `texts`

    def passages(self) -> Iterator[Passage]:
        """A passage's file is the number of its text."""
        for number, text in enumerate(self.texts):
            yield from split_paragraphs(str(number), [_without_mark(text)])

    def answer(self, sentences: Iterable[Sentence]) -> bytes:
        """`sentences` are those of all the passages, in order."""
        if self.format != "json":
            return b"".join(encode_sentences(sentences, self.format))
        by_text: list[list[Sentence]] = [[] for _ in self.texts]
        for sentence in sentences:
            by_text[int(sentence.origin.file)].append(sentence)
        documents = b", ".join(map(_document, self.texts, by_text))
        return b"[%b]" % documents if self.is_list else documents


def _without_mark(text: str) -> str:
    """A text that was read from a file may still have its byte-order mark."""
    return text.lstrip("\ufeff")


def _document(text: str, sentences: list[Sentence]) -> bytes:
    """As a line of `json`, but in one part however long."""
    objects, position = [], len(text) - len(_without_mark(text))
    for sentence in sentences:
        layout = lay_out(sentence)
        objects.append(sentence_object(sentence, layout, position))
        position += len(layout.text)
    return document_object({"text": text, "offset": 0}, objects)
