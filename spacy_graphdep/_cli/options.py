"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from .._formats.catalog import READERS, WRITERS

Files = Annotated[
    list[str], typer.Argument(metavar="FILE...", help="Files or folders; - is standard input.")
]
From = Annotated[
    str | None,
    typer.Option(
        "--from", metavar="F", help=f"{', '.join(READERS)}. Default: the content decides."
    ),
]
To = Annotated[
    str | None,
    typer.Option(
        "--to",
        metavar="F",
        help=f"{', '.join(WRITERS)}. Default: by the output's extension; else table on a "
        "terminal, and conllu elsewhere.",
    ),
]
Output = Annotated[
    str | None,
    typer.Option(
        "--output", "-o", metavar="PATH", help="A file, or a folder. Default: standard output."
    ),
]
Encoding = Annotated[
    str | None,
    typer.Option(
        "--encoding", metavar="E", help="The input's encoding, if it is not UTF-8 or UTF-16."
    ),
]
Column = Annotated[
    str | None,
    typer.Option(
        "--column", metavar="NAME_OR_NUMBER", help="The column of texts in CSV, TSV or JSON Lines."
    ),
]
SkipInvalid = Annotated[
    bool, typer.Option("--skip-invalid", help="Leave out sentences with faults, and count them.")
]
Trees = Annotated[
    Path | None,
    typer.Option("--trees", metavar="FILE", help="The treebank for propbank or conllup input."),
]
HeadRules = Annotated[
    str | None,
    typer.Option(
        "--head-rules",
        metavar="NAME_OR_PATH",
        help="Turns bracketed trees into dependencies: en, zh or a table. Default: by --lang.",
    ),
]
Predicted = Annotated[
    bool,
    typer.Option("--predicted", help="Read the predicted columns of conll08 and conll09."),
]
Enable = Annotated[
    list[str] | None,
    typer.Option(
        "--enable",
        metavar="COMPONENT",
        help="Also run a disabled component, such as graphdep_entities; repeatable.",
    ),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Override a setting of the config; repeatable."
    ),
]


def listed_names(values: list[str] | None) -> tuple[str, ...]:
    """The sorted names of an option that is repeated, or has commas."""
    names = {name.strip() for value in values or () for name in value.split(",")}
    return tuple(sorted(names - {""}))
