"""`graphdep evaluate`"""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import Annotated

import typer

from .._engine.progress import with_progress
from .._errors import GraphdepError
from .._evaluation.pairing import Treebank
from .._evaluation.report import as_object, as_table
from .._evaluation.scoring import score
from .._formats.conllup import is_stand_off
from .._formats.faults import logger
from .._formats.joining import join_roles
from .._formats.options import ReadOptions
from .._formats.reading import check_request, read_in_step, read_treebank
from .._formats.sentence import Sentence, is_filled
from .._formats.sources import STANDARD_INPUT
from . import options


def evaluate(
    gold: Annotated[str, typer.Argument(metavar="GOLD", help="The right analyses.")],
    system: Annotated[str, typer.Argument(metavar="SYSTEM", help="The analyses to score.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    no_punct: Annotated[
        bool, typer.Option("--no-punct", help="Leave punctuation out of the attachment scores.")
    ] = False,
    against: Annotated[
        str | None,
        typer.Option("--against", metavar="OTHER", help="Test the difference from this system."),
    ] = None,
    trials: Annotated[int, typer.Option(min=1, metavar="N", help="Shuffles of the test.")] = 10_000,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="Seed of the test.")] = 0,
    from_format: options.From = None,
    encoding: options.Encoding = None,
    skip_invalid: options.SkipInvalid = False,
    trees: options.Trees = None,
    predicted: Annotated[
        bool, typer.Option("--predicted", help="Score the systems' PHEAD, PDEPREL and so on.")
    ] = False,
) -> None:
    """Score a system's analyses as the official scorers do."""
    paths = [gold, system, *([against] if against is not None else [])]
    if paths.count(STANDARD_INPUT) > 1:
        raise GraphdepError("only one of the files can be standard input.")
    reading = ReadOptions(
        from_format, encoding, trees=trees, several_roots=True, need_roles=False, stand_off=True
    )
    check_request(paths, reading)
    requests = [
        (gold, reading),
        *((path, replace(reading, predicted=predicted)) for path in paths[1:]),
    ]
    streams = read_in_step(requests) if skip_invalid else [read_treebank(*r) for r in requests]
    streams = _with_shared_words(streams)
    systems = [
        Treebank(path, stream if predicted else _noting_predictions(stream))
        for path, stream in zip(paths[1:], streams[1:])
    ]
    right = Treebank(gold, with_progress(streams[0]))
    scores = score(right, systems, punctuation=not no_punct, trials=trials, seed=seed)
    if as_json:
        print(json.dumps(as_object(scores)))
    else:
        print(as_table(scores), end="")


def _with_shared_words(streams: list[Iterator[Sentence]]) -> list[Iterator[Sentence]]:
    """A `conllup` file takes the words, and no annotation, of the first file that has words."""
    firsts = [next(stream, None) for stream in streams]
    streams = [chain([first] if first else [], rest) for first, rest in zip(firsts, streams)]
    lack_words = [first is not None and is_stand_off(first) for first in firsts]
    if all(lack_words) or not any(lack_words):
        return streams
    lender = lack_words.index(False)
    sentences = list(streams[lender])
    streams[lender] = iter(sentences)
    words = [
        replace(
            Sentence.from_words(s.forms),
            comments=s.comments,
            multiwords=s.multiwords,
            origin=s.origin._replace(format="conllup"),
        )
        for s in sentences
    ]
    return [join_roles(list(s), words) if lacks else s for s, lacks in zip(streams, lack_words)]


def _noting_predictions(sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    """Some parsers fill PHEAD and leave the gold tree in HEAD, which would score 100."""
    warned = False
    for sentence in sentences:
        if not warned and sentence.origin.format == "conll09":
            warned = is_filled(sentence.own_columns.get("PHEAD", ()))
            if warned:
                logger.warning(
                    f"{sentence.origin}: PHEAD differs from HEAD, which is the one scored; "
                    "use --predicted to score PHEAD and PDEPREL."
                )
        yield sentence
