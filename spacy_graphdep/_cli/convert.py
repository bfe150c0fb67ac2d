"""`graphdep convert`"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import groupby
from typing import Annotated

import spacy
import typer

from .._annotations.heads import choose_head_rules
from .._engine.annotating import Annotator, Item, batches
from .._engine.output import Destination
from .._errors import GraphdepError
from .._formats.detection import has_treebank_name
from .._formats.options import ReadOptions
from .._formats.ptb import with_dependencies
from .._formats.reading import NOT_A_TREEBANK, read_inputs
from .._formats.sentence import BLANK, Sentence
from .._formats.spacing import SPACING_KEYS
from .._loading import how_to_get, language_package, load
from . import options


def convert(
    files: options.Files,
    to: options.To = None,
    from_format: options.From = None,
    output: options.Output = None,
    lang: Annotated[
        str | None,
        typer.Option(
            "--lang", metavar="XX", help="For the tokenizer and for triples. Default: en."
        ),
    ] = None,
    encoding: options.Encoding = None,
    skip_invalid: options.SkipInvalid = False,
    trees: options.Trees = None,
    predicted: options.Predicted = False,
    head_rules: options.HeadRules = None,
    tags_only: Annotated[
        bool, typer.Option("--tags-only", help="Leave out every annotation but UPOS and XPOS.")
    ] = False,
    column: options.Column = None,
) -> None:
    """Write treebanks, or tokenised text, in another format."""
    destination = Destination(output, to, files)
    reading = ReadOptions(
        *(from_format, encoding, skip_invalid, trees, predicted),
        column=column,
        empty_rows=True,
        is_output=destination.is_output,
    )
    items = read_inputs(files, reading)
    destination.refuse_to_replace_input()
    rules = choose_head_rules(head_rules, lang)
    if lang:
        _require_language(lang)
    sentences = tokenised(items, lang or "en", expects_text=bool(from_format or lang or column))
    if lang:
        sentences = (replace(sentence, language=lang) for sentence in sentences)
    if destination.format != "ptb":
        sentences = (
            with_dependencies(s, rules) if s.origin.format == "ptb" else s for s in sentences
        )
    destination.write(map(_with_tags_only, sentences) if tags_only else sentences)


def _with_tags_only(sentence: Sentence) -> Sentence:
    return replace(
        Sentence.from_words(sentence.forms),
        upos=sentence.upos,
        xpos=sentence.xpos,
        misc=tuple(map(_spacing_only, sentence.misc)),
        comments=sentence.comments,
        multiwords=sentence.multiwords,
        row=sentence.row,
        origin=sentence.origin,
    )


def _spacing_only(misc: str) -> str:
    return "|".join(item for item in misc.split("|") if item.startswith(SPACING_KEYS)) or BLANK


def tokenised(items: Iterable[Item], lang: str, expects_text: bool) -> Iterator[Sentence]:
    for has_words, run in groupby(items, key=lambda item: isinstance(item, Sentence)):
        if has_words:
            yield from (item for item in run if isinstance(item, Sentence))
            continue
        for batch in batches(run):
            for passage in batch:
                if not expects_text and has_treebank_name(passage.origin.file):
                    raise GraphdepError(f"{passage.origin}: {NOT_A_TREEBANK}")
            yield from _tokenizer(lang).annotate(batch)


def _require_language(lang: str) -> None:
    try:
        spacy.util.get_lang_class(lang)
    except ImportError:
        raise GraphdepError(
            f"--lang {lang}: spaCy has no such language; give another code, such as xx for any."
        ) from None


@cache
def _tokenizer(lang: str) -> Annotator:
    """spaCy's own; or where that needs a package that is missing, our pipeline's."""
    _require_language(lang)
    try:
        nlp = spacy.blank(lang)
    except ImportError as error:
        if not (package := language_package(lang)):
            raise GraphdepError(
                f"--lang {lang}: spaCy has no tokenizer for it here; give xx for any language, or "
                f"use that of our pipeline: {how_to_get(lang)} ({error})"
            ) from None
        nlp = load(package)
        nlp.select_pipes(enable=[])
    nlp.add_pipe("sentencizer")
    return Annotator(nlp)
