"""How to read a file."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class ReadOptions:
    format: str | None = None  # None: the content decides
    encoding: str | None = None  # None: UTF-8, or what a byte-order mark says
    skip_invalid: bool = False
    trees: str | Path | None = None  # the treebank for `propbank` or `conllup` files
    predicted: bool = False  # prefer the predicted columns of CoNLL-2008 and CoNLL-2009
    # A caller that ignores a layer need not be stopped by its faults.
    check_trees: bool = True
    check_forests: bool = False  # heads must be in range, though they need not form a tree
    check_marks: bool = False  # of entities and supersenses, which are else read leniently
    several_roots: bool = False  # allow them in the shared tasks' formats, as their scorers do
    need_words: bool = True
    need_roles: bool = True
    stand_off: bool = False  # the caller takes `conllup` without its treebank
    column: str | None = None  # the name or number of a table's column of texts
    empty_rows: bool = False  # give a sentence without words for a row of `json` that has none
    # Of the files in a folder:
    is_output: Callable[[Path], bool] | None = None  # the command's own, which are not read
    prefer_texts: bool = False  # to the treebanks that were parsed from texts
