"""The `graphdep` command."""

import gc
import io
import sys
from collections.abc import Sequence
from importlib.metadata import version

import typer

from .check import check
from .clusters import clusters
from .convert import convert
from .ensemble import ensemble
from .evaluate import evaluate
from .failures import exit_status
from .lexicon import lexicon
from .parse import parse
from .select import select
from .serve import serve
from .train import train
from .transfer import transfer

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
_FOR_MORE_DATA = lexicon, clusters, ensemble, transfer
for command in (parse, train, select, convert, check, evaluate, serve, *_FOR_MORE_DATA):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"graphdep {version('spacy-graphdep')}")
        raise typer.Exit


@app.callback()
def _graphdep(
    show_version: bool = typer.Option(
        False, "--version", callback=_print_version, is_eager=True, help="Print the version."
    ),
) -> None:
    """Tags, dependency trees and semantic frames: parse, train, convert, check and evaluate."""


def run(arguments: Sequence[str]) -> int:
    """Run a command line, and give its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # the same output in any locale
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    return exit_status(lambda: _invoke(list(arguments) or ["--help"]))


def _invoke(arguments: list[str]) -> None:
    # Not `app()`, which has its own ways with errors, interrupts and closed pipes.
    command = typer.main.get_command(app)
    with command.make_context("graphdep", arguments) as context:
        command.invoke(context)


def main() -> None:
    status = run(sys.argv[1:])
    # Collecting a pipeline at the exit would take a sixth of a short command. But PyTorch's
    # compiler reports each object that is left as a leak.
    if "torch" not in sys.modules:
        gc.freeze()
    sys.exit(status)
