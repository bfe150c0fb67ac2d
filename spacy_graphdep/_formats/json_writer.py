"""Write `json`: a document a line. docs/formats.md describes the fields."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from .documents import group_documents
from .layout import Layout, lay_out
from .sentence import BLANK, Sentence
from .stretches import LAYER_NAMES, is_annotated, known_stretches
from .word_lines import json_object, json_text


def write(sentences: Iterable[Sentence]) -> Iterator[bytes]:
    offset = 0
    for part, unfinished in group_documents(sentences):
        texts, objects, position = [], [], 0
        for sentence in filter(len, part):
            layout = lay_out(sentence)
            objects.append(sentence_object(sentence, layout, position))
            texts.append(layout.text)
            position += len(layout.text)
        # Files leave the space after a token unsaid, but a treebank's document ends without one.
        ends_in_space = texts and texts[-1][layout.offsets[-1][1] :] == " "
        if ends_in_space and not unfinished and part[-1].origin.format not in ("text", "spacy"):
            texts[-1] = texts[-1][:-1]
        row = {"id": part[0].row.id, "fields": part[0].row.fields} if part[0].row else {}
        yield document_object({"text": "".join(texts), "offset": offset, **row}, objects) + b"\n"
        offset = offset + position if unfinished else 0


def json_line(value: object) -> str:
    return json_text(value) + "\n"


def document_object(fields: dict[str, Any], sentences: Sequence[bytes]) -> bytes:
    return b'%b, "sentences": [%b]}' % (json_text(fields)[:-1].encode(), b", ".join(sentences))


def sentence_object(sentence: Sentence, layout: Layout, shift: int) -> bytes:
    """`shift` is where the sentence's text starts in its document's."""
    stretches = {
        name: [(label, start, end) for start, end, label in known_stretches(sentence, key)]
        for key, name in LAYER_NAMES.items()
        if is_annotated(sentence, key)
    }
    others: dict[str, Any] = {}
    if sentence.multiwords:
        others["multiwords"] = [
            {"first": start + 1, "last": end, "text": form, "misc": _value(misc)}
            | ({"columns": middle} if set(middle) != {BLANK} else {})
            for start, end, form, misc, middle in sentence.multiwords
        ]
    if sentence.empty_nodes:
        others["empty_nodes"] = [node.cells for node in sentence.empty_nodes]
    if sentence.alternatives:
        others["kbest"] = [
            {
                "score": other.score,
                "heads": other.heads,
                "deprels": list(map(_value, other.deprels)),
                "upos": list(map(_value, other.upos)),
                "xpos": list(map(_value, other.xpos)),
            }
            for other in sentence.alternatives
        ]
    return json_object(sentence, layout, shift, stretches, others)


def _value(cell: str) -> str | None:
    return None if cell == BLANK else cell
