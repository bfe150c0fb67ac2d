"""Forests from sentences to a Doc, and back."""

from collections.abc import Mapping, Sequence

from spacy.tokens import Doc

from .._annotations.forests import Arc, read_arcs, write_forest
from .forests import allow, forest_of, has_choice, lists_heads, with_forest
from .sentence import BLANK, Sentence


def with_certain_heads(sentence: Sentence) -> Sentence:
    """The same forest, with no word's HEAD or DEPREL giving just one of its choices."""
    return with_forest(sentence, forest_of(sentence)) if lists_heads(sentence) else sentence


def set_forests(doc: Doc, sentences: Sequence[Sentence], places: list[Sequence[int]]) -> None:
    """`places` has the token of each sentence's words."""
    arcs = [
        Arc(token, place[head - 1] if head else token, label)
        for sentence, place in zip(sentences, places)
        if lists_heads(sentence)
        for token, choices in zip(place, forest_of(sentence))
        if has_choice(choices)
        for head, labels in choices.items()
        for label in labels or [""]
    ]
    unknown = sum(s.heads.count(None) for s in sentences)
    unlabelled = any(BLANK in s.deprels for s in sentences)
    is_partial = bool(arcs) or (unknown < sum(map(len, sentences)) and bool(unknown or unlabelled))
    starts = [0, *(place[0] for place in places[1:])]
    write_forest(doc, arcs, zip(starts, [*starts[1:], len(doc)]) if is_partial else ())


def arcs_by_token(doc: Doc) -> dict[int, list[Arc]]:
    arcs: dict[int, list[Arc]] = {}
    for arc in read_arcs(doc):
        arcs.setdefault(arc.dep, []).append(arc)
    return arcs


def with_arcs(sentence: Sentence, words: Sequence[int], arcs: Mapping[int, list[Arc]]) -> Sentence:
    """A sentence made of some of a Doc's tokens, with the Doc's arcs among those."""
    if not any(token in arcs for token in words):
        return sentence
    ids = {token: number for number, token in enumerate(words, 1)}
    forest = forest_of(sentence)
    for token, choices in zip(words, forest):
        for _, head, label in arcs.get(token, ()):
            if head in ids:
                allow(choices, 0 if head == token else ids[head], label)
    return with_forest(sentence, forest)
