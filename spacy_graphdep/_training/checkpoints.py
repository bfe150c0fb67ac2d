"""A training run's folder. Whenever the run stops, each model in it is whole."""

import json
import shutil
from dataclasses import asdict, dataclass
from pathlib import Path
from zipfile import BadZipFile

import numpy as np
from spacy.language import Language
from thinc.api import Config, Optimizer

from .._atomic import atomic_file, atomic_folder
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
            self.path = aside if (aside / LAST).exists() else output
            if not (self.path / LAST / _STATE).exists():
                raise GraphdepError(
                    f"{output} has no checkpoint to go on from: leave out --resume to start."
                )
        elif any((output / name).exists() for name in (BEST, LAST, "meta.json")):
            if not force:
                raise GraphdepError(
                    f"{output} already holds a model: add --force to replace it, add --resume to "
                    "go on training it, or give another --output."
                )
            self.path = aside

    def begin(self, config: Config) -> None:
        for name in (BEST, LAST) if self.path != self.output else ():
            shutil.rmtree(self.path / name, ignore_errors=True)
        self.path.mkdir(parents=True, exist_ok=True)
        with atomic_file(self.path / CONFIG) as stream:
            stream.write(config.to_bytes(interpolate=False))

    def progress(self) -> Progress:
        try:
            return Progress(**json.loads((self.path / LAST / _STATE).read_bytes()))
        except (ValueError, TypeError) as error:
            raise self._damaged(error) from error

    def save(self, nlp: Language, optimizer: Optimizer, progress: Progress, is_best: bool) -> None:
        # The best goes first, so that the state never names a best that was not saved.
        if is_best:
            with atomic_folder(self.path / BEST) as draft:
                nlp.to_disk(draft)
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
        try:
            with np.load(self.path / LAST / _MOMENTS, allow_pickle=False) as moments:
                for name, key in _parameter_keys(nlp).items():
                    if name in moments:
                        saved = moments[name]
                        halves: list = np.split(saved[:-1], 2)
                        optimizer.mom1[key], optimizer.mom2[key] = halves
                        optimizer.nr_update[key] = int(saved[-1])
        except (ValueError, EOFError, BadZipFile) as error:
            raise self._damaged(error) from error

    def publish(self) -> Path:
        if self.path != self.output:
            for name in (BEST, LAST):
                with atomic_folder(self.output / name) as draft:
                    shutil.copytree(self.path / name, draft, dirs_exist_ok=True)
            (self.path / CONFIG).replace(self.output / CONFIG)
            shutil.rmtree(self.path)
        return self.output / BEST

    def _damaged(self, error: Exception) -> GraphdepError:
        return GraphdepError(
            f"The checkpoint in {self.path / LAST} is damaged ({error}): start again with --force."
        )


def _parameter_keys(nlp: Language) -> dict[str, tuple[int, str]]:
    """The optimiser's keys, which hold in one process only, by names that last."""
    return {
        f"{component}.{index}.{name}": (node.id, name)
        for component, pipe in nlp.pipeline
        if hasattr(pipe, "model")
        for index, node in enumerate(pipe.model.walk())
        for name in node.param_names
    }
