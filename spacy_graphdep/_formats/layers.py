"""The layers that a sentence can have, by the names that messages and statistics use."""

from collections.abc import Callable, Iterator

from .._annotations.frames import PREDICATE_MARKS, ArgumentRecord
from .forests import lists_heads
from .propbank import DOCUMENT
from .sentence import BLANK, Sentence, is_filled
from .spacing import SPACING_KEYS
from .stretches import ENTITY, SUPERSENSE, is_annotated
from .up import displaced_by_mark

_LAYERS_IN_MISC = (*SPACING_KEYS, f"{ENTITY}=", f"{SUPERSENSE}=", "Heads=")


def _roles(sentence: Sentence) -> Iterator[ArgumentRecord]:
    return (argument for frame in sentence.frames or () for argument in frame.arguments)


def _misc_items(sentence: Sentence) -> Iterator[str]:
    cells = {*sentence.misc, *(token.misc for token in sentence.multiwords)} - {BLANK}
    return (item for cell in cells for item in cell.split("|"))


def _has_scores(sentence: Sentence) -> bool:
    # A Doc gives gold frames the score 1.
    scores = {frame.score for frame in sentence.frames or ()}
    scores.update(argument.score for argument in _roles(sentence))
    return bool(sentence.head_probs or scores - {None, 1})


def _has_definitions(sentence: Sentence) -> bool:
    return any(frame.definition for frame in sentence.frames or ()) or any(
        argument.description for argument in _roles(sentence)
    )


LAYERS: dict[str, Callable[[Sentence], object]] = {
    "lemmas": lambda s: is_filled(s.lemmas),
    "UPOS": lambda s: is_filled(s.upos),
    "XPOS": lambda s: is_filled(s.xpos),
    "features": lambda s: is_filled(s.feats),
    "trees": lambda s: s.heads.count(None) < len(s),
    "forests": lists_heads,
    "enhanced dependencies": lambda s: is_filled(s.enhanced),
    "empty nodes": lambda s: s.empty_nodes,
    "multiword tokens": lambda s: s.multiwords,
    "comments": lambda s: s.comments,
    "spacing": lambda s: any(item.startswith(SPACING_KEYS) for item in _misc_items(s)),
    "entities": lambda s: is_annotated(s, ENTITY),
    "supersenses": lambda s: is_annotated(s, SUPERSENSE),
    "MISC": lambda s: any(not item.startswith(_LAYERS_IN_MISC) for item in _misc_items(s)),
    "constituency trees": lambda s: s.brackets is not None,
    "traces": lambda s: s.traced,
    "frames": lambda s: s.frames,
    "argument spans": lambda s: any(argument.span for argument in _roles(s)),
    "scores": _has_scores,
    "definitions": _has_definitions,
    "k-best analyses": lambda s: s.alternatives,
}

# Things that only some formats lose, and that are too fine to count as layers.
DETAILS: dict[str, Callable[[Sentence], object]] = {
    "the rows' other fields": lambda s: (
        s.row and any(v != s.row.id for v in map(str, s.row.fields.values()))
    ),
    "rows without text": lambda s: not len(s),
    "UPOS beside XPOS": lambda s: is_filled(s.upos) and is_filled(s.xpos),
    "V and C-V marks": lambda s: any(argument.role in PREDICATE_MARKS for argument in _roles(s)),
    "V marks off the predicate": lambda s: any(argument.role == "V" for argument in _roles(s)),
    "no-up marks": lambda s: s.frames is None and s.marked_unannotated,
    "a predicate that is its own argument": lambda s: any(map(displaced_by_mark, s.frames or ())),
    "comments other than newdoc": lambda s: set(s.comments) - {"# newdoc"},
    "the root's own label": lambda s: any(
        head == 0 and label.lower() not in ("root", BLANK)
        for head, label in zip(s.heads, s.deprels)
    ),
    "labels without heads": lambda s: (
        None in s.heads
        and any(head is None and label != BLANK for head, label in zip(s.heads, s.deprels))
    ),
}


def own_column_names(sentence: Sentence) -> list[str]:
    """The columns of the sentence's own format that hold something which its layers do not."""
    return [
        name
        for name, column in sentence.own_columns.items()
        if name not in ("MISC", DOCUMENT) and not set(column) <= {BLANK, "-", "*"}
    ]
