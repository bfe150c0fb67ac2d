"""Train a pipeline from treebank files."""

from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.training.initialize import init_nlp

from .._annotations.heads import locate_head_rules
from .._errors import GraphdepError
from .._formats.contractions import CONTRACTIONS_KEY, learn_contractions
from .._formats.sentence import Sentence
from .._loading import load
from .._models.encoding.transformer import require_in_package
from .checkpoints import LAST, Progress, RunFolder
from .configuration import build_config, root_label
from .corpus import make_corpus
from .hints import Hints
from .loop import run_loop
from .mixing import Mixture


def train_pipeline(
    train: Path,
    dev: Path,
    lang: str,
    output: Path,
    *,
    preset: str | Path = "default",
    epochs: int | None = None,
    frames: Path | None = None,
    mixture: Mixture | None = None,
    hints: Hints | None = None,
    brackets: tuple[Path, Path] | None = None,
    head_rules: str | None = None,
    overrides: dict[str, Any] | None = None,
    reading: dict[str, Any] | None = None,
    force: bool = False,
    resume: bool = False,
) -> Path:
    """Return the folder of the best model. `reading` holds settings for both corpora."""
    if epochs is not None and epochs < 1:
        raise GraphdepError(f"--epochs must be at least 1, not {epochs}.")
    folder = RunFolder(output, force=force, resume=resume)
    corpora, sentences = open_corpora(train, dev, lang, brackets, head_rules, reading)
    frames = frames.resolve() if frames else None
    config = build_config(
        preset,
        lang,
        corpora,
        sentences,
        epochs=epochs,
        frames=frames,
        mixture=mixture,
        hints=hints,
        overrides=overrides,
    )
    meta: dict[str, Any] = {"graphdep_root_label": root_label(sentences)}
    if contractions := learn_contractions(sentences):
        meta[CONTRACTIONS_KEY] = contractions
    del sentences
    if resume:
        nlp, progress = load(folder.path / LAST), folder.progress()
        if change := _first_difference(nlp.config, config):
            raise GraphdepError(
                f"The run in {output} was started with another {change}: resume with the same "
                "arguments, or start again with --force."
            )
        if not progress.finished and _is_jackknifed(nlp):
            # The folds are not saved, but the same seed fits the same ones again.
            nlp = init_nlp(config).from_disk(folder.path / LAST)
    else:
        nlp, progress = init_nlp(config), Progress()
        nlp.meta.update(meta)
        require_in_package(nlp)
        folder.begin(nlp.config)
    if not progress.finished:
        run_loop(nlp, folder, progress)
    return folder.publish()


def open_corpora(
    train: Path,
    dev: Path,
    lang: str,
    brackets: tuple[Path, Path] | None,
    head_rules: str | None,
    reading: dict[str, Any] | None,
) -> tuple[dict[str, dict[str, Any]], list[Sentence]]:
    """Check both files. Return the reader's settings for each, and the training sentences."""
    corpora = {
        name: {"path": path.resolve(), **(reading or {})}
        for name, path in (("train", train), ("dev", dev))
    }
    for settings, trees in zip(corpora.values(), brackets or (None, None)):
        settings["brackets"] = str(trees.resolve()) if trees else None
        settings["head_rules"] = locate_head_rules(head_rules, lang)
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
