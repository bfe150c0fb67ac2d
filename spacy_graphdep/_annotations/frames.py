"""Semantic frames on a Doc: `doc._.frames`, `span._.frames` and `token._.frame`.

The stored layer is flat, and sorted by predicate:

    predicate   label = sense   note = "p" + score
    definition  label = sense   note = "d" + definition    if it has one
    head word   label = role    note = "a" + score         } once for
    whole span  label = role    note = "s" + description   } each argument

A span that was only filled in has "f" for "s".
"""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from spacy.tokens import Doc, Span, Token

from .._errors import GraphdepError
from .storage import Layer, four_decimals, has_layer, read_layer, write_layer

FRAMES_KEY = "graphdep_frames"
UNANNOTATED_KEY = "graphdep_frames_unannotated"
VERBS_ONLY_KEY = "graphdep_frames_verbs_only"
PREDICATE_MARKS = ("V", "C-V")  # parts of the predicate, which some files list among its roles


class FilledSpan(NamedTuple):
    """A span that nobody gave: the tree's, or the head word alone. It teaches no spans."""

    start: int
    end: int


def is_gold_span(span: tuple[int, int] | None) -> bool:
    return span is not None and not isinstance(span, FilledSpan)


def renumbered(span: tuple[int, int] | None, start: int, end: int) -> tuple[int, int]:
    """The same kind of span, at other positions."""
    return (start, end) if is_gold_span(span) else FilledSpan(start, end)


class ArgumentRecord(NamedTuple):
    """An argument by positions, of a Doc's tokens or a sentence's words. A span omits its end."""

    role: str
    head: int
    span: tuple[int, int] | None = None
    score: float | None = None
    description: str | None = None


class FrameRecord(NamedTuple):
    """A frame by positions, as files and components hold it. An unknown sense is empty."""

    predicate: int
    sense: str
    arguments: Sequence[ArgumentRecord] = ()
    score: float | None = None
    definition: str | None = None

    def shifted(self, by: int) -> FrameRecord:
        arguments = [
            ArgumentRecord(
                role, head + by, span and renumbered(span, span[0] + by, span[1] + by), score, about
            )
            for role, head, span, score, about in self.arguments
        ]
        return self._replace(predicate=self.predicate + by, arguments=arguments)


def has_gold_spans(frames: Iterable[FrameRecord]) -> bool:
    """Spans of one word are no evidence: Docs of format 1 have them where only heads were given."""
    spans = (argument.span for frame in frames for argument in frame.arguments)
    return any(span and is_gold_span(span) and span[1] - span[0] > 1 for span in spans)


def is_verb(upos: str, xpos: str) -> bool:
    """By either tag. Most tag sets start their verbs' tags with V, and Penn's modals are MD."""
    return upos in ("VERB", "AUX") or xpos[:1] in ("V", "v") or xpos == "MD"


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
        spans.append((word, word + 1, sense, "p" + _score(score)))
        if definition:
            spans.append((word, word + 1, sense, "d" + definition))
        for role, head, span, score, description in arguments:
            start, end = span or (head, head + 1)
            spans.append((head, head + 1, role, "a" + _score(score)))
            spans.append(
                (start, end, role, ("s" if is_gold_span(span) else "f") + (description or ""))
            )
    write_layer(doc, FRAMES_KEY, spans)


def _score(score: float | None) -> str:
    return four_decimals(1.0 if score is None else score)


def set_frames(doc: Doc, frames: Iterable[Mapping[str, Any]]) -> None:
    """Give a Doc frames, to train on or to mark its predicates. Positions are token indices.

        {"predicate": 1, "sense": "give.01", "arguments": [{"role": "ARG0", "head": 0}]}

    Only `predicate` is needed. An argument's span is its head, unless it has `start` or `end`,
    and only then does it teach spans.
    """
    records = {}
    for frame in frames:
        try:
            arguments = list(map(_argument_record, frame.get("arguments", ())))
            record = FrameRecord(frame["predicate"], frame.get("sense", ""), arguments)
        except KeyError as error:
            raise GraphdepError(f"The frame {frame} lacks {error}: add it.") from None
        inside = all(
            span and 0 <= span[0] <= head < span[1] <= len(doc) for _, head, span, *_ in arguments
        )
        if not inside or not 0 <= record.predicate < len(doc) or record.predicate in records:
            raise GraphdepError(
                f"The frame {frame} does not fit the Doc: use token indices below {len(doc)}, "
                "a head inside each span, and each predicate once."
            )
        records[record.predicate] = record
    write_frames(doc, records.values())


