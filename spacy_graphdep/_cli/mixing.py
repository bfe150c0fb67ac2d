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
