"""Brown cluster files: on each line a path of bits, a word, and perhaps the word's count."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from .._errors import GraphdepError
from .._models.words import plain_form
from .decoding import read_lines
from .faults import Unreadable, quote
from .sources import open_sources

# Only between tabs can a word hold spaces.
_LINE = re.compile(r"([01]+)(?: *\t([^\t]+?) *(?:\t *[0-9]+)?| +(\S+)(?:\s+[0-9]+)?)")


class Member(NamedTuple):
    path: str
    word: str
    frequency: int

    def line(self) -> str:
        return f"{self.path}\t{self.word}\t{self.frequency}\n"


def read_clusters(file: str | Path) -> dict[str, str]:
    """Each word's path. A folder stands for the `paths` file in it."""
    file = Path(file, "paths") if Path(file).is_dir() else file
    paths: dict[str, str] = {}
    for number, line in _lines(file):
        if not (found := _LINE.fullmatch(line)):
            raise GraphdepError(
                f"{file}:{number}: {quote(line)} is no line of a Brown cluster file: write a path "
                "of 0s and 1s, a tab and a word, as `graphdep clusters` does."
            )
        paths.setdefault(plain_form((found[2] or found[3]).strip()), found[1])
    if not paths:
        raise GraphdepError(f"{file} holds no clusters: make some with `graphdep clusters`.")
    return paths


def _lines(file: str | Path) -> Iterator[tuple[int, str]]:
    try:
        for source in open_sources(file):
            for number, line in enumerate(read_lines(source, None), 1):
                if line := line.strip(" \t"):
                    yield number, line
    except Unreadable as error:
        cause = str(error).partition(";")[0]  # --encoding, the usual cure, is for the treebank
        raise GraphdepError(f"{cause}; give the clusters as text in UTF-8.") from None
