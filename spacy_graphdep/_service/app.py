"""The service's routes."""

import asyncio
from importlib.metadata import version
from pathlib import Path
from typing import Any

from fastapi import FastAPI, HTTPException, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse

from .._engine.annotating import NEEDS_CONSTITUENCY, batches
from .._errors import GraphdepError
from .._formats.catalog import FORMATS, WRITERS
from .._formats.plain import split_paragraphs
from .._formats.sentence import Sentence
from .admission import Admission, Limits, client_gone, overloaded
from .draining import DrainBody
from .messages import ParseRequest, read_request, without_mark, write_answer
from .parsing import Model
from .pool import Pool, WorkerLost

_SHORT_REQUEST_BYTES = 2000  # its answer takes less time to write than to hand to a thread
_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'unsafe-inline'; "
    "img-src data:"
)
_CAUSE = {
    "application/json": {"schema": {"type": "object", "properties": {"detail": {"type": "string"}}}}
}
_ANSWERS: dict[int | str, dict[str, Any]] = {
    200: {
        "description": "In JSON, a document for `text` and a list of them for `texts`. "
        "In another format, one file with a document for each text.",
        "content": {FORMATS[name].media_type: {} for name in WRITERS},
    },
    400: {"description": "The body is not JSON.", "content": _CAUSE},
    408: {"description": "The body came too slowly.", "content": _CAUSE},
    413: {"description": "The body is over the size limit.", "content": _CAUSE},
    422: {"description": "A field is missing, unknown or wrong.", "content": _CAUSE},
    503: {"description": "The server is overloaded.", "content": _CAUSE},
}


def make_app(pool: Pool, model: Model, limits: Limits) -> FastAPI:
    # FastAPI's pages of documentation would fetch their scripts from elsewhere.
    app = FastAPI(
        title="graphdep", version=version("spacy-graphdep"), docs_url=None, redoc_url=None
    )
    app.add_middleware(DrainBody)
    admission = Admission(limits)
    page, script = (
        Path(__file__).with_name(name).read_bytes() for name in ("page.html", "page.js")
    )
    body = {"application/json": {"schema": ParseRequest.model_json_schema()}}

    @app.exception_handler(GraphdepError)
    async def refuse(request: Request, error: GraphdepError) -> Response:
        return JSONResponse({"detail": str(error)}, 422)

    @app.post(
        "/parse",
        responses=_ANSWERS,
        openapi_extra={"requestBody": {"required": True, "content": body}},
    )
    async def parse(request: Request) -> Response:
        """Tags, trees and frames for running text."""
        async with admission.admit(request) as body:
            asked = read_request(body)
            format = asked.format or "json"
            if format == "ptb" and not model.has_constituency:
                raise HTTPException(422, f"the format ptb {NEEDS_CONSTITUENCY}")
            parsed = await _parse(pool, request, asked.all_texts, FORMATS[format].constituents)
            if len(body) <= _SHORT_REQUEST_BYTES:
                answer = write_answer(asked, parsed)
            else:
                answer = await asyncio.to_thread(write_answer, asked, parsed)
        return Response(answer, media_type=FORMATS[format].media_type)

    @app.get("/health")
    async def health() -> dict[str, Any]:
        """Answers at once, however busy the parser is."""
        about = {"model": model.name, "lang": model.lang, "components": model.components}
        return {"status": "ok", **about, "requests": admission.requests}

    @app.get("/", response_class=HTMLResponse)
    async def viewer() -> Response:
        """A page to type in, which shows the pictures."""
        return HTMLResponse(page, headers={"Content-Security-Policy": _POLICY})

    @app.get("/page.js", include_in_schema=False)
    async def viewer_script() -> Response:
        return Response(script, media_type="text/javascript")

    return app


async def _parse(
    pool: Pool, request: Request, texts: list[str], constituents: bool
) -> list[list[Sentence]]:
    """The sentences of each text. A long request queues a batch at a time, so others get turns."""
    parsed: dict[str, list[Sentence]] = {str(number): [] for number in range(len(texts))}
    passages = (
        p for name, text in zip(parsed, texts) for p in split_paragraphs(name, [without_mark(text)])
    )
    for number, batch in enumerate(batches(passages)):
        if number and await request.is_disconnected():
            raise client_gone()
        try:
            sentences = await pool.annotate(batch, constituents)
        except WorkerLost as error:
            raise overloaded(str(error)) from None
        for sentence in sentences:
            parsed[sentence.origin.file].append(sentence)
    return list(parsed.values())
