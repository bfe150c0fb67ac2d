"""The service's routes."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from importlib.metadata import version
from itertools import chain, islice
from pathlib import Path
from typing import Any

from fastapi import FastAPI, HTTPException, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from .._engine.annotating import NEEDS_CONSTITUENCY, batches
from .._errors import GraphdepError
from .._formats.catalog import FORMATS, WRITERS
from .._formats.sentence import Sentence
from .admission import Admission, Limits, client_gone, overloaded
from .answers import Question
from .draining import DrainBody
from .messages import ParseRequest, read_request
from .parsing import Model
from .pool import Pool, WorkerLost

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


class _StraightToParse:
    """Call the route itself: FastAPI's way there takes longer than the server's own part."""

    def __init__(self, app: ASGIApp, parse: Callable[[Request], Awaitable[Response]]) -> None:
        self.app, self.parse = app, parse

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "POST" or scope["path"] != "/parse":
            return await self.app(scope, receive, send)
        try:
            response = await self.parse(Request(scope, receive))
        except HTTPException as error:
            response = JSONResponse({"detail": error.detail}, error.status_code, error.headers)
        except GraphdepError as error:
            response = JSONResponse({"detail": str(error)}, 422)
        await response(scope, receive, send)


def make_app(pool: Pool, model: Model, limits: Limits) -> FastAPI:
    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        await pool.connect()
        yield

    app = FastAPI(
        title="graphdep",
        version=version("spacy-graphdep"),
        docs_url=None,  # FastAPI's pages of documentation would fetch their scripts from elsewhere
        redoc_url=None,
        lifespan=lifespan,
    )
    admission = Admission(limits)
    page, script = (
        Path(__file__).with_name(name).read_bytes() for name in ("page.html", "page.js")
    )
    body = {"application/json": {"schema": ParseRequest.model_json_schema()}}

    @app.post(
        "/parse",
        responses=_ANSWERS,
        openapi_extra={"requestBody": {"required": True, "content": body}},
    )
    async def parse(request: Request) -> Response:
        """Tags, trees and frames for running text."""
        async with admission.admit(request) as body:
            question = read_request(body)
            if question.format == "ptb" and not model.has_constituency:
                raise HTTPException(422, f"the format ptb {NEEDS_CONSTITUENCY}")
            try:
                answer = await _answer(pool, request, question)
            except WorkerLost as error:
                raise overloaded(str(error)) from None
        return Response(answer, media_type=FORMATS[question.format].media_type)

    @app.get("/health")
    async def health() -> dict[str, Any]:
        """Answers at once, however busy the parser is."""
        about = {"model": model.name, "lang": model.lang, "components": model.components}
        return {"status": "ok", **about, "requests": admission.requests}

    @app.head("/openapi.json", include_in_schema=False)  # FastAPI's own route is only for GET
    async def schema() -> dict[str, Any]:
        return app.openapi()

    @app.get("/", response_class=HTMLResponse)
    async def viewer() -> Response:
        """A page to type in, which shows the pictures."""
        return HTMLResponse(page, headers={"Content-Security-Policy": _POLICY})

    @app.get("/page.js", include_in_schema=False)
    async def viewer_script() -> Response:
        return Response(script, media_type="text/javascript")

    app.add_middleware(_StraightToParse, parse=parse)
    app.add_middleware(DrainBody)
    return app


async def _answer(pool: Pool, request: Request, question: Question) -> bytes:
    """A long request queues a batch at a time, so others get turns, and is written in a thread."""
    constituents = FORMATS[question.format].constituents
    rest = batches(question.passages())
    first = list(islice(rest, 2))
    if len(first) == 1:
        return await pool.annotate(first[0], constituents, question)
    sentences: list[Sentence] = []
    for number, batch in enumerate(chain(first, rest)):
        if number and await request.is_disconnected():
            raise client_gone()
        sentences += await pool.annotate(batch, constituents)
    return await asyncio.to_thread(question.answer, sentences)
