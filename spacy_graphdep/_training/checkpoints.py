"""A training run's folder. Whenever the run stops, each model in it is whole."""

import json
import shutil
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from spacy.language import Language
from thinc.api import Config, Optimizer

from .._archives import ARCHIVE_DAMAGE
from .._atomic import atomic_file, atomic_folder, clear_drafts, remove_folder
from .._errors import GraphdepError

BEST, LAST, CONFIG = "model-best", "model-last", "config.cfg"
_STATE, _MOMENTS = "training-state.json", "training-moments.npz"
_UNFINISHED = "unfinished"


@dataclass
class Progress:
    steps: int = 0  # updates done
    best_score: float = float("-inf")
    finished: bool = False


class RunFolder:
    """A run that replaces earlier models works in a subfolder, and moves up when it ends."""

    def __init__(self, output: Path, *, force: bool, resume: bool) -> None:
        if output.exists() and not output.is_dir():
            raise GraphdepError(f"{output} is a file: give a folder as --output.")
        self.output = self.path = output
        aside = output / _UNFINISHED
        if resume:
            if force:
                raise GraphdepError("--resume goes on and --force starts again: give one of them.")
            self._clear_drafts()
        latest = aside if aside.exists() else output
        resumable = (latest / LAST / _STATE).exists()
        holds_model = any((output / name).exists() for name in (BEST, LAST, "meta.json"))
        if resume:
            if not resumable:
                cure = "give --force in its place" if holds_model else "leave it out"
                raise GraphdepError(f"{output} has no checkpoint for --resume: {cure} to start.")
            self.path = latest
            if not (self.path / BEST).exists():  # the first checkpoint is the best so far
                _copy(self.path / LAST, self.path / BEST, leaving=(_STATE, _MOMENTS))
        elif holds_model:
            if not force:
                going_on = "add --resume to go on training it, " if resumable else ""
                raise GraphdepError(
                    f"{output} already holds a model: add --force to replace it, {going_on}"
                    "or give another --output."
                )
            self.path = aside

    def _clear_drafts(self) -> None:
        for folder in (self.output, self.output / _UNFINISHED):
            for name in (BEST, LAST, CONFIG, _UNFINISHED):
                clear_drafts(folder / name)

    def begin(self, config: Config) -> None:
        self._clear_drafts()
        remove_folder(self.output / _UNFINISHED)
        self.path.mkdir(parents=True, exist_ok=True)
        with atomic_file(self.path / CONFIG) as stream:
            stream.write(config.to_bytes(interpolate=False))

    def progress(self) -> Progress:
        try:
            return Progress(**json.loads((self.path / LAST / _STATE).read_bytes()))
        except (ValueError, TypeError) as error:
            raise self._damaged(error) from error

    def save(self, nlp: Language, optimizer: Optimizer, progress: Progress, is_best: bool) -> None:
        # The best goes first, so that the state never names a best that was not saved. The very
        # first goes second, so that there is never a model without a checkpoint to go on from.
        is_first = not (self.path / BEST).exists()
        if is_best and not is_first:
            self._save_best(nlp)
        self._save_last(nlp, optimizer, progress)
        if is_best and is_first:
            self._save_best(nlp)

    def _save_best(self, nlp: Language) -> None:
        with atomic_folder(self.path / BEST) as draft:
            nlp.to_disk(draft)

    def _save_last(self, nlp: Language, optimizer: Optimizer, progress: Progress) -> None:
        with atomic_folder(self.path / LAST) as draft:
            nlp.to_disk(draft)
            (draft / _STATE).write_text(json.dumps(asdict(progress)), encoding="utf-8")
            if not progress.finished:
                moments: dict = {
                    name: np.append(
                        [optimizer.mom1[key], optimizer.mom2[key]],
                        np.float32(optimizer.nr_update[key]),
                    )
                    for name, key in _parameter_keys(nlp).items()
                    if key in optimizer.mom1
                }
                np.savez(draft / _MOMENTS, **moments)

    def restore(self, nlp: Language, optimizer: Optimizer) -> None:
        """Give the optimiser the moments that it had at the checkpoint."""
        weights = {
            (node.id, name): node.get_param(name)
            for _, pipe in nlp.pipeline
            for node in (pipe.model.walk() if hasattr(pipe, "model") else ())
            for name in filter(node.has_param, node.param_names)
        }
        try:
            with np.load(self.path / LAST / _MOMENTS, allow_pickle=False) as moments:
                for name, key in _parameter_keys(nlp).items():
                    if name in moments:
                        saved = moments[name]
                        halves: list = np.split(saved[:-1], 2)
                        optimizer.mom1[key], optimizer.mom2[key] = halves
                        optimizer.nr_update[key] = int(saved[-1])
                        if optimizer.averages is not None and key in weights:
                            # The checkpoint's weights are the averages, and the run goes on there.
                            optimizer.averages[key] = weights[key].copy()
        except ARCHIVE_DAMAGE + (ValueError,) as error:
            raise self._damaged(error) from error

    def publish(self) -> Path:
        if self.path != self.output:
            for name in (BEST, LAST):
                _copy(self.path / name, self.output / name)
            with atomic_file(self.output / CONFIG) as stream:
                stream.write((self.path / CONFIG).read_bytes())
            remove_folder(self.path)
        return self.output / BEST

    def _damaged(self, error: Exception) -> GraphdepError:
        return GraphdepError(
            f"The checkpoint in {self.path / LAST} is damaged ({error}): start again with --force."
        )


def _unfinished_state(output: Path) -> Path | None:
    aside = output / _UNFINISHED
    state = (aside if aside.exists() else output) / LAST / _STATE
    with suppress(OSError, ValueError):
        return None if json.loads(state.read_bytes()).get("finished") else state
    return None


def is_unfinished(output: Path) -> bool:
    """Whether the latest run in this folder was stopped, and left a checkpoint to go on from."""
    return _unfinished_state(output) is not None


def discard_unfinished(output: Path) -> None:
    """Keep such a run's models, but let nothing resume it."""
    if state := _unfinished_state(output):
        state.unlink()


def _copy(model: Path, target: Path, leaving: tuple[str, ...] = ()) -> None:
    with atomic_folder(target) as draft:
        shutil.copytree(model, draft, ignore=shutil.ignore_patterns(*leaving), dirs_exist_ok=True)


def _parameter_keys(nlp: Language) -> dict[str, tuple[int, str]]:
    """The optimiser's keys, which hold in one process only, by names that last."""
    keys: dict[str, tuple[int, str]] = {}
    for component, pipe in nlp.pipeline:
        for index, node in enumerate(pipe.model.walk()) if hasattr(pipe, "model") else ():
            owned = [(node.id, name) for name in node.param_names]
            for shim in node.shims:
                named = getattr(shim._model, "named_parameters", tuple)
                owned += [(shim.id, name) for name, _ in named()]
            keys |= {f"{component}.{index}.{name}": (owner, name) for owner, name in owned}
    return keys
