"""What a selection keeps beside its config, so that it can go on whenever it is stopped."""

import json
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from thinc.api import Config

from ..._atomic import atomic_file
from ..._errors import GraphdepError
from ..checkpoints import LAST
from ..run import train_pipeline
from .groups import Group
from .search import GreedySearch


class WorkFolder:
    def __init__(self, output: Path, force: bool, resume: bool) -> None:
        if output.is_dir():
            raise GraphdepError(f"{output} is a folder: give a file as --output, such as out.cfg.")
        self.output, self.resume = output, resume
        self.path = output.with_name(f"{output.name}.work")
        self._state, self._pipeline = self.path / "search.json", self.path / "pipeline"
        if force and resume:
            raise GraphdepError("--resume goes on and --force starts again: give one of them.")
        if resume and not self._state.exists():
            raise GraphdepError(f"{self.path} has no search to go on from: leave out --resume.")
        if not (force or resume) and (taken := list(filter(Path.exists, (output, self.path)))):
            raise GraphdepError(
                f"{taken[0]} already exists: add --force to replace it, add --resume to go on "
                "selecting, or give another --output."
            )

    def begin(self, arguments: dict[str, Any], groups: Mapping[str, Group]) -> GreedySearch | None:
        """The search so far, if this run resumes one that had the same `arguments`."""
        self._arguments = arguments
        if not self.resume:
            shutil.rmtree(self._pipeline, ignore_errors=True)
            self.path.mkdir(parents=True, exist_ok=True)
            self._write(None)
            return None
        try:
            state = json.loads(self._state.read_bytes())
            changed = [name for name in arguments if state["arguments"][name] != arguments[name]]
            if not changed:
                return state["search"] and GreedySearch.from_json(state["search"], groups)
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise GraphdepError(
                f"{self._state} is damaged ({error}): start again with --force."
            ) from None
        raise GraphdepError(
            f"The search in {self.path} was started with another {changed[0]}: resume with the "
            "same arguments, or start again with --force."
        )

    def train(self, config: Config, train: Path, dev: Path, lang: str, **options: Any) -> str:
        """Train the components that the two files teach, or finish that. Return the path."""
        config.to_disk(start := self.path / "start.cfg", interpolate=False)
        resume = (self._pipeline / LAST).exists()
        options |= {"preset": start, "resume": resume, "force": not resume}
        return str(train_pipeline(train, dev, lang, self._pipeline, **options))

    def save(self, search: GreedySearch, config: Config) -> None:
        with atomic_file(self.output) as stream:
            stream.write(config.to_bytes(interpolate=False))
        self._write(search.to_json())

    def _write(self, search: dict[str, Any] | None) -> None:
        state = {"arguments": self._arguments, "search": search}
        with atomic_file(self._state) as stream:
            stream.write(json.dumps(state, indent=1).encode())
