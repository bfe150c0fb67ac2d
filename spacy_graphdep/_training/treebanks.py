"""A treebank as training sees it: with dependencies and brackets on the same sentences."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .._annotations.heads import choose_head_rules
from .._formats.ptb import join_brackets, with_dependencies
from .._formats.reading import read_sentences
from .._formats.sentence import Sentence


def read_training_sentences(
    path: Path, brackets: str | None = None, head_rules: str | None = None, **reading: Any
) -> Iterable[Sentence]:
    """`brackets` is a file of trees for the sentences. Trees alone get heads by `head_rules`."""
    sentences: Iterable[Sentence] = read_sentences(path, **reading)
    if brackets:
        shared = {name: reading[name] for name in ("encoding", "skip_invalid") if name in reading}
        sentences = join_brackets(sentences, read_sentences(brackets, **shared))
    rules = choose_head_rules(head_rules)
    return (with_dependencies(sentence, rules) for sentence in sentences)
