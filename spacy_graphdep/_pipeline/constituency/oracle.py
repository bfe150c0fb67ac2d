"""From gold trees to the actions that build them: head binarisation (zhu2013 §3.1)."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from spacy.attrs import DEP, HEAD, POS, TAG

from ..._annotations.brackets import Bracket
from ..._annotations.constituents import read_trees
from ..._annotations.heads import HeadChoice, HeadRules, by_dependencies, headed_phrases
from ..._arrays import Ints
from ..._decoders.transitions import FINISH, LEFT, RIGHT, SHIFT, UNARY, Action
from ..._models.words import Words
from ..alignment import WordAlignment

_action = lru_cache(maxsize=4096)(Action)  # finding one is quicker than making it


def oracle(brackets: Sequence[Bracket], tags: Sequence[str], choose: HeadChoice) -> list[Action]:
    """A head child takes its left sisters as soon as it ends, and each right one as that does."""
    after_word = [[_action(SHIFT)] for _ in tags]
    for label, children, head in headed_phrases(brackets, tags, choose):
        joins = [(RIGHT, children[head].last)] * head
        joins += [(LEFT, child.last) for child in children[head + 1 :]]
        for number, (kind, word) in enumerate(joins or [(UNARY, children[0].last)], 1):
            after_word[word].append(_action(kind, label, number < len(joins)))
    return [action for actions in after_word for action in actions] + [Action(FINISH)]


def gold_trees(words: Words) -> Iterator[tuple[int, int, list[Bracket]]]:
    """Each tree's first word and end in the batch, and its brackets, counted from that word."""
    positions = words.positions.tolist()
    for doc, first, last in zip(words.docs, words.doc_starts.tolist(), words.doc_starts[1:]):
        for tree in read_trees(doc):
            start, end = (first + np.searchsorted(words.positions[first:last], tree[:2])).tolist()
            if start < end:
                yield start, end, tree.over(positions[start:end])


def gold_actions(alignment: WordAlignment, rules: HeadRules) -> tuple[Ints, list[list[Action]]]:
    """The bounds and actions of the gold trees whose words the batch has, just as they are.

    Heads come from the gold dependency tree, or from the rules where it is not whole.
    """
    gold = alignment.gold
    xpos, upos, shifts, deps = gold.columns([TAG, POS, HEAD, DEP]).T
    tags = gold.strings(np.where(xpos != 0, xpos, upos))
    heads = np.searchsorted(gold.tokens, gold.tokens + shifts.view(np.int64))
    is_known = (shifts != 0) | (deps != 0)
    ours = alignment.word_of_gold_token[gold.tokens]
    bounds, actions = [], []
    for start, end, brackets in gold_trees(gold):
        if ours[start] >= 0 and (np.diff(ours[start:end]) == 1).all():
            local = heads[start:end] - start
            is_whole = is_known[start:end].all() and 0 <= local.min() <= local.max() < end - start
            choose = by_dependencies(local.tolist()) if is_whole else rules
            bounds.append((ours[start], ours[end - 1] + 1))
            actions.append(oracle(brackets, tags[start:end], choose))
    return np.array(bounds, np.int32).reshape(-1, 2), actions
