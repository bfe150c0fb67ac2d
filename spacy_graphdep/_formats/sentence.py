"""A sentence as files hold it. Every reader makes these and every writer takes them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .._annotations.brackets import Bracket
from .._annotations.frames import FrameRecord

BLANK = "_"
NOT_ANNOTATED = "# propbank = no-up"

_NEW_DOC = re.compile(r"#\s*newdoc\b")
_NEW_PARAGRAPH = re.compile(r"#\s*new(doc|par)\b")


class Multiword(NamedTuple):
    """One written token that stands for the words from `start` up to `end`."""

    start: int
    end: int
    form: str
    misc: str = BLANK
    middle: Sequence[str] = (BLANK,) * 7  # LEMMA to DEPS; FEATS may say Typo=Yes


class EmptyNode(NamedTuple):
    """A node of the enhanced graph: its ten cells, and how many words precede it."""

    after: int
    cells: Sequence[str]


class Token(NamedTuple):
    """A written token: a multiword token, or a word outside any."""

    start: int
    end: int
    form: str
    misc: str


class Origin(NamedTuple):
    """Where a sentence was read. In a DocBin, `line` counts Docs."""

    file: str = ""
    line: int = 0
    format: str = ""

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


class Row(NamedTuple):
    """The row of a table that a text came from. All its sentences share it."""

    id: str  # without whitespace
    fields: dict[str, Any]  # the other columns, in order: strings, or from JSON any of its values


@dataclass(slots=True)
class Sentence:
    """The columns of CoNLL-U, with "_" for a missing value, and what other formats add.

    A head counts words from 1; it is 0 for the root and None where unknown. `frames` is None
    where nobody annotated them, and empty where the sentence has no predicates. `brackets` is
    None where there is no constituency tree. A sentence without words stands for a row without
    text, and reaches only the writers that ask for those.
    """

    forms: Sequence[str]
    lemmas: Sequence[str]
    upos: Sequence[str]
    xpos: Sequence[str]
    feats: Sequence[str]
    heads: Sequence[int | None]
    deprels: Sequence[str]
    enhanced: Sequence[str]
    misc: Sequence[str]
    comments: Sequence[str] = ()
    multiwords: Sequence[Multiword] = ()
    empty_nodes: Sequence[EmptyNode] = ()
    frames: Sequence[FrameRecord] | None = None
    head_probs: Sequence[float | None] | None = None
    brackets: Sequence[Bracket] | None = None
    traced: str | None = None  # the tree as a line of ptb, if it has traces, which are no words
    # Columns that only the origin's format has, by name, where the others do not imply them.
    own_columns: dict[str, Sequence[str]] = field(default_factory=dict)
    # The k best analyses of the same words, each with its `score`.
    alternatives: Sequence[Sentence] = ()
    score: float | None = None
    row: Row | None = None
    # The tags and tree that `graphdep_frames` found the frames on, where the columns are another's.
    frame_tree: Sentence | None = field(default=None, compare=False)
    # What a teacher's encoder made of each word, for a student's to imitate.
    vectors: np.ndarray | None = field(default=None, compare=False)
    language: str = field(default="en", compare=False)  # for the wording of triples
    origin: Origin = field(default=Origin(), compare=False)

    @classmethod
    def from_words(cls, forms: Sequence[str]) -> Sentence:
        blank = (BLANK,) * len(forms)
        unknown = (None,) * len(forms)
        return cls(tuple(forms), blank, blank, blank, blank, unknown, blank, blank, blank)

    def __len__(self) -> int:
        return len(self.forms)

    @property
    def new_doc(self) -> bool:
        return any(map(_NEW_DOC.match, self.comments))

    @property
    def new_paragraph(self) -> bool:
        """Whether the sentence opens a paragraph, as the first of a document does."""
        return any(map(_NEW_PARAGRAPH.match, self.comments))

    @property
    def marked_unannotated(self) -> bool:
        return self.comment("propbank") == "no-up"

    def comment(self, key: str) -> str | None:
        """The value of the comment `# key = value`."""
        for line in self.comments:
            if key in line:
                name, equals, value = line[1:].partition("=")
                if equals and name.strip() == key:
                    return value.strip()
        return None

    def tokens(self) -> Iterator[Token]:
        multiwords = {multiword.start: multiword for multiword in self.multiwords}
        start = 0
        while start < len(self.forms):
            if multiword := multiwords.get(start):
                yield Token(start, multiword.end, multiword.form, multiword.misc)
                start = multiword.end
            else:
                yield Token(start, start + 1, self.forms[start], self.misc[start])
                start += 1


def is_filled(column: Sequence[str]) -> bool:
    return column.count(BLANK) < len(column)
