"""`graphdep parse`"""

import os
import sys
from collections.abc import Iterable
from dataclasses import replace
from typing import Annotated, Any

import typer
from spacy.language import Language
from thinc.api import ConfigValidationError

from ..errors import GraphdepError
from ..formats.faults import logger
from ..formats.options import ReadOptions
from ..formats.reading import check_request, read_inputs, read_sources
from ..formats.sources import STANDARD_INPUT, Source
from ..loading import load
from . import options
from .annotating import PARSER, Annotator, Item
from .output import Destination

# For each layer of --keep: the component that must leave it alone, and the setting for that.
_KEEP = {
    "tags": (PARSER, "tagging", "given"),
    "trees": (PARSER, "keep_trees", True),
    "predicates": ("graphdep_predicates", "identify", False),
}
_KBEST_FORMATS = ("conllu", "json", "table")


def parse(
    files: Annotated[
        list[str] | None,
        typer.Argument(metavar="[FILE]...", help="Texts or treebanks. Default: standard input."),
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
        typer.Option("--lang", metavar="XX", help="Which bundled pipeline to use. Default: en."),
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
    settings: options.Settings = None,
    encoding: options.Encoding = None,
    skip_invalid: options.SkipInvalid = False,
    trees: options.Trees = None,
    predicted: options.Predicted = False,
) -> None:
    """Tag, parse and role-label text, or the words of a treebank."""
    if files and text is not None:
        raise GraphdepError("give files or --text, not both.")
    kept = _kept_layers(keep or [])
    paths = files or ([STANDARD_INPUT] if text is None else [])
    reading = ReadOptions(
        *(from_format, encoding, skip_invalid, trees, predicted),
        check_trees="trees" in kept,
        need_roles=False,
    )
    check_request(paths, reading)
    destination = Destination(output, to, paths)
    if kbest and destination.format not in _KBEST_FORMATS:
        raise GraphdepError(f"--kbest needs --to {' or '.join(_KBEST_FORMATS)}.")
    nlp = _load(model or lang or "en", kept, options.parse_settings(settings))
    if lang and nlp.lang != lang:
        logger.warning(f"the model is for '{nlp.lang}', not for --lang {lang}.")
    if kbest and PARSER not in nlp.pipe_names:
        raise GraphdepError(f"--kbest needs a model with a {PARSER}; give another --model.")
    if not files and text is None and sys.stdin and sys.stdin.isatty():
        print("graphdep: type the text, then press Ctrl-D.", file=sys.stderr)
    items = read_inputs(paths, reading) if text is None else _read_argument(text, reading)
    # The model gives scores and definitions unasked, so their absence is no loss.
    destination.write(Annotator(nlp, kept, kbest)(items), unimportant=("scores", "definitions"))


def _kept_layers(values: list[str]) -> frozenset[str]:
    layers = frozenset(name.strip() for value in values for name in value.split(",")) - {""}
    if unknown := sorted(layers - _KEEP.keys()):
        raise GraphdepError(f"--keep {unknown[0]} is not known: choose among {', '.join(_KEEP)}.")
    return layers


def _read_argument(text: str, reading: ReadOptions) -> Iterable[Item]:
    try:
        data, encoding = text.encode(), None
    except UnicodeEncodeError:  # the locale could not decode the argument, so take its bytes
        data, encoding = os.fsencode(text), reading.encoding
    reading = replace(reading, format=reading.format or "text", encoding=encoding)
    return read_sources([Source.from_bytes("<text>", data)], reading)


def _load(name: str, kept: frozenset[str], overrides: dict[str, Any]) -> Language:
    for key in overrides:
        # spaCy would accept the others, and ignore them.
        section, setting, *_ = key.split(".")
        if section != "components" and not (
            section == "nlp" and setting in Language.default_config["nlp"]
        ):
            raise GraphdepError(
                f"--set {key} is no setting of parse: try components.NAME.KEY=VALUE."
            )
    given = {"components.{}.{}".format(*_KEEP[layer]): _KEEP[layer][2] for layer in sorted(kept)}
    try:
        return load(name, config=given | overrides)
    except ConfigValidationError:
        if not given and not overrides:
            raise
        _explain(load(name), kept, overrides)
        raise


def _explain(nlp: Language, kept: frozenset[str], overrides: dict[str, Any]) -> None:
    """Name the option that does not fit the pipeline, which loads without them."""
    for layer in sorted(kept):
        if _KEEP[layer][0] not in nlp.component_names:
            raise GraphdepError(
                f"--keep {layer} needs a model with a {_KEEP[layer][0]}; give another --model."
            )
    for key in overrides:
        section: Any = nlp.config
        for part in key.split("."):
            if not isinstance(section, dict) or part not in section:
                known = ", ".join(section) if isinstance(section, dict) else "nothing"
                raise GraphdepError(
                    f"--set {key}: no setting '{part}'; there the model has {known}."
                )
            section = section[part]
