"""`graphdep serve`"""

import os
from typing import Annotated

import typer

from .._engine.recipe import Recipe
from .._extras import require_extra
from . import options

# One parses while the other's answers go out, and a long request does not hold up short ones.
_JOBS = min(2, os.process_cpu_count() or 1)


def serve(
    model: Annotated[
        str, typer.Option("--model", metavar="NAME_OR_PATH", help="A pipeline's package or folder.")
    ] = "en",
    host: Annotated[
        str, typer.Option("--host", metavar="HOST", help="The address to listen on.")
    ] = "127.0.0.1",
    port: Annotated[
        int, typer.Option("--port", metavar="PORT", min=0, max=65535, help="0 takes a free one.")
    ] = 8000,
    jobs: Annotated[
        int, typer.Option("--jobs", "-j", metavar="N", min=1, help="How many processes parse.")
    ] = _JOBS,
    max_bytes: Annotated[
        int, typer.Option(metavar="N", min=1, help="A larger request gets 413.")
    ] = 1_000_000,
    max_requests: Annotated[
        int, typer.Option(metavar="N", min=1, help="With so many under way, the next gets 503.")
    ] = 64,
    enable: options.Enable = None,
    settings: options.Settings = None,
) -> None:
    """Answer POST /parse over HTTP, and offer a page to type in."""
    require_extra("serve", "serve", "fastapi", "uvicorn")
    from .._service.admission import Limits
    from .._service.server import run_server

    recipe = Recipe(model, tuple(settings or ()), enable=options.listed_names(enable))
    run_server(recipe, host, port, jobs, Limits(max_bytes, max_requests))
