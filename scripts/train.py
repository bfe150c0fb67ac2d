"""`graphdep train` on whatever a corpus folder holds. Other options are passed on to it.

`spacy project` cannot leave an option out, so an empty value, or 0 epochs, stands for none.
"""

import argparse
from pathlib import Path

from common import FRAMES, arguments, graphdep


def train(words: list[str]) -> None:
    options = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    options.add_argument("corpus", type=Path)
    options.add_argument("--epochs", type=int, default=0)
    options.add_argument("--transformer", default="")
    options.add_argument("--no-brackets", action="store_true")
    options.add_argument("--settings", nargs="*", default=[], metavar="KEY=VALUE")
    given, line = options.parse_known_args(words)
    treebanks = [given.corpus / f"{split}.conllu" for split in ("train", "dev")]
    brackets = [path.with_suffix(".ptb") for path in treebanks]
    if all(path.exists() for path in brackets) and not given.no_brackets:
        line += ["--brackets", *map(str, brackets)]
    if (given.corpus / FRAMES).exists():
        line += ["--frames", given.corpus / FRAMES]
    for name in ("epochs", "transformer"):
        if value := getattr(given, name):
            line += [f"--{name}", value]
    for setting in given.settings:
        line += ["--set", setting]
    graphdep("train", *treebanks, "--force", *line)


if __name__ == "__main__":
    train(arguments())
