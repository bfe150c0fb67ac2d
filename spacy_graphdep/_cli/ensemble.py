"""`graphdep ensemble`"""

import json
import sys
from collections.abc import Iterable, Iterator
from itertools import tee
from typing import Annotated

import typer

from .._engine.output import Destination
from .._errors import GraphdepError, require_choice
from .._formats.forests import has_heads, holding_trees
from .._formats.options import ReadOptions
from .._formats.reading import check_request, read_in_step, read_treebank
from .._formats.sentence import Sentence
from .._formats.sources import STANDARD_INPUT
from .._more_data.ensemble import MODES, ForestCounts, combine, side_by_side
from . import options


def ensemble(
    parsed: Annotated[
        list[str], typer.Argument(metavar="PARSED...", help="Parsers' outputs on the same words.")
    ],
    output: options.Output = None,
    mode: Annotated[
        str,
        typer.Option(
            metavar="M",
            help="union: every parser's heads. agreement: those that all give. "
            "majority: those that most give.",
        ),
    ] = "union",
    gold: Annotated[
        str | None, typer.Option(metavar="FILE", help="Gold trees, for the oracle accuracy.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
    to: options.To = None,
    from_format: options.From = None,
    encoding: options.Encoding = None,
    skip_invalid: options.SkipInvalid = False,
) -> None:
    """Join several parsers' trees into a forest, for train --extra."""
    require_choice("mode", mode, MODES)
    paths = [*parsed, *([gold] if gold else [])]
    if paths.count(STANDARD_INPUT) > 1:
        raise GraphdepError("only one of the files can be standard input.")
    reading = forest_reading(from_format, encoding)
    check_request(paths, reading)
    destination = forest_destination(output, to, paths)
    requests = [(path, reading) for path in paths]
    files = read_in_step(requests) if skip_invalid else [read_treebank(*r) for r in requests]
    rows, again = tee(side_by_side(paths, list(map(with_some_heads, paths, files))))
    counts = ForestCounts()

    def forests() -> Iterator[Sentence]:
        combined = holding_trees(combine(row[: len(parsed)], mode) for row in rows)
        for forest, row in zip(combined, again):
            counts.add(forest, row[-1] if gold else None)
            yield forest

    destination.write(forests())
    print_figures(counts, destination, as_json)


def forest_reading(format: str | None, encoding: str | None) -> ReadOptions:
    """Other parsers may give a sentence several roots, or a cycle."""
    return ReadOptions(format, encoding, check_trees=False, check_forests=True, need_roles=False)


def forest_destination(output: str | None, to: str | None, inputs: list[str]) -> Destination:
    return Destination(output, to or ("conllu" if output in (None, "-") else None), inputs)


def with_some_heads(name: str, sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    """Pass the sentences on, and refuse a file that turns out to have no arcs."""
    found = None
    for sentence in sentences:
        found = found or has_heads(sentence)
        yield sentence
    if found is False:
        raise GraphdepError(
            f"{name} has no dependency trees; parse it first, or convert its brackets to conllu."
        )


def print_figures(counts: ForestCounts, destination: Destination, as_json: bool) -> None:
    """On standard error if the forest itself takes standard output."""
    figures = counts.figures()
    units = {
        "words_with_heads": "{:.2f}%",
        "heads_per_word": "{:.3f}",
        "oracle_accuracy": "{:.2f}%",
    }
    lines = (
        f"{name.replace('_', ' '):17}{units.get(name, '{:,}').format(value)}"
        for name, value in figures.items()
    )
    stream = sys.stdout if destination.path else sys.stderr
    print(json.dumps(figures) if as_json else "\n".join(lines), file=stream)
