"""What `POST /parse` takes."""

import json

from fastapi import HTTPException
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from .._formats.catalog import WRITERS
from .._formats.faults import quote
from .answers import Question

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


def read_request(body: bytes) -> Question:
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
    texts = request.texts or [] if request.text is None else [request.text]
    for number, text in enumerate(texts):
        if "\0" in text:
            place = "text" if request.texts is None else f"texts.{number}"
            raise HTTPException(422, f"'{place}': character U+0000 is not text; remove it.")
    return Question(texts, request.format or "json", request.text is None)
