"""`graphdep lexicon`"""

import sys
from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from .._annotations.heads import choose_head_rules
from .._atomic import atomic_file
from .._engine.progress import with_progress
from .._formats.options import ReadOptions
from .._formats.ptb import with_dependencies
from .._formats.reading import read_treebank
from .._more_data.lexicons import MAX_ENTRIES, count_lexicon
from . import options


def lexicon(
    files: Annotated[
        list[str],
        typer.Argument(metavar="PARSED...", help="Parsed text, in any treebank format."),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="Where the lexicon is written.")
    ],
    min_count: Annotated[
        int, typer.Option(metavar="N", help="Leave out what is seen fewer times.")
    ] = 1,
    max_entries: Annotated[
        int, typer.Option(metavar="N", help="The most bigrams, and trigrams, to hold in memory.")
    ] = MAX_ENTRIES,
    head_rules: options.HeadRules = None,
    from_format: options.From = None,
    encoding: options.Encoding = None,
    skip_invalid: options.SkipInvalid = False,
) -> None:
    """Count the dependencies between words in parsed text, for `train --lexicon`."""
    reading = ReadOptions(from_format, encoding, skip_invalid, need_roles=False)
    treebanks = [read_treebank(file, reading) for file in files]
    rules = choose_head_rules(head_rules, None)
    sentences = (
        with_dependencies(s, rules) if s.origin.format == "ptb" else s for s in chain(*treebanks)
    )
    with atomic_file(output) as stream:
        counted = count_lexicon(with_progress(sentences), min_count, max_entries)
        counted.write(stream)
    print(
        f"graphdep: saved {len(counted.bigrams):,} bigrams and {len(counted.trigrams):,} trigrams "
        f"from {len(counted.heads):,} words to {output}",
        file=sys.stderr,
    )
