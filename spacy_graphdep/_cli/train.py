"""`graphdep train`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from .._engine.overrides import parse_settings
from .._errors import GraphdepError
from .mixing import Extra, ExtraShare, StreamPath, StreamRatio, TrainShare, Vary
from .options import Encoding, From, HeadRules, Settings, SkipInvalid, Trees


def train(
    train: Annotated[Path, typer.Argument(help="The treebank to learn from.")],
    dev: Annotated[Path, typer.Argument(help="The treebank that picks the best checkpoint.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="Where model-best is written.")
    ],
    lang: Annotated[
        str | None, typer.Option(metavar="XX", help="A spaCy language code; xx for any.")
    ] = None,
    start_from: Annotated[
        str | None, typer.Option(metavar="MODEL", help="A trained pipeline to go on from.")
    ] = None,
    rehearse: Annotated[
        Path | None,
        typer.Option(metavar="TEXT", help="General raw text that --start-from must not forget."),
    ] = None,
    preset: Annotated[
        str | None, typer.Option(metavar="NAME", help="default, linear or transformer.")
    ] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A config, in place of a preset.")
    ] = None,
    transformer: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The transformer preset's model: a hub name or folder."),
    ] = None,
    epochs: Annotated[
        int | None, typer.Option(metavar="N", help="Passes over TRAIN. Default: by its size.")
    ] = None,
    frames: Annotated[
        Path | None, typer.Option(metavar="PATH", help="PropBank frame files: folder or archive.")
    ] = None,
    raw_text: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Plain text that teaches abbreviations: file or folder."),
    ] = None,
    lemmas: Annotated[
        str | None,
        typer.Option(
            metavar="FILE",
            help="A lexicon of forms and lemmas; or lookups, for spacy-lookups-data's; or none. "
            "Default: lookups, if installed.",
        ),
    ] = None,
    extra: Extra = None,
    extra_share: ExtraShare = None,
    train_share: TrainShare = 1.0,
    stream: StreamPath = None,
    stream_ratio: StreamRatio = None,
    vary: Vary = False,
    guide: Annotated[
        str | None, typer.Option(metavar="MODEL", help="A pipeline whose trees guide this one.")
    ] = None,
    jackknife: Annotated[
        bool | None,
        typer.Option(help="Train the guide again in folds. Default: if it has seen TRAIN."),
    ] = None,
    lexicon: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Counts from `graphdep lexicon`.")
    ] = None,
    clusters: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Brown clusters of words.")
    ] = None,
    vectors: Annotated[
        str | None, typer.Option(metavar="MODEL", help="A spaCy pipeline with word vectors.")
    ] = None,
    brackets: Annotated[
        tuple[Path, Path] | None,
        typer.Option(metavar="TRAIN DEV", help="Constituency trees for the treebanks' sentences."),
    ] = None,
    entities: Annotated[
        tuple[Path, Path] | None,
        typer.Option(metavar="TRAIN DEV", help="IOB files for the treebanks' sentences."),
    ] = None,
    roles: Annotated[
        tuple[Path, Path] | None,
        typer.Option(metavar="TRAIN DEV", help="conllup files for the treebanks' sentences."),
    ] = None,
    entity_label: Annotated[
        list[str] | None,
        typer.Option(metavar="OLD=NEW", help="Rename an entity label; OLD= drops it. Repeatable."),
    ] = None,
    head_rules: HeadRules = None,
    settings: Settings = None,
    force: Annotated[bool, typer.Option("--force", help="Replace a model in DIR.")] = False,
    resume: Annotated[
        bool, typer.Option("--resume", help="Go on from the last checkpoint.")
    ] = False,
    jobs: Annotated[
        int, typer.Option(metavar="N", help="Processes that share the batches, a core each.")
    ] = 1,
    source_format: From = None,
    encoding: Encoding = None,
    skip_invalid: SkipInvalid = False,
    trees: Trees = None,
) -> None:
    """Train a pipeline on a treebank, with a component for each layer that it holds."""
    from .._training.hints import Hints
    from .._training.mixing import Mixture
    from .._training.pretrained import transformer_setting
    from .._training.run import train_pipeline
    from .._training.starting import Start

    if config and (preset or transformer):
        raise GraphdepError(
            "--config names the models itself: leave out --preset and --transformer."
        )
    start = None
    if start_from:
        fixed = {"preset": preset, "config": config, "transformer": transformer, "guide": guide}
        fixed |= {
            "lexicon": lexicon,
            "clusters": clusters,
            "vectors": vectors,
            "raw-text": raw_text,
            "lemmas": lemmas,
        }
        if given := [name for name, value in fixed.items() if value]:
            raise GraphdepError(f"--start-from keeps the model's design: leave out --{given[0]}.")
        start = Start(start_from, lang, output)
        lang = start.lang
        if frames and "graphdep_predicates" in start.nlp.component_names:
            raise GraphdepError(
                f"--start-from keeps the frames that {start_from} knows: leave out --frames."
            )
    elif rehearse:
        raise GraphdepError("--rehearse is for a trained pipeline: give --start-from too.")
    if lang is None:
        raise GraphdepError("Missing option '--lang'; see `graphdep train --help`.")
    preset = "default" if preset is None else preset
    reading: dict[str, Any] = {
        "format": source_format,
        "encoding": encoding,
        "skip_invalid": skip_invalid,
        "trees": str(trees.resolve()) if trees else None,
        **({"entity_labels": entity_label} if entity_label else {}),
    }
    best = train_pipeline(
        train,
        dev,
        lang,
        output,
        preset=start or config or preset,
        rehearse=rehearse,
        entities=entities,
        roles=roles,
        epochs=epochs,
        frames=frames,
        raw_text=raw_text,
        lemmas=lemmas,
        brackets=brackets,
        head_rules=head_rules,
        mixture=Mixture(extra or (), extra_share or (), train_share, stream, stream_ratio, vary),
        hints=Hints(guide, jackknife, lexicon, clusters, vectors),
        overrides=parse_settings(settings) | transformer_setting(transformer, preset),
        reading=reading,
        force=force,
        resume=resume,
        jobs=jobs,
    )
    print(f"graphdep: saved {best}", file=sys.stderr)
