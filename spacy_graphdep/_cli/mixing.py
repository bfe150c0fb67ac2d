"""The options of `graphdep train` that mix other data with the treebank."""

from pathlib import Path
from typing import Annotated

import typer

Extra = Annotated[
    list[Path] | None,
    typer.Option(
        "--extra", metavar="FILE", help="More trees, forests or tags to learn from; repeatable."
    ),
]
ExtraShare = Annotated[
    list[float] | None,
    typer.Option(
        "--extra-share",
        metavar="SHARE",
        help="How much of an extra file each epoch samples, up to 1: once for all, or once for "
        "each. Default: twice the treebank's words in all.",
    ),
]
TrainShare = Annotated[
    float,
    typer.Option(
        "--train-share", metavar="SHARE", help="With --extra, how much of TRAIN each epoch samples."
    ),
]
StreamPath = Annotated[
    Path | None,
    typer.Option(
        "--stream", metavar="PATH", help="Annotated text too large for memory: a file or folder."
    ),
]
StreamRatio = Annotated[
    float | None,
    typer.Option(
        "--stream-ratio", metavar="N", help="Streamed words for each of the others. Default: 4."
    ),
]
Vary = Annotated[
    bool,
    typer.Option("--vary", help="Rewrite some streamed text: other case, no stop, no articles."),
]
