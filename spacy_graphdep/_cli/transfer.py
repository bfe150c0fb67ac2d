"""`graphdep transfer`"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import Annotated

import typer
from spacy.language import Language

from .._engine.annotating import Annotator, Item
from .._errors import GraphdepError, require_choice
from .._extras import require_extra
from .._formats.detection import detect_format
from .._formats.faults import count
from .._formats.forests import holding_trees
from .._formats.options import ReadOptions
from .._formats.reading import check_request, choose_sources, read_sources, read_treebank
from .._formats.sentence import Sentence
from .._formats.sources import STANDARD_INPUT
from .._loading import load
from .._more_data.aligner import align
from .._more_data.eflomal_aligner import align_with_eflomal
from .._more_data.ensemble import ForestCounts
from .._more_data.transfer import PRUNE, SUPPLEMENT, Transfer, found_links, given_links
from . import options
from .convert import tokenised
from .ensemble import forest_destination, forest_reading, print_figures, with_some_heads

ALIGNERS = {"builtin": align, "eflomal": align_with_eflomal}


def transfer(
    source: Annotated[str, typer.Argument(metavar="SOURCE", help="Parsed sentences.")],
    target: Annotated[
        str,
        typer.Argument(
            metavar="TARGET", help="Their translations: a sentence a line, or a treebank's words."
        ),
    ],
    output: options.Output = None,
    alignments: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Pharaoh links, as 0-1."),
    ] = None,
    aligner: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Without --alignments: builtin (default) or eflomal."),
    ] = None,
    model: Annotated[
        str | None,
        typer.Option(metavar="NAME_OR_PATH", help="A parser of the target language."),
    ] = None,
    lang: Annotated[
        str | None,
        typer.Option(metavar="XX", help="Whose tokenizer splits TARGET. Default: the model's."),
    ] = None,
    prune: Annotated[
        float | None,
        typer.Option(
            min=0,
            max=1,
            metavar="P",
            help=f"Drop projected arcs that the model finds less likely. Default: {PRUNE}.",
        ),
    ] = None,
    supplement: Annotated[
        float | None,
        typer.Option(
            min=0,
            max=1,
            metavar="P",
            help=f"Add arcs that the model finds likelier. Default: {SUPPLEMENT}.",
        ),
    ] = None,
    fill: Annotated[
        bool, typer.Option(help="Give a word without a head all that cross no arc.")
    ] = True,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
    to: options.To = None,
    from_format: Annotated[
        str | None,
        typer.Option(
            "--from",
            metavar="F",
            help="TARGET's format. Default for plain text: tokens with --alignments, else lines.",
        ),
    ] = None,
    encoding: options.Encoding = None,
) -> None:
    """Carry trees over to translations, as a forest for train --extra."""
    require_choice("aligner", aligner or "builtin", tuple(ALIGNERS))
    if aligner and alignments:
        raise GraphdepError("give --alignments or --aligner, not both.")
    if aligner == "eflomal":
        require_extra("align", "--aligner eflomal", "eflomal")
    if not model and (prune, supplement) != (None, None):
        raise GraphdepError("--prune and --supplement need a target parser: give --model.")
    paths = [source, target, *([alignments] if alignments else [])]
    if paths.count(STANDARD_INPUT) > 1:
        raise GraphdepError("only one of the files can be standard input.")
    reading = forest_reading(None, encoding)
    check_request(paths, replace(reading, format=from_format))
    destination = forest_destination(output, to, paths)
    nlp = load(model) if model else None
    carry_over = Transfer(
        nlp,
        PRUNE if prune is None else prune,
        SUPPLEMENT if supplement is None else supplement,
        fill,
    )

    sources = list(with_some_heads(source, read_treebank(source, reading)))
    plain = "tokens" if alignments else "lines"
    words_only = replace(reading, format=from_format, check_forests=False)
    items = _read_translations(target, words_only, plain)
    targets = _tokenised(items, nlp, lang)
    _require_pairs(source, sources, target, targets)
    if alignments:
        links = given_links(alignments, sources, targets)
    else:
        links = found_links(ALIGNERS[aligner or "builtin"], sources, targets)
    counts = ForestCounts()

    def forests() -> Iterator[Sentence]:
        for forest in holding_trees(carry_over(sources, targets, links)):
            counts.add(forest)
            yield forest

    destination.write(forests())
    print_figures(counts, destination, as_json)


def _read_translations(path: str, reading: ReadOptions, plain: str) -> Iterator[Item]:
    """Text that is no treebank is read in the format `plain`."""
    for source in choose_sources(path, reading):
        format = reading.format or detect_format(source, reading.encoding)
        format = plain if format == "text" else format
        yield from read_sources([source], replace(reading, format=format))


def _tokenised(items: Iterable[Item], nlp: Language | None, lang: str | None) -> list[Sentence]:
    if lang or not nlp:
        return list(tokenised(items, lang or "xx", expects_text=True))
    splitter = Language(nlp.vocab)
    splitter.tokenizer = nlp.tokenizer
    splitter.add_pipe("sentencizer")
    runs = groupby(items, key=lambda item: isinstance(item, Sentence))
    return [
        sentence
        for has_words, run in runs
        for sentence in (run if has_words else Annotator(splitter)(run))
        if isinstance(sentence, Sentence)
    ]


def _require_pairs(
    source: str, sources: list[Sentence], target: str, targets: list[Sentence]
) -> None:
    if len(sources) != len(targets):
        unpaired = max(sources, targets, key=len)[min(len(sources), len(targets))]
        raise GraphdepError(
            f"{source} has {count(len(sources), 'sentence')} and {target} {len(targets):,}, so "
            f"the one at {unpaired.origin} has no partner; give a translation for each, and parse "
            "the source with --from lines."
        )
