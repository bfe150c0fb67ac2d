"""Write `json`: a document a line. docs/formats.md describes the fields."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from .._annotations.frames import ArgumentRecord, FrameRecord
from .documents import group_documents
from .layout import Layout, lay_out
from .ptb import tree_line
from .sentence import BLANK, Sentence
from .spacing import written_form
from .stretches import LAYER_NAMES, is_annotated, known_stretches

# Python's str.splitlines, and some editors, would end a line at these.
_LINE_BREAKS = {"\x85": r"\u0085", "\u2028": r"\u2028", "\u2029": r"\u2029"}


def write(sentences: Iterable[Sentence]) -> Iterator[str]:
    offset = 0
    for part, unfinished in group_documents(sentences):
        texts, records, position = [], [], 0
        for sentence in filter(len, part):
            layout = lay_out(sentence)
            records.append(sentence_record(sentence, layout, position))
            texts.append(layout.text)
            position += len(layout.text)
        # Files leave the space after a token unsaid, but a treebank's document ends without one.
        ends_in_space = texts and texts[-1][layout.offsets[-1][1] :] == " "
        if ends_in_space and not unfinished and part[-1].origin.format not in ("text", "spacy"):
            texts[-1] = texts[-1][:-1]
        row = {"id": part[0].row.id, "fields": part[0].row.fields} if part[0].row else {}
        document = {"text": "".join(texts), "offset": offset, **row, "sentences": records}
        yield json_line(document)
        offset = offset + position if unfinished else 0


def json_line(value: object) -> str:
    line = json.dumps(value, ensure_ascii=False)
    for character, escaped in _LINE_BREAKS.items():
        line = line.replace(character, escaped)
    return line + "\n"


def sentence_record(sentence: Sentence, layout: Layout, shift: int) -> dict[str, Any]:
    probs = sentence.head_probs or [None] * len(sentence)
    record: dict[str, Any] = {
        **_place(layout, shift, 0, len(sentence)),
        "comments": sentence.comments,
        "words": [
            {
                "id": word + 1,
                "text": written_form(sentence.forms[word], sentence.misc[word]),
                "start": shift + start,
                "end": shift + end,
                "lemma": _value(sentence.lemmas[word]),
                "upos": _value(sentence.upos[word]),
                "xpos": _value(sentence.xpos[word]),
                "feats": _value(sentence.feats[word]),
                "head": sentence.heads[word],
                "deprel": _value(sentence.deprels[word]),
                "head_prob": probs[word],
                "deps": _value(sentence.enhanced[word]),
                "misc": _value(sentence.misc[word]),
            }
            for word, (start, end) in enumerate(layout.offsets)
        ],
        "frames": None,
    }
    if sentence.frames is not None:
        record["frames"] = [_frame(frame, layout, shift) for frame in sentence.frames]
    for key, name in LAYER_NAMES.items():
        if is_annotated(sentence, key):
            record[name] = [
                {"label": label, "first": start + 1, "last": end}
                | _place(layout, shift, start, end)
                for start, end, label in known_stretches(sentence, key)
            ]
    if sentence.brackets is not None:
        record["constituency"] = tree_line(sentence)
        record["constituents"] = [
            {"label": label, "first": start + 1, "last": end}
            | {"start": shift + layout.offsets[start][0], "end": shift + layout.offsets[end - 1][1]}
            for label, start, end in sentence.brackets
        ]
    if sentence.multiwords:
        record["multiwords"] = [
            {"first": start + 1, "last": end, "text": form, "misc": _value(misc)}
            | ({"columns": middle} if set(middle) != {BLANK} else {})
            for start, end, form, misc, middle in sentence.multiwords
        ]
    if sentence.empty_nodes:
        record["empty_nodes"] = [node.cells for node in sentence.empty_nodes]
    if sentence.alternatives:
        record["kbest"] = [
            {
                "score": other.score,
                "heads": other.heads,
                "deprels": list(map(_value, other.deprels)),
                "upos": list(map(_value, other.upos)),
                "xpos": list(map(_value, other.xpos)),
            }
            for other in sentence.alternatives
        ]
    return record


def _frame(frame: FrameRecord, layout: Layout, shift: int) -> dict[str, Any]:
    return {
        "predicate": frame.predicate + 1,
        **_place(layout, shift, frame.predicate, frame.predicate + 1),
        "sense": frame.sense or None,
        "definition": frame.definition,
        "score": frame.score,
        "arguments": [_argument(argument, layout, shift) for argument in frame.arguments],
    }


def _argument(argument: ArgumentRecord, layout: Layout, shift: int) -> dict[str, Any]:
    start, end = argument.span or (argument.head, argument.head + 1)
    return {
        "role": argument.role,
        "description": argument.description,
        "head": argument.head + 1,
        "first": start + 1 if argument.span else None,
        "last": end if argument.span else None,
        **_place(layout, shift, start, end),
        "score": argument.score,
    }


def _place(layout: Layout, shift: int, start: int, end: int) -> dict[str, Any]:
    return {
        "text": layout.excerpt(start, end),
        "start": shift + layout.offsets[start][0],
        "end": shift + layout.offsets[end - 1][1],
    }


def _value(cell: str) -> str | None:
    return None if cell == BLANK else cell
