"""From treebank files to a config with selected templates."""

import math
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from thinc.api import Config

from ..._errors import GraphdepError
from ..._features.templates import stable_hash
from ..._formats.faults import count, logger
from ..._loading import load
from ..config_file import read_config_file
from ..configuration import build_config
from ..hints import CONSTITUENCY, PARSER
from ..run import open_corpora
from .folder import WorkFolder
from .groups import (
    PREDICATES,
    ROLES,
    Template,
    component_name,
    find_groups,
    is_sparse,
    with_templates,
)
from .pool import generate, read_pool
from .role_trials import RoleTrials
from .sample import draw_sample
from .search import GreedySearch, Move
from .trials import FrameTrials, ParserTrials, Trials
from .workers import scoring

SAMPLE_WORDS = {PARSER: 20_000, PREDICATES: 100_000, ROLES: 200_000}
_TRIALS = {PARSER: ParserTrials, PREDICATES: FrameTrials, ROLES: RoleTrials}


@dataclass(frozen=True)
class Selection:
    """What is searched, and how. A resumed run must have the same."""

    component: str
    groups: Sequence[str] = ()
    pool: Path | None = None
    generate: bool | None = None  # by default, if there is no pool
    second_best: bool = True
    model: str | None = None
    sample: int | None = None
    min_gain: float = 0.02


def select_templates(
    train: Path,
    dev: Path,
    lang: str,
    output: Path,
    selection: Selection,
    *,
    config_file: Path | None = None,
    epochs: int | None = None,
    frames: Path | None = None,
    lemmas: str | None = None,
    brackets: tuple[Path, Path] | None = None,
    entities: tuple[Path, Path] | None = None,
    head_rules: str | None = None,
    overrides: dict[str, Any] | None = None,
    reading: dict[str, Any] | None = None,
    minutes: float = 45,
    jobs: int = 1,
    force: bool = False,
    resume: bool = False,
) -> GreedySearch:
    """Write the config to `output` whenever it improves. Other options are `train_pipeline`'s."""
    started = time.monotonic()
    _check(selection, minutes, output, config_file)
    component = component_name(selection.component)
    folder = WorkFolder(output, force, resume)
    preset = config_file or _config_of(selection.model, lang, component) or "linear"
    corpora, sentences = open_corpora(train, dev, lang, brackets, head_rules, reading, entities)
    frames = frames.resolve() if frames else None
    options: dict[str, Any] = {"epochs": epochs, "frames": frames, "lemmas": lemmas}
    config = build_config(preset, lang, corpora, sentences, overrides=overrides, **options)
    del sentences
    groups = find_groups(config, component, selection.groups)
    pool = read_pool(selection.pool, groups) if selection.pool else []
    words = selection.sample or SAMPLE_WORDS[component]
    generates = not pool if selection.generate is None else selection.generate
    arguments = {
        "component": component,
        "groups": list(groups),
        "pool": [stable_hash(str(list(map(str, pool)))), generates, selection.second_best],
        "model": selection.model,
        "sample": words,
        "min-gain": selection.min_gain,
        "config or data": [stable_hash(config.to_str()), train.stat().st_size, dev.stat().st_size],
    }
    search = folder.begin(arguments, groups)
    if isinstance(preset, Path):
        before = read_config_file(preset, corpora)["nlp"]["pipeline"]
        for name in sorted(set(before).difference(config["nlp"]["pipeline"])):
            logger.warning(f"{output} will lack {name}, since no file here has its layer.")

    model = None if component == PARSER else selection.model
    if component != PARSER and not model:
        _say("training the pipeline once, for its trees; --model takes one that is trained")
        model = folder.train(config, train, dev, lang, head_rules=head_rules, reading=reading)
    _say("preparing the sample")
    opener = partial(open_trials, config, component, list(groups), model, words)
    trials = opener()

    def propose(present: Sequence[Template], ruled_out: set[Template], most: int) -> list[Template]:
        given = [each for each in pool if each not in ruled_out]
        if not given and generates:
            made = generate(groups, present, selection.second_best)
            given = [each for each in made if each not in ruled_out]
        return trials.best(present, given, most)

    def save(search: GreedySearch) -> None:
        settings = (selected := config.copy())["components"][component]
        settings["model"] = with_templates(settings["model"], groups.values(), search.templates)
        folder.save(search, selected)

    if search is None:
        present = [each for group in groups.values() for each in group.present]
        score = trials.score(present)
        search = GreedySearch(present, score, selection.min_gain, first_score=score)
    save(search)
    _say(f"{count(len(search.templates), 'template')} score {search.score:.2f} on dev")
    with scoring(trials, opener, jobs) as score_all:
        deadline = started + 60 * minutes
        while time.monotonic() < deadline and (moves := search.next_moves(propose, jobs)):
            for move, score in zip(moves, score_all(list(map(search.after, moves)))):
                change, is_kept = score - search.score, search.settle(score)
                save(search)
                _say(_report(search, move, change, is_kept, time.monotonic() - started))
                if is_kept:  # the other moves were tried on the templates before it
                    break
    if time.monotonic() >= deadline:
        _say("the time is up; --resume goes on")
    return search


def open_trials(
    config: Config, component: str, groups: Sequence[str], model: str | None, words: int
) -> Trials:
    """`model` gives the trees, for any component but the parser."""
    sample = draw_sample(config, component, model, words)
    return _TRIALS[component](sample, find_groups(config, component, groups))


def _check(selection: Selection, minutes: float, output: Path, config_file: Path | None) -> None:
    if not minutes > 0:
        raise GraphdepError(f"--minutes must be above 0, not {minutes:g}.")
    if not 0 <= selection.min_gain < math.inf:
        raise GraphdepError(f"--min-gain must be 0 or more points, not {selection.min_gain:g}.")
    if config_file and config_file.resolve() == output.resolve():
        raise GraphdepError("--output would replace --config, which --resume needs: give another.")


def _config_of(model: str | None, lang: str, component: str) -> Path | None:
    """The config of a pipeline whose component has templates to start from."""
    if model is None:
        return None
    nlp = load(model, exclude=[CONSTITUENCY])
    if nlp.lang != lang:
        raise GraphdepError(f"--model {model} is for '{nlp.lang}', not '{lang}': give another.")
    if is_sparse(nlp.config, component):
        return Path(nlp.path, "config.cfg")
    if component == PARSER:
        logger.warning(f"--model {model} has no linear parser, so it is not used.")
    return None


def _report(search: GreedySearch, move: Move, change: float, is_kept: bool, seconds: float) -> str:
    verb = ("not added", "added")[is_kept] if move.add else ("kept", "dropped")[is_kept]
    return (
        f"{seconds // 60:.0f}:{int(seconds % 60):02} trial {search.trials}, {search.score:.2f} "
        f"with {len(search.templates)}: {verb} ({change:+.2f}) "
        + ", ".join(map(str, move.add or move.drop))
    )


def _say(message: str) -> None:
    print(f"graphdep: {message}", file=sys.stderr, flush=True)
