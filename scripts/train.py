"""`graphdep train` on whatever a corpus folder holds. Other options are passed on to it.

`spacy project` cannot leave an option out, so an empty value, or 0 epochs, stands for none. A run
that was stopped goes on from its last checkpoint, unless its options or its files have changed.
"""

import argparse
from pathlib import Path

from common import FRAMES, arguments, checksum, graphdep

from spacy_graphdep._training.checkpoints import discard_unfinished, is_unfinished


def train(words: list[str]) -> None:
    options = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    options.add_argument("corpus", type=Path)
    options.add_argument("--epochs", type=int, default=0)
    options.add_argument("--transformer", default="")
    options.add_argument("--settings", nargs="*", default=[], metavar="KEY=VALUE")
    options.add_argument("--jobs", type=int, default=1)
    options.add_argument("--output", type=Path, required=True)
    given, line = options.parse_known_args(words)
    treebanks = [given.corpus / f"{split}.conllu" for split in ("train", "dev")]
    brackets = [path.with_suffix(".ptb") for path in treebanks]
    if all(path.exists() for path in brackets):
        line += ["--brackets", *map(str, brackets)]
    if (given.corpus / FRAMES).exists():
        line += ["--frames", given.corpus / FRAMES]
    for name in ("epochs", "transformer"):
        if value := getattr(given, name):
            line += [f"--{name}", value]
    for setting in given.settings:
        line += ["--set", setting]
    line = list(map(str, [*treebanks, *line]))
    stamp, inputs = given.output.with_name(f"{given.output.name}.inputs"), checksum(line)
    resumes = stamp.exists() and stamp.read_text() == inputs and is_unfinished(given.output)
    if not resumes:
        discard_unfinished(given.output)
        stamp.parent.mkdir(parents=True, exist_ok=True)
        stamp.write_text(inputs)
    line += ["--jobs", str(given.jobs), "--output", str(given.output)]
    graphdep("train", *line, "--resume" if resumes else "--force")


if __name__ == "__main__":
    train(arguments())
