"""Forests in CoNLL-U: a word that has a choice of heads or labels lists them in MISC.

Heads=3:nsubj,5:obl:tmod,0    a head's ID, and maybe a label; a head repeats for each label
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from urllib.parse import quote as percent_encode
from urllib.parse import unquote

from .._decoders.nearest_tree import holds_tree, nearest_tree
from .._errors import GraphdepError
from .faults import count, logger, quote
from .sentence import BLANK, Sentence
from .spacing import add_misc, misc_value
from .trees import tree_faults

KEY = "Heads"
_ENTRY = re.compile(r"([0-9]{1,9})(?::(.+))?")
_RESERVED = re.compile(r"[%|,=\s]")

# A word's allowed heads, each with its allowed labels. Where none are listed, all are allowed.
Choices = dict[int, list[str]]


def lists_heads(sentence: Sentence) -> bool:
    misc = sentence.misc
    return KEY in "".join(misc) and any(misc_value(cell, KEY) is not None for cell in misc)


def has_heads(sentence: Sentence) -> bool:
    return sentence.heads.count(None) < len(sentence) or lists_heads(sentence)


def forest_faults(heads: Sequence[int | None], misc: Sequence[str]) -> Iterator[tuple[int, str]]:
    """Each fault in HEAD and in MISC's lists, with its word (from 0). A cycle is none."""
    for word, head in enumerate(heads):
        if head and head > len(misc):
            yield word, f"head {head} is out of range; give 0 or an ID up to {len(misc)}."
    for word, cell in enumerate(misc if KEY in "".join(misc) else ()):
        for entry in _entries(cell):
            if not (found := _ENTRY.fullmatch(entry)):
                yield word, f"{KEY} has {quote(entry)}; write HEAD or HEAD:LABEL, as in 3:nsubj."
            elif int(found[1]) > len(misc) or int(found[1]) == word + 1:
                cure = f"give 0 or another word's ID, up to {len(misc)}"
                yield word, f"{KEY} has the head {found[1]}; {cure}."


def _entries(cell: str) -> list[str]:
    value = misc_value(cell, KEY)
    return [] if value is None else [entry.strip() for entry in value.split(",")]


def forest_of(sentence: Sentence) -> list[Choices]:
    """What HEAD, DEPREL and MISC together allow each word."""
    for word, message in forest_faults(sentence.heads, sentence.misc):
        raise GraphdepError(f"{sentence.origin}: at word {word + 1}, {message}")
    forest = []
    for head, label, cell in zip(sentence.heads, sentence.deprels, sentence.misc):
        choices: Choices = {}
        for entry in _entries(cell):
            number, _, name = entry.partition(":")
            allow(choices, int(number), " ".join(unquote(name).split()))
        if head is not None:
            allow(choices, head, label)
        else:  # a label without a head goes for the heads that have none
            for listed in [listed for listed, labels in choices.items() if listed and not labels]:
                allow(choices, listed, label)
        forest.append(choices)
    return forest


def allow(choices: Choices, head: int, label: str) -> None:
    labels = choices.setdefault(head, [])
    if label not in ("", BLANK, *labels):
        labels.append(label)


def has_choice(choices: Choices) -> bool:
    """Whether they say more than HEAD and DEPREL can."""
    return len(choices) > 1 or any(head and len(labels) > 1 for head, labels in choices.items())


def with_forest(sentence: Sentence, forest: Sequence[Choices]) -> Sentence:
    """The sentence with this forest for its own. HEAD and DEPREL get what is certain."""
    heads, deprels, misc = [], [], []
    for choices, cell in zip(forest, without_lists(sentence.misc)):
        head, labels = next(iter(choices.items())) if len(choices) == 1 else (None, [])
        heads.append(head)
        deprels.append(labels[0] if labels and not has_choice(choices) else BLANK)
        misc.append(add_misc(cell, _list(choices)) if has_choice(choices) else cell)
    return replace(sentence, heads=tuple(heads), deprels=tuple(deprels), misc=tuple(misc))


def _list(choices: Choices) -> str:
    entries = (
        f"{head}:{_escape(label)}" if label and head else str(head)
        for head, labels in sorted(choices.items())
        for label in labels or [""]
    )
    return f"{KEY}={','.join(dict.fromkeys(entries))}"


def _escape(label: str) -> str:
    return _RESERVED.sub(lambda found: percent_encode(found[0]), label)


def without_lists(misc: Sequence[str]) -> Sequence[str]:
    if KEY not in "".join(misc):
        return misc
    return tuple(
        "|".join(item for item in cell.split("|") if item.partition("=")[0] != KEY) or BLANK
        for cell in misc
    )


def relaxed(forest: Sequence[Choices]) -> list[Choices]:
    """The forest, with as few words' heads made unknown as it takes for it to hold a tree."""
    # A word that is given as its own head is not thereby the root.
    forest = [
        {head: labels for head, labels in choices.items() if head != word}
        for word, choices in enumerate(forest, 1)
    ]
    allowed = [[h - 1 if h else word for h in choices] for word, choices in enumerate(forest)]
    if holds_tree(allowed):
        return forest
    return [
        choices if (0 if head == word else head + 1) in choices else {}
        for word, (choices, head) in enumerate(zip(forest, nearest_tree(allowed)))
    ]


def holding_trees[Item](items: Iterable[Item]) -> Iterator[Item | Sentence]:
    """Relax the forests that hold no tree, and at the end say how many there were."""
    changed, first = 0, None
    for item in items:
        if isinstance(item, Sentence) and (lists_heads(item) or any(tree_faults(item.heads))):
            forest = forest_of(item)
            kept = relaxed(forest)
            if kept != forest:
                changed, first = changed + 1, first or item.origin
            yield with_forest(item, kept)
        else:
            yield item
    if changed:
        logger.warning(
            f"relaxed {count(changed, 'forest')} that held no tree, by making a few heads "
            f"unknown; the first: {first}"
        )
