"""`graphdep parse`"""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Annotated

import typer

from .._engine.annotating import (
    NEEDS_CONSTITUENCY,
    PARSER,
    Annotator,
    Item,
    Runner,
    annotate_files,
)
from .._engine.dask_workers import on_cluster
from .._engine.output import Destination
from .._engine.recipe import KEEP, Recipe
from .._engine.workers import collect_seldom, on_processes
from .._errors import GraphdepError
from .._formats.catalog import FORMATS
from .._formats.faults import logger
from .._formats.options import ReadOptions
from .._formats.reading import check_request, choose_sources, read_sources
from .._formats.sources import STANDARD_INPUT, Source
from . import options

_KBEST_FORMATS = [name for name, format in FORMATS.items() if format.kbest]


def parse(
    files: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[FILE]...", help="Texts, tables or treebanks. Default: standard input."
        ),
    ] = None,
    text: Annotated[
        str | None, typer.Option("--text", metavar="TEXT", help="A text to parse.")
    ] = None,
    model: Annotated[
        str | None,
        typer.Option("--model", metavar="NAME_OR_PATH", help="A pipeline's package or folder."),
    ] = None,
    lang: Annotated[
        str | None,
        typer.Option("--lang", metavar="XX", help="The language's pipeline. Default: en."),
    ] = None,
    from_format: options.From = None,
    to: options.To = None,
    output: options.Output = None,
    keep: Annotated[
        list[str] | None,
        typer.Option("--keep", metavar="tags,trees,predicates", help="Layers to take as given."),
    ] = None,
    kbest: Annotated[
        int | None,
        typer.Option("--kbest", metavar="K", min=1, help="Also write the K best analyses."),
    ] = None,
    enable: options.Enable = None,
    settings: options.Settings = None,
    jobs: Annotated[
        int, typer.Option("--jobs", "-j", metavar="N", min=1, help="How many processes parse.")
    ] = 1,
    scheduler: Annotated[
        str | None,
        typer.Option("--scheduler", metavar="ADDRESS", help="Parse on this Dask cluster."),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Also parse the files that a folder has finished.")
    ] = False,
    encoding: options.Encoding = None,
    skip_invalid: options.SkipInvalid = False,
    trees: options.Trees = None,
    predicted: options.Predicted = False,
    column: options.Column = None,
) -> None:
    """Tag, parse and role-label text, or the words of a treebank."""
    if files and text is not None:
        raise GraphdepError("give files or --text, not both.")
    if jobs > 1 and scheduler is not None:
        raise GraphdepError("give --jobs or --scheduler, not both.")
    kept = _kept_layers(keep or [])
    paths = files or ([STANDARD_INPUT] if text is None else [])
    reading = ReadOptions(
        *(from_format, encoding, skip_invalid, trees, predicted),
        check_trees="trees" in kept,
        need_roles=False,
        column=column,
        empty_rows=True,
    )
    check_request(paths, reading)
    destination = Destination(output, to, paths)
    choosing = replace(reading, is_output=destination.is_output, prefer_texts=not kept)
    if kbest and destination.format not in _KBEST_FORMATS:
        raise GraphdepError(f"--kbest needs --to {' or '.join(_KBEST_FORMATS)}.")
    constituents = FORMATS[destination.format].constituents
    recipe = Recipe(model or lang or "en", tuple(settings or ()), kept, kbest, constituents)
    recipe = replace(recipe, enable=options.listed_names(enable))
    collect_seldom()
    annotator = recipe.load()
    _check_model(annotator, lang, destination.format)
    if jobs > 1 or scheduler is not None or destination.is_folder:
        recipe = recipe.pinned(annotator.nlp)
    if not files and text is None and sys.stdin and sys.stdin.isatty():
        print("graphdep: type the text, then press Ctrl-D.", file=sys.stderr)
    sources: Iterable[Source] = (s for path in paths for s in choose_sources(path, choosing))
    if text is not None:
        sources, reading = _read_argument(text, reading)
    unimportant = _unasked(destination.format)
    with _runner(annotator, recipe, jobs, scheduler) as run:
        if destination.is_folder:
            # With --trees, all the input is paired with one treebank, and none can be left out.
            redo = overwrite or trees is not None
            sources = destination.unfinished(sources, _made_by(recipe, reading), redo)
            parsed = annotate_files(_by_file(sources, reading), run, kept)
            destination.write_files(parsed, unimportant)
        else:
            for _, sentences in annotate_files([("", read_sources(sources, reading))], run, kept):
                destination.write(sentences, unimportant)


def _check_model(annotator: Annotator, lang: str | None, format: str) -> None:
    nlp = annotator.nlp
    if lang and nlp.lang != lang:
        logger.warning(f"the model is for '{nlp.lang}', not for --lang {lang}.")
    if annotator.kbest and PARSER not in nlp.pipe_names:
        raise GraphdepError(f"--kbest needs a model with a {PARSER}; give another --model.")
    if format == "ptb" and not annotator.constituency_parsers:
        raise GraphdepError(f"--to ptb {NEEDS_CONSTITUENCY}")


def _unasked(format: str) -> tuple[str, ...]:
    """What the model gives unasked is no loss."""
    return FORMATS[format].cannot_hold if FORMATS[format].selective else ("scores", "definitions")


def _made_by(recipe: Recipe, reading: ReadOptions) -> str:
    """All that decides an output but its input. A model is known by its content, not its place."""
    return repr((replace(recipe, model=""), reading))


def _runner(
    annotator: Annotator, recipe: Recipe, jobs: int, scheduler: str | None
) -> AbstractContextManager[Runner]:
    if scheduler is not None:
        return on_cluster(recipe, scheduler)
    if jobs > 1:
        return on_processes(annotator, recipe, jobs)
    return nullcontext(partial(map, partial(annotator.annotate, constituents=recipe.constituents)))


def _by_file(
    sources: Iterable[Source], reading: ReadOptions
) -> Iterator[tuple[str, Iterable[Item]]]:
    if reading.trees:
        return groupby(read_sources(sources, reading), key=lambda item: item.origin.file)
    return ((source.name, read_sources([source], reading)) for source in sources)


def _kept_layers(values: list[str]) -> tuple[str, ...]:
    layers = options.listed_names(values)
    if unknown := [name for name in layers if name not in KEEP]:
        raise GraphdepError(f"--keep {unknown[0]} is not known: choose among {', '.join(KEEP)}.")
    return layers


def _read_argument(text: str, reading: ReadOptions) -> tuple[list[Source], ReadOptions]:
    try:
        data, encoding = text.encode(), None
    except UnicodeEncodeError:  # the locale could not decode the argument, so take its bytes
        data, encoding = os.fsencode(text), reading.encoding
    format = reading.format or ("text" if reading.column is None else None)
    reading = replace(reading, format=format, encoding=encoding)
    return [Source.from_bytes("<text>", data)], reading
