"""What the steps of project.yml share."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

from spacy_graphdep._cli import run
from spacy_graphdep._cli.failures import exit_status

SPLITS = ("train", "dev", "test")
FRAMES = "frames.tar.gz"


def is_ewt(train: Path) -> bool:
    """Whether this is the bundled pipeline's treebank, and not one of the user's own."""
    return train.name == "en_ewt-ud-train.conllu"


def arguments() -> list[str]:
    """On Windows, `spacy project` passes on the quotes that keep a path whole."""
    return [word.strip("'") if sys.platform == "win32" else word for word in sys.argv[1:]]


def graphdep(*words: object) -> None:
    if status := run(list(map(str, words))):
        sys.exit(status)


def run_step(step: Callable[..., None], options: argparse.ArgumentParser) -> None:
    """Call the step with its options. A mistake ends it as it would a `graphdep` command."""
    sys.exit(exit_status(lambda: step(**vars(options.parse_args(arguments())))))
