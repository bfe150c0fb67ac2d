"""`token._.supersense`: the broad class of a word's meaning, such as `noun.person`.

The stored layer has an entry for each word or expression that has one, and an entry labelled
`UNKNOWN` for each stretch that nobody annotated.
"""

from bisect import bisect_right
from collections.abc import Iterable

from spacy.tokens import Doc, Token

from .._errors import GraphdepError
from .storage import has_layer, read_layer, write_layer

SUPERSENSES_KEY = "graphdep_supersenses"
UNKNOWN = "?"

Stretch = tuple[int, int, str]  # first token, end token, label


def write_supersenses(doc: Doc, stretches: Iterable[Stretch]) -> None:
    """They are in text order. An empty list says that no word has one."""
    write_layer(doc, SUPERSENSES_KEY, [(*stretch, "") for stretch in stretches])


def has_supersenses(doc: Doc) -> bool:
    return has_layer(doc, SUPERSENSES_KEY)


def read_supersenses(doc: Doc) -> list[Stretch]:
    """A Doc without the layer is one unknown stretch. Where a merge joined two, the last holds."""
    if not has_supersenses(doc):
        return [(0, len(doc), UNKNOWN)] if len(doc) else []
    stretches: list[Stretch] = []
    for start, end, label, _ in read_layer(doc, SUPERSENSES_KEY).entries(doc):
        if stretches and stretches[-1][1] > start:
            first, _, earlier = stretches.pop()
            stretches += [(first, start, earlier)] * (first < start)
        stretches.append((start, end, label))
    return stretches


def _supersense(token: Token) -> str | None:
    starts, ends, labels, _ = read_layer(token.doc, SUPERSENSES_KEY).columns()
    row = bisect_right(starts, token.idx + len(token) - 1) - 1
    return labels[row] if row >= 0 and ends[row] > token.idx and labels[row] != UNKNOWN else None


def _set_supersense(token: Token, label: str | None) -> None:
    """On a Doc without the layer, this also says that the other words have none."""
    if label is not None and not (isinstance(label, str) and label):
        raise GraphdepError(f"A supersense is a string or None, not {label!r}.")
    old = read_supersenses(token.doc) if has_supersenses(token.doc) else []
    parts = [(start, min(end, token.i), name) for start, end, name in old]
    parts += [(token.i, token.i + 1, label)] if label else []
    parts += [(max(start, token.i + 1), end, name) for start, end, name in old]
    write_supersenses(token.doc, [part for part in parts if part[0] < part[1]])


Token.set_extension("supersense", getter=_supersense, setter=_set_supersense, force=True)
