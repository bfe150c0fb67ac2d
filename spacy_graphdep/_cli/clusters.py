"""`graphdep clusters`"""

import sys
from contextlib import nullcontext
from typing import Annotated

import typer

from .._atomic import atomic_file
from .._engine.progress import with_progress
from .._formats.options import ReadOptions
from .._formats.reading import read_inputs
from .._more_data.brown_clusters import CLUSTERS, MIN_COUNT, cluster_words
from . import options
from .convert import tokenised


def clusters(
    files: Annotated[
        list[str],
        typer.Argument(metavar="TEXT...", help="Text, tokenised or not, or treebanks."),
    ],
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="FILE", help="Default: standard output."),
    ] = None,
    number: Annotated[
        int, typer.Option("--clusters", "-c", metavar="N", help="How many clusters to make.")
    ] = CLUSTERS,
    min_count: Annotated[
        int, typer.Option(metavar="N", help="Leave out words that are seen fewer times.")
    ] = MIN_COUNT,
    lang: Annotated[
        str | None, typer.Option(metavar="XX", help="Whose tokenizer splits text. Default: en.")
    ] = None,
    from_format: options.From = None,
    encoding: options.Encoding = None,
    skip_invalid: options.SkipInvalid = False,
) -> None:
    """Group a text's words into Brown clusters, for `train --clusters`."""
    reading = ReadOptions(from_format, encoding, skip_invalid, check_trees=False, need_roles=False)
    items = read_inputs(files, reading)
    sentences = tokenised(items, lang or "en", expects_text=bool(from_format or lang))
    to_file = output not in (None, "-")
    with atomic_file(str(output)) if to_file else nullcontext(sys.stdout.buffer) as stream:
        members = cluster_words(with_progress(sentences), number, min_count)
        stream.writelines(member.line().encode() for member in members)
    if to_file:
        made = len({member.path for member in members})
        print(
            f"graphdep: saved {len(members):,} words in {made:,} clusters to {output}",
            file=sys.stderr,
        )
