"""A treebank as training sees it: with dependencies and brackets on the same sentences."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._annotations.heads import HeadRules, choose_head_rules
from .._errors import GraphdepError
from .._formats.joining import as_lesson, frames_on_heads, join_roles
from .._formats.options import ReadOptions
from .._formats.ptb import join_brackets, with_dependencies
from .._formats.reading import read_role_file, read_sentences, read_treebank
from .._formats.sentence import Sentence
from .._formats.verbs_only import mark_verbs_only


def read_training_sentences(
    path: Path,
    brackets: str | None = None,
    head_rules: str | None = None,
    roles: str | None = None,
    **reading: Any,
) -> Iterable[Sentence]:
    """`brackets` and `roles` are files for the sentences. Trees alone get heads by `head_rules`."""
    sentences: Iterable[Sentence] = read_treebank(path, ReadOptions(**reading, need_roles=False))
    shared = {name: reading[name] for name in ("encoding", "skip_invalid") if name in reading}
    if roles:
        listed = read_role_file(roles, ReadOptions(**shared))
        sentences = map(as_lesson, join_roles(listed, sentences))
    if brackets:
        sentences = join_brackets(sentences, read_sentences(brackets, **shared))
    rules = choose_head_rules(head_rules)
    return mark_verbs_only(_requiring_trees(with_heads(sentence, rules) for sentence in sentences))


def with_heads(sentence: Sentence, rules: HeadRules) -> Sentence:
    """Brackets give heads to words that have none, and to the spans of `propbank` files."""
    sentence = with_dependencies(sentence, rules)
    if sentence.origin.format != "propbank" or sentence.brackets is None:
        return sentence
    return replace(sentence, frames=frames_on_heads(sentence.frames or (), sentence))


def _requiring_trees(sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    first, has_trees = None, False
    for sentence in sentences:
        first = first or sentence.origin
        has_trees |= sentence.origin.format != "propbank" or sentence.brackets is not None
        yield sentence
    if first and not has_trees:
        raise GraphdepError(
            f"{first}: the parse column holds no trees to take heads from; give dependency "
            "trees for the same sentences with --trees FILE."
        )