def _argument_record(argument: Mapping[str, Any]) -> ArgumentRecord:
    role, head = argument["role"], argument["head"]
    span = argument.get("start", head), argument.get("end", head + 1)
    is_given = "start" in argument or "end" in argument
    return ArgumentRecord(role, head, span if is_given else FilledSpan(*span))


def read_frames(doc: Doc, start: int = 0, end: int | None = None) -> list[FrameRecord]:
    """The frames whose predicates are among the tokens from `start` up to `end`."""
    layer = read_layer(doc, FRAMES_KEY)
    first, last = (_first_row(doc, layer, token) for token in (start, end))
    rows = iter(layer.entries(doc, first, last))
    frames: list[FrameRecord] = []
    arguments: list[ArgumentRecord] = []
    for word, _, label, note in rows:
        if note[:1] == "p":
            arguments = []
            frames.append(FrameRecord(word, label, arguments, float(note[1:])))
        elif note[:1] == "d" and frames:
            frames[-1] = frames[-1]._replace(definition=note[1:])
        elif note[:1] == "a" and (whole := next(rows, None)):
            span = FilledSpan(*whole[:2]) if whole[3][:1] == "f" else whole[:2]
            description = whole[3][1:] or None
            arguments.append(ArgumentRecord(label, word, span, float(note[1:]), description))
        else:
            raise not_whole_frames()
    return frames


def not_whole_frames() -> GraphdepError:
    return GraphdepError(
        f"{FRAMES_KEY} in doc.spans was edited and does not hold whole frames; "
        "run the pipeline on the Doc again."
    )


def _first_row(doc: Doc, layer: Layer, token: int | None) -> int:
    """The row of the first predicate that starts at the token or after it."""
    if token is None or token >= len(doc):
        return len(layer.starts)
    rows, characters = layer.rows_noted("p")
    return rows[bisect_left(characters, doc[token].idx)] if token else 0


def has_frames(doc: Doc) -> bool:
    """Whether the Doc was annotated for frames, even if it has none."""
    return has_layer(doc, FRAMES_KEY)


def mark_unannotated(doc: Doc, ranges: Iterable[tuple[int, int]]) -> None:
    """Record the token ranges that nobody annotated: they neither train nor score frames."""
    write_layer(doc, UNANNOTATED_KEY, [(start, end, "", "") for start, end in ranges])


def unannotated_ranges(doc: Doc) -> list[tuple[int, int]]:
    if not has_frames(doc):
        return [(0, len(doc))]
    return [entry[:2] for entry in read_layer(doc, UNANNOTATED_KEY).entries(doc)]


def mark_verbs_only_ranges(doc: Doc, ranges: Iterable[tuple[int, int]]) -> None:
    """Record the token ranges in which only verbs were annotated as predicates."""
    write_layer(doc, VERBS_ONLY_KEY, [(start, end, "", "") for start, end in ranges])


def verbs_only_ranges(doc: Doc) -> list[tuple[int, int]]:
    return [entry[:2] for entry in read_layer(doc, VERBS_ONLY_KEY).entries(doc)]


def _view(doc: Doc, frame: FrameRecord) -> Frame:
    arguments = [
        Argument(role, doc[head], doc[slice(*span or ())], score or 0.0, description)
        for role, head, span, score, description in frame.arguments
    ]
    return Frame(doc[frame.predicate], frame.sense, frame.score or 0.0, arguments, frame.definition)


def _doc_frames(doc: Doc) -> list[Frame]:
    return [_view(doc, frame) for frame in read_frames(doc)]


def _span_frames(span: Span) -> list[Frame]:
    return [_view(span.doc, frame) for frame in read_frames(span.doc, span.start, span.end)]


def _token_frame(token: Token) -> Frame | None:
    layer = read_layer(token.doc, FRAMES_KEY)
    _, characters = layer.rows_noted("p")
    at = bisect_left(characters, token.idx)
    if at == len(characters) or characters[at] >= token.idx + len(token):
        return None
    return _view(token.doc, read_frames(token.doc, token.i, token.i + 1)[0])


Doc.set_extension("frames", getter=_doc_frames, force=True)
Span.set_extension("frames", getter=_span_frames, force=True)
Token.set_extension("frame", getter=_token_frame, force=True)
