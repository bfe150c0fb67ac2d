"""What can be wrong with a file, and how large its parts may be."""

import logging
from typing import NamedTuple

from .._errors import GraphdepError

MAX_LINE_CHARACTERS = 10_000_000
MAX_SENTENCE_WORDS = 500_000
MAX_SENTENCE_CHARACTERS = 100_000_000
MAX_NESTING = 200
MAX_TREE_DEPTH = 1_000

logger = logging.getLogger("spacy_graphdep")


class Fault(NamedTuple):
    file: str
    line: int
    message: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: {self.message}"


class Invalid(NamedTuple):
    """What a reader gives in the place of a sentence that has faults."""

    faults: list[Fault]


class Unreadable(GraphdepError):
    """A fault after which the rest of the file cannot be read."""

    def __init__(self, file: str, line: int, message: str) -> None:
        super().__init__(file, line, message)
        self.fault = Fault(file, line, message)

    def __str__(self) -> str:
        return str(self.fault)


def quote(text: str, width: int = 40) -> str:
    """A short, printable excerpt for a message."""
    return repr(text if len(text) <= width else text[:width] + "...")


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
