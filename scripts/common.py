"""What the steps of project.yml share."""

import argparse
import hashlib
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path

from spacy_graphdep._cli import run
from spacy_graphdep._cli.failures import exit_status
from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._formats.stretches import ENTITY

SPLITS = ("train", "dev", "test")
# In a corpus folder.
FRAMES, MORE, HELD_OUT = "frames.tar.gz", "more", "held-out"


def is_ewt(train: Path) -> bool:
    """Whether this is the bundled pipeline's treebank, and not one of the user's own."""
    return train.name == "en_ewt-ud-train.conllu"


def find_file(folder: Path, pattern: str) -> Path:
    if not (found := sorted(folder.glob(pattern))):
        raise GraphdepError(
            f"{folder} has no {pattern.removesuffix('*')}: run `spacy project assets`, or put a "
            "copy there."
        )
    return found[0]


def has_entities(corpus: Path) -> bool:
    return f"{ENTITY}=".encode() in (corpus / "dev.conllu").read_bytes()


def for_present_layers(settings: list[str], corpus: Path) -> list[str]:
    """Less the settings of the components that a folder from more_gold.py cannot teach."""
    lacking = ["graphdep_entities"] * (not has_entities(corpus))
    lacking += ["graphdep_supersenses"] * (not (corpus / MORE / "semcor.json").exists())
    return [setting for setting in settings if setting.split(".")[1] not in lacking]


def checksum(words: Iterable[object]) -> str:
    """Of the words, and of the contents of those that name files or folders."""
    digest = hashlib.sha256()
    for word in map(str, words):
        digest.update(f"{word}\0".encode())
        # Not Path.exists, which raises for a word that is too long to be a name.
        paths = [Path(word), *sorted(Path(word).rglob("*"))] if os.path.exists(word) else []
        for path in filter(Path.is_file, paths):
            digest.update(path.read_bytes())
    return digest.hexdigest()


@contextmanager
def parallel_map(jobs: int) -> Iterator[Callable]:
    if jobs < 1:
        raise GraphdepError(f"jobs must be at least 1, not {jobs}.")
    if jobs == 1:
        yield map
        return
    os.environ["OMP_NUM_THREADS"] = "1"  # or each process would take every core
    with ProcessPoolExecutor(jobs, get_context("spawn")) as pool:
        yield pool.map


def arguments() -> list[str]:
    """On Windows, `spacy project` passes on the quotes that keep a path whole."""
    return [word.strip("'") if sys.platform == "win32" else word for word in sys.argv[1:]]


def graphdep(*words: object) -> None:
    if status := run(list(map(str, words))):
        sys.exit(status)


def run_step(step: Callable[..., None], options: argparse.ArgumentParser) -> None:
    """Call the step with its options. A mistake ends it as it would a `graphdep` command."""
    sys.exit(exit_status(lambda: step(**vars(options.parse_args(arguments())))))
