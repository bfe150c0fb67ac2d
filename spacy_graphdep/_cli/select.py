"""`graphdep select`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from .._engine.overrides import parse_settings
from .._formats.faults import count
from .options import Encoding, From, HeadRules, Settings, SkipInvalid, Trees


def select(
    train: Annotated[Path, typer.Argument(help="The treebank that trials learn from.")],
    dev: Annotated[Path, typer.Argument(help="The treebank that scores them.")],
    lang: Annotated[str, typer.Option(metavar="XX", help="A spaCy language code; xx for any.")],
    component: Annotated[str, typer.Option(metavar="NAME", help="parser, predicates or roles.")],
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="CONFIG", help="For `graphdep train --config`."),
    ],
    config: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Where to start. Default: --model's, or the preset."),
    ] = None,
    model: Annotated[
        str | None,
        typer.Option(metavar="NAME_OR_PATH", help="Gives the trees. Default: one is trained."),
    ] = None,
    group: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Change only this group of templates; repeatable."),
    ] = None,
    pool: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Candidate templates, one a line.")
    ] = None,
    generate: Annotated[
        bool | None, typer.Option(help="Make candidates from the atoms. Default: if no --pool.")
    ] = None,
    second_best: Annotated[
        bool, typer.Option(help="Whether those may read the second-best tree.")
    ] = True,
    min_gain: Annotated[
        float, typer.Option(metavar="POINTS", help="What a template must add to the dev score.")
    ] = 0.02,
    sample: Annotated[
        int | None,
        typer.Option(metavar="WORDS", min=1, help="Of TRAIN, for a trial. Default: by component."),
    ] = None,
    minutes: Annotated[
        float, typer.Option(metavar="N", help="No trial starts after this time.")
    ] = 45,
    jobs: Annotated[
        int, typer.Option("--jobs", "-j", metavar="N", min=1, help="How many trials run at once.")
    ] = 1,
    resume: Annotated[bool, typer.Option("--resume", help="Go on from the last trial.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace CONFIG.")] = False,
    epochs: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Passes, in trials and in CONFIG.")
    ] = None,
    frames: Annotated[
        Path | None, typer.Option(metavar="PATH", help="PropBank frame files: folder or archive.")
    ] = None,
    lemmas: Annotated[
        str | None, typer.Option(metavar="FILE", help="A lexicon of lemmas; or lookups, or none.")
    ] = None,
    brackets: Annotated[
        tuple[Path, Path] | None,
        typer.Option(metavar="TRAIN DEV", help="Constituency trees, for CONFIG to learn too."),
    ] = None,
    entities: Annotated[
        tuple[Path, Path] | None,
        typer.Option(metavar="TRAIN DEV", help="Entity files, for CONFIG to learn too."),
    ] = None,
    head_rules: HeadRules = None,
    settings: Settings = None,
    source_format: From = None,
    encoding: Encoding = None,
    skip_invalid: SkipInvalid = False,
    trees: Trees = None,
) -> None:
    """Choose a linear component's feature templates by dev score, and write a config."""
    from .._training.selection.run import Selection, select_templates

    search = select_templates(
        train,
        dev,
        lang,
        output,
        Selection(component, group or (), pool, generate, second_best, model, sample, min_gain),
        config_file=config,
        epochs=epochs,
        frames=frames,
        lemmas=lemmas,
        brackets=brackets,
        entities=entities,
        head_rules=head_rules,
        overrides=parse_settings(settings),
        reading={
            "format": source_format,
            "encoding": encoding,
            "skip_invalid": skip_invalid,
            "trees": str(trees.resolve()) if trees else None,
        },
        minutes=minutes,
        jobs=jobs,
        force=force,
        resume=resume,
    )
    print(
        f"graphdep: saved {output}: {count(len(search.templates), 'template')}; the dev score went "
        f"from {search.first_score:.2f} to {search.score:.2f} in {count(search.trials, 'trial')}",
        file=sys.stderr,
    )
