"""Train a pipeline from treebank files."""

import sys
from pathlib import Path
from typing import Any

import srsly
from spacy.language import Language
from spacy.training.initialize import init_nlp
from spacy.util import resolve_dot_names
from thinc.api import Config

from .._annotations.heads import locate_head_rules
from .._errors import GraphdepError
from .._formats.contractions import CONTRACTIONS_KEY, learn_contractions
from .._formats.faults import logger
from .._formats.sentence import Sentence
from .._loading import load
from .._models.encoding.transformer import require_in_package
from .checkpoints import LAST, Progress, RunFolder
from .config_file import preset_of
from .configuration import build_config, root_label
from .corpus import make_corpus
from .hints import Hints
from .loop import collecting_seldom, run_loop
from .mixing import Mixture
from .parallel import can_fork
from .rehearsal import Rehearsal, general_text
from .starting import Start


@collecting_seldom()
def train_pipeline(
    train: Path,
    dev: Path,
    lang: str,
    output: Path,
    *,
    preset: str | Path | Start = "default",
    rehearse: Path | None = None,
    epochs: int | None = None,
    frames: Path | None = None,
    raw_text: Path | None = None,
    lemmas: str | None = None,
    mixture: Mixture | None = None,
    hints: Hints | None = None,
    brackets: tuple[Path, Path] | None = None,
    entities: tuple[Path, Path] | None = None,
    roles: tuple[Path, Path] | None = None,
    head_rules: str | None = None,
    overrides: dict[str, Any] | None = None,
    reading: dict[str, Any] | None = None,
    force: bool = False,
    resume: bool = False,
    jobs: int = 1,
) -> Path:
    """Return the folder of the best model. `reading` holds settings for both corpora."""
    if epochs is not None and epochs < 1:
        raise GraphdepError(f"--epochs must be at least 1, not {epochs}.")
    if jobs < 1:
        raise GraphdepError(f"--jobs must be at least 1, not {jobs}.")
    if jobs > 1 and not can_fork():
        logger.warning("--jobs needs Linux, so this run takes one process.")
        jobs = 1
    folder = RunFolder(output, force=force, resume=resume)
    corpora, sentences = open_corpora(
        train, dev, lang, brackets, head_rules, reading, entities, roles
    )
    start = preset if isinstance(preset, Start) else None
    if start:
        start.prepare_for(sentences)
        texts = general_text(rehearse, lang, corpora["train"].get("encoding"))
    frames = frames.resolve() if frames else None
    config = build_config(
        preset,
        lang,
        corpora,
        sentences,
        epochs=epochs,
        frames=frames,
        raw_text=raw_text,
        lemmas=lemmas,
        mixture=mixture,
        hints=hints,
        overrides=overrides,
    )
    if jobs > 1 and preset_of(config) == "linear":
        raise GraphdepError("The linear preset's tables learn in one process: leave out --jobs.")
    meta: dict[str, Any] = {"graphdep_root_label": root_label(sentences)}
    if contractions := learn_contractions(sentences):
        meta[CONTRACTIONS_KEY] = contractions
    del sentences
    if resume:
        nlp, progress = load(folder.path / LAST), folder.progress()
        for name in start.disabled if start else ():
            nlp.enable_pipe(name)
        if change := _first_difference(nlp.config, config):
            raise GraphdepError(
                f"The run in {output} was started with another {change}: resume with the same "
                "arguments, or start again with --force."
            )
        if not progress.finished and not start and _is_jackknifed(nlp):
            # The folds are not saved, but the same seed fits the same ones again.
            nlp = init_nlp(config).from_disk(folder.path / LAST)
    else:
        nlp, progress = start.pipeline(config) if start else init_nlp(config), Progress()
        nlp.meta.update({key: value for key, value in meta.items() if key not in nlp.meta})
        require_in_package(nlp)
        folder.begin(nlp.config)
    if not progress.finished:
        rehearsal = Rehearsal(start.nlp, texts) if start else None
        run_loop(nlp, folder, progress, rehearsal, start.disabled if start else (), jobs)
    best = folder.publish()
    if start:
        _print_gain(start.nlp, best, nlp.config.interpolate())
    return best


def _print_gain(before: Language, best: Path, config: Config) -> None:
    (dev,) = resolve_dot_names(config, [config["training"]["dev_corpus"]])
    old = before.evaluate(dev(before))
    new = srsly.read_json(best / "meta.json")["performance"]
    print(f"{'dev':<16}{'before':>8}{'after':>8}", file=sys.stderr)
    for name, weight in config["training"]["score_weights"].items():
        if weight is not None and new.get(name):
            earlier = f"{100 * old[name]:.2f}" if old.get(name) is not None else "-"
            print(f"{name:<16}{earlier:>8}{100 * new[name]:>8.2f}", file=sys.stderr)


def open_corpora(
    train: Path,
    dev: Path,
    lang: str,
    brackets: tuple[Path, Path] | None,
    head_rules: str | None,
    reading: dict[str, Any] | None,
    entities: tuple[Path, Path] | None = None,
    roles: tuple[Path, Path] | None = None,
) -> tuple[dict[str, dict[str, Any]], list[Sentence]]:
    """Check both files. Return the reader's settings for each, and the training sentences."""
    corpora = {
        name: {"path": path.resolve(), **(reading or {})}
        for name, path in (("train", train), ("dev", dev))
    }
    for settings, trees in zip(corpora.values(), brackets or (None, None)):
        settings["brackets"] = str(trees.resolve()) if trees else None
        settings["head_rules"] = locate_head_rules(head_rules, lang)
    for layer, files in (("entities", entities), ("roles", roles)):
        for settings, file in zip(corpora.values(), files or ()):
            settings[layer] = str(file.resolve())
    sentences = _read(train, corpora["train"])
    _read(dev, corpora["dev"])
    return corpora, sentences


def _is_jackknifed(nlp: Language) -> bool:
    models = [pipe.model for _, pipe in nlp.pipeline if hasattr(pipe, "model")]
    return any(node.attrs.get("jackknifed") for model in models for node in model.walk())


def _read(path: Path, settings: dict[str, Any]) -> list[Sentence]:
    sentences = make_corpus(**settings).sentences()
    if not sentences:
        raise GraphdepError(f"{path} has no sentences: give a treebank.")
    return sentences


def _first_difference(saved: dict, asked: dict) -> str | None:
    for key in sorted(saved.keys() | asked.keys()):
        ours, theirs = saved.get(key), asked.get(key)
        if isinstance(ours, dict) and isinstance(theirs, dict):
            if inner := _first_difference(ours, theirs):
                return f"{key}.{inner}"
        elif ours != theirs:
            return f"{key} ({ours}, not {theirs})"
    return None
