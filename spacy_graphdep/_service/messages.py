"""What `POST /parse` takes, and what it answers."""

import json
from collections.abc import Iterator, Sequence
from itertools import chain

from fastapi import HTTPException
from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic_core import to_json

from .._formats.catalog import WRITERS
from .._formats.faults import quote
from .._formats.json_writer import sentence_record
from .._formats.layout import lay_out
from .._formats.sentence import Sentence
from .._formats.writing import encode_sentences

MAX_TEXTS = 10_000
_EXAMPLE = 'send {"text": "..."} or {"texts": ["...", "..."]}'


class ParseRequest(BaseModel):
    """Either `text` or `texts`."""

    model_config = ConfigDict(
        extra="forbid",
        strict=True,
        json_schema_extra={"examples": [{"text": "The committee gave Maria a prize."}]},
    )
    text: str | None = None
    texts: list[str] | None = Field(None, max_length=MAX_TEXTS)
    format: str | None = Field("json", json_schema_extra={"enum": [*WRITERS]})

    @property
    def all_texts(self) -> list[str]:
        return self.texts or [] if self.text is None else [self.text]


def read_request(body: bytes) -> ParseRequest:
    """The body is JSON whatever its header says, since `curl -d` calls it a form."""
    try:
        # Pydantic's reader takes neither UTF-16 nor a byte-order mark, which Windows tools send.
        request = ParseRequest.model_validate_json(body.decode(json.detect_encoding(body)))
    except UnicodeDecodeError as error:
        raise HTTPException(400, f"the body is not UTF-8, at byte {error.start}.") from None
    except ValidationError as error:
        fault = error.errors()[0]
        place = quote(".".join(map(str, fault["loc"]))) if fault["loc"] else "the body"
        status = 400 if fault["type"] == "json_invalid" else 422
        raise HTTPException(status, f"{place}: {fault['msg']}; {_EXAMPLE}.") from None
    if (request.text is None) == (request.texts is None):
        raise HTTPException(422, f"give one of 'text' and 'texts': {_EXAMPLE}.")
    if request.format is not None and request.format not in WRITERS:
        raise HTTPException(
            422, f"no format {quote(request.format)}: choose from {', '.join(WRITERS)}."
        )
    for number, text in enumerate(request.all_texts):
        if "\0" in text:
            place = "text" if request.texts is None else f"texts.{number}"
            raise HTTPException(422, f"'{place}': character U+0000 is not text; remove it.")
    return request


def without_mark(text: str) -> str:
    """A text that was read from a file may still have its byte-order mark."""
    return text.lstrip("\ufeff")


def write_answer(request: ParseRequest, parsed: Sequence[list[Sentence]]) -> bytes:
    """`parsed` holds the sentences of each text."""
    if request.format not in (None, "json"):
        return b"".join(encode_sentences(chain.from_iterable(parsed), str(request.format)))
    documents = b",".join(map(_document, request.all_texts, parsed))
    return b"[%b]" % documents if request.text is None else documents


def _document(text: str, sentences: list[Sentence]) -> bytes:
    """As a line of `json`, but in one part however long."""

    def records() -> Iterator[bytes]:
        position = len(text) - len(without_mark(text))
        for sentence in sentences:
            layout = lay_out(sentence)
            # One call for them all would keep the GIL, and so hold up /health.
            yield to_json(sentence_record(sentence, layout, position))
            position += len(layout.text)

    return b'{"text":%b,"offset":0,"sentences":[%b]}' % (to_json(text), b",".join(records()))
