"""Semantic frames on a Doc: `doc._.frames`, `span._.frames` and `token._.frame`.

Frames live in one span group, because span groups survive DocBin, `Doc.from_docs` and
multiprocessing, and user data does not. The group is flat and sorted by predicate:

    predicate   label = sense   kb_id = "p" + score
    definition  label = sense   kb_id = "d" + definition    if it has one
    head word   label = role    kb_id = "a" + score         } once for
    whole span  label = role    kb_id = "s" + description   } each argument

Scores have four decimals, which bounds the strings that they add to the vocabulary.
"""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from spacy.tokens import Doc, Span, Token

from .._errors import GraphdepError
from .anchors import StoredSpans, token_range
from .span_groups import four_decimals, store_spans

FRAMES_KEY = "graphdep_frames"
UNANNOTATED_KEY = "graphdep_frames_unannotated"
PREDICATE_MARKS = ("V", "C-V")  # parts of the predicate, which some files list among its roles


class ArgumentRecord(NamedTuple):
    """An argument by token indices. The span runs from `start` up to `end`."""

    role: str
    head: int
    start: int
    end: int
    score: float = 1.0
    description: str | None = None


class FrameRecord(NamedTuple):
    """A frame by token indices. The sense is empty where it is not known."""

    predicate: int
    sense: str
    arguments: Sequence[ArgumentRecord] = ()
    score: float = 1.0
    definition: str | None = None


@dataclass(frozen=True)
class Argument:
    """A role that a phrase plays in a frame."""

    role: str
    head: Token
    span: Span
    score: float
    description: str | None = None


@dataclass(frozen=True)
class Frame:
    """A predicate in one of its senses, with its arguments in text order."""

    predicate: Token
    sense: str
    score: float
    arguments: list[Argument]
    definition: str | None = None


def write_frames(doc: Doc, frames: Iterable[FrameRecord]) -> None:
    """Replace the Doc's frames. An empty list says that the text has no predicates."""
    spans = []
    for word, sense, arguments, score, definition in sorted(frames, key=lambda f: f.predicate):
        spans.append((word, word + 1, sense, "p" + four_decimals(score)))
        if definition:
            spans.append((word, word + 1, sense, "d" + definition))
        for role, head, start, end, score, description in arguments:
            spans.append((head, head + 1, role, "a" + four_decimals(score)))
            spans.append((start, end, role, "s" + (description or "")))
    store_spans(doc, FRAMES_KEY, spans)


def set_frames(doc: Doc, frames: Iterable[Mapping[str, Any]]) -> None:
    """Give a Doc frames, to train on or to mark its predicates. Positions are token indices.

        {"predicate": 1, "sense": "give.01", "arguments": [{"role": "ARG0", "head": 0}]}

    Only `predicate` is needed. An argument's span is its head, unless it has `start` and `end`.
    """
    records = {}
    for frame in frames:
        try:
            arguments = [
                ArgumentRecord(
                    arg["role"],
                    arg["head"],
                    arg.get("start", arg["head"]),
                    arg.get("end", arg["head"] + 1),
                )
                for arg in frame.get("arguments", ())
            ]
            record = FrameRecord(frame["predicate"], frame.get("sense", ""), arguments)
        except KeyError as error:
            raise GraphdepError(f"The frame {frame} lacks {error}: add it.") from None
        inside = all(0 <= arg.start <= arg.head < arg.end <= len(doc) for arg in arguments)
        if not inside or not 0 <= record.predicate < len(doc) or record.predicate in records:
            raise GraphdepError(
                f"The frame {frame} does not fit the Doc: use token indices below {len(doc)}, "
                "a head inside each span, and each predicate once."
            )
        records[record.predicate] = record
    write_frames(doc, records.values())


def read_frames(doc: Doc, start: int = 0, end: int | None = None) -> list[FrameRecord]:
    """The frames whose predicates are among the tokens from `start` up to `end`."""
    group = StoredSpans(doc, FRAMES_KEY)
    if not group:
        return []
    end = len(doc) if end is None else end

    def predicate_at(index: int) -> int:
        while index and group[index].kb_id_[:1] != "p":
            index -= 1
        return token_range(group[index])[0]

    first = bisect_left(range(len(group)), start, key=predicate_at) if start else 0
    spans = map(group.__getitem__, range(first, len(group)))
    frames: list[FrameRecord] = []
    arguments: list[ArgumentRecord] = []
    for span in spans:
        mark = span.kb_id_
        if mark[:1] == "p":
            if (word := token_range(span)[0]) >= end:
                break
            arguments = []
            frames.append(FrameRecord(word, span.label_, arguments, float(mark[1:])))
        elif mark[:1] == "d" and frames:
            frames[-1] = frames[-1]._replace(definition=mark[1:])
        elif mark[:1] == "a" and (whole := next(spans, None)) is not None:
            (word, _), (left, right) = token_range(span), token_range(whole)
            score, description = float(mark[1:]), whole.kb_id_[1:] or None
            arguments.append(ArgumentRecord(span.label_, word, left, right, score, description))
        else:
            raise GraphdepError(
                f"doc.spans['{FRAMES_KEY}'] was edited and does not hold whole frames; "
                "run the pipeline on the Doc again."
            )
    return frames


def has_frames(doc: Doc) -> bool:
    """Whether the Doc was annotated for frames, even if it has none."""
    return FRAMES_KEY in doc.spans


def mark_unannotated(doc: Doc, ranges: Iterable[tuple[int, int]]) -> None:
    """Record the token ranges that nobody annotated: they neither train nor score frames."""
    doc.spans[UNANNOTATED_KEY] = [doc[start:end] for start, end in ranges]


def unannotated_ranges(doc: Doc) -> list[tuple[int, int]]:
    if not has_frames(doc):
        return [(0, len(doc))]
    return [token_range(span) for span in StoredSpans(doc, UNANNOTATED_KEY)]


def _view(doc: Doc, start: int, end: int) -> list[Frame]:
    return [
        Frame(
            doc[frame.predicate],
            frame.sense,
            frame.score,
            [
                Argument(role, doc[head], doc[left:right], score, description)
                for role, head, left, right, score, description in frame.arguments
            ],
            frame.definition,
        )
        for frame in read_frames(doc, start, end)
    ]


def _doc_frames(doc: Doc) -> list[Frame]:
    return _view(doc, 0, len(doc))


def _span_frames(span: Span) -> list[Frame]:
    return _view(span.doc, span.start, span.end)


def _token_frame(token: Token) -> Frame | None:
    return next(iter(_view(token.doc, token.i, token.i + 1)), None)


Doc.set_extension("frames", getter=_doc_frames, force=True)
Span.set_extension("frames", getter=_span_frames, force=True)
Token.set_extension("frame", getter=_token_frame, force=True)
