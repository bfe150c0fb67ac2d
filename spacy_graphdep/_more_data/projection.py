"""Carry a tree over to a translation, as a forest (li2014-syntax-projection §2).

Heads count words from 1, with 0 for the root. A link joins a source word and a target word, which
count from 0 as in Pharaoh files.
"""

from collections.abc import Collection, Iterable, Sequence

import numpy as np

from .._arrays import Floats
from .._formats.forests import Choices, allow, forest_of
from .._formats.pharaoh import Link
from .._formats.sentence import Sentence


def counterparts(source: Sentence, links: Iterable[Link]) -> dict[int, int]:
    """Each aligned target word's source word. Of several, it is the highest in the tree.

    The paper takes the likeliest, but Pharaoh files have no probabilities.
    """

    def depth(word: int) -> int:
        steps = 0
        while (head := source.heads[word]) and steps < len(source):
            word, steps = head - 1, steps + 1
        return steps

    deepest_first = sorted(links, key=lambda link: (depth(link[0]), link), reverse=True)
    return {target: word for word, target in deepest_first}


def project(source: Sentence, counterpart: dict[int, int], length: int) -> list[Choices]:
    """Direct correspondence: two words have an arc if their counterparts do."""
    translations: dict[int, list[int]] = {0: [0]}
    for target, word in sorted(counterpart.items()):
        translations.setdefault(word + 1, []).append(target + 1)
    arcs = forest_of(source)
    forest: list[Choices] = [{} for _ in range(length)]
    for target, word in counterpart.items():
        for head, labels in arcs[word].items():
            for translation in translations.get(head, ()):
                forest[target][translation] = list(labels) if head else ["root"]
    return forest


def _by_head(marginals: Floats) -> Floats:
    """From the parser's matrix, with the root on the diagonal, to a column for each head."""
    return np.column_stack([marginals.diagonal(), marginals - np.diag(marginals.diagonal())])


def prune(forest: Sequence[Choices], marginals: Floats, threshold: float) -> list[Choices]:
    """Drop the arcs that the target parser finds less likely than the threshold."""
    return [
        {head: labels for head, labels in choices.items() if probabilities[head] >= threshold}
        for choices, probabilities in zip(forest, _by_head(marginals))
    ]


def supplement(forest: Sequence[Choices], marginals: Floats, threshold: float) -> list[Choices]:
    """A word that has a head also gets those that the target parser finds likelier than that."""
    return [
        {head: [] for head in np.flatnonzero(probabilities > threshold).tolist() if choices}
        | choices
        for choices, probabilities in zip(forest, _by_head(marginals))
    ]


def fill(forest: Sequence[Choices], projected: Sequence[Choices]) -> list[Choices]:
    """A word without a head gets all whose arcs cross no projected one.

    The root's arc comes from before the first word. Where every head would do, none is listed.
    """
    arcs = [sorted((head, word)) for word, heads in enumerate(projected, 1) for head in heads]
    left, right = np.array(arcs, int).reshape(-1, 2).T
    places = np.arange(len(forest) + 1)[:, None]
    inside, outside = (left < places) & (places < right), (places < left) | (right < places)
    filled = list(forest)
    for word, choices in enumerate(forest, 1):
        if not choices:
            crosses = (outside[:, inside[word]].any(axis=1)) | inside[:, outside[word]].any(axis=1)
            if crosses.any():
                heads = np.flatnonzero(~crosses).tolist()
                filled[word - 1] = {head: [] for head in heads if head != word}
    return filled


def with_known_labels(forest: Sequence[Choices], known: Collection[str]) -> list[Choices]:
    """A label that the target's treebank lacks loses its subtype, or else becomes unknown."""
    result: list[Choices] = [{} for _ in forest]
    for choices, kept in zip(forest, result):
        for head, labels in choices.items():
            for label in labels or [""]:
                names = (label, label.partition(":")[0])
                allow(kept, head, next((name for name in names if name in known or not head), ""))
    return result
