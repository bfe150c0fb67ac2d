"""Read `json`: a document a line. docs/formats.md describes the fields."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, cast

from .._annotations.brackets import Bracket, nested
from .._annotations.frames import ArgumentRecord, FrameRecord
from .._annotations.supersenses import UNKNOWN
from .decoding import NOT_TEXT, read_lines
from .faults import MAX_NESTING, MAX_SENTENCE_WORDS, Fault, Invalid, logger, quote
from .options import ReadOptions
from .sentence import BLANK, EmptyNode, Multiword, Origin, Row, Sentence
from .sources import Source
from .spacing import spacing_items
from .stretches import (
    LAYER_NAMES,
    is_annotated,
    known_stretches,
    mark_faults,
    read_stretches,
    with_stretches,
)
from .trees import tree_faults

MAX_LINE_CHARACTERS = 200_000_000

_KINDS = {str: "a string", int: "a whole number", list: "a list", float: "a number"}
_COLUMNS = ("lemma", "upos", "xpos", "feats", "deprel", "deps", "misc")
_NOT_IN_CELL = re.compile("[\t\r\n\0\ud800-\udfff]|^ | $")
_NOT_IN_LINE = re.compile("[\r\n\0\ud800-\udfff]")


# Data frames write NaN for a missing value. Neither it nor infinity can be written as JSON.
load_json = json.JSONDecoder(
    parse_constant=lambda _: None,
    parse_float=lambda text: float(text) if math.isfinite(float(text)) else text,
).decode


class _Malformed(Exception):
    pass


def read(source: Source, options: ReadOptions) -> Iterator[Sentence | Invalid]:
    at_top, title = True, None
    for number, line in enumerate(read_lines(source, options.encoding, MAX_LINE_CHARACTERS), 1):
        if not line or line.isspace():
            continue
        if at_top and title is None and line.lstrip()[0] not in "{[":
            title = Fault(source.name, number, "not JSON; name the format with --from.")
            continue
        if at_top and title:
            logger.warning(f"{source.name}:{title.line}: skipped a title above the data.")
        at_top = False
        yield from _document(line, Origin(source.name, number, "json"), options)
    if at_top and title:
        yield Invalid([title])


def _document(line: str, origin: Origin, options: ReadOptions) -> Iterator[Sentence | Invalid]:
    def invalid(*messages: str) -> Invalid:
        return Invalid([Fault(origin.file, origin.line, message) for message in messages])

    try:
        document = load_json(line)
        records, text = _required(document, "sentences", list), _optional(document, "text", str)
        row = _row(document)
    except RecursionError:
        yield invalid(f"the JSON nests past the limit of {MAX_NESTING} levels; flatten it.")
        return
    except ValueError as error:
        cause = getattr(error, "msg", "a number is too long")
        yield invalid(f"not valid JSON ({cause}); write each document whole on one line.")
        return
    except _Malformed as error:
        yield invalid(
            f"{error}; see docs/formats.md, or give --column or --from text for raw text."
        )
        return
    if row and not records and options.empty_rows:
        opening = (f"# newdoc id = {row.id}",)
        yield replace(Sentence.from_words([]), comments=opening, row=row, origin=origin)
    for number, record in enumerate(records, 1):
        try:
            sentence = _sentence(record, text)
        except _Malformed as error:
            yield invalid(f"in sentence {number}, {error}; see docs/formats.md.")
            continue
        sentence.origin, sentence.row = origin, row
        faults = tree_faults(sentence.heads) if options.check_trees else ()
        messages = [f"in sentence {number}, {message}" for _, message in faults]
        for word, message in mark_faults(sentence.misc) if options.check_marks else ():
            messages.append(f"in sentence {number}, at word {word + 1}, {message}")
        yield invalid(*messages) if messages else sentence


def _row(document: dict[str, Any]) -> Row | None:
    fields = document.get("fields")
    if not isinstance(fields, dict) or not isinstance(document.get("id"), str):
        return None
    if not holds_only_text(fields):
        raise _Malformed("'fields' holds U+0000 or half of a surrogate pair")
    return Row(_cell(document["id"], "id"), fields)


def holds_only_text(value: object) -> bool:
    """JSON's escapes can spell what no file of text may hold."""
    if isinstance(value, dict):
        value = [*value, *value.values()]
    if isinstance(value, list):
        return all(map(holds_only_text, value))
    return not (isinstance(value, str) and NOT_TEXT.search(value))


def _sentence(record: object, text: str | None) -> Sentence:
    words = _required(record, "words", list)
    if not 0 < len(words) <= MAX_SENTENCE_WORDS:
        raise _Malformed(f"'words' must hold from 1 word to the limit of {MAX_SENTENCE_WORDS:,}")
    forms = _forms(words)
    lemmas, upos, xpos, feats, deprels, deps, misc = (_column(words, key) for key in _COLUMNS)
    sentence = Sentence(forms, lemmas, upos, xpos, feats, _heads(words), deprels, deps, misc)
    if text and not any("misc" in word for word in words):
        sentence.misc = _spacing(words, text)
    if any(word.get("head_prob") is not None for word in words):
        sentence.head_probs = tuple(_score(word, "head_prob") for word in words)
    sentence.comments = tuple(map(_comment, _optional(record, "comments", list) or ()))
    sentence.multiwords = _multiwords(_optional(record, "multiwords", list) or [], len(words))
    nodes = _optional(record, "empty_nodes", list) or ()
    sentence.empty_nodes = tuple(_empty_node(cells, len(words)) for cells in nodes)
    if (frames := _optional(record, "frames", list)) is not None:
        sentence.frames = sorted((_frame(f, len(words)) for f in frames), key=lambda f: f.predicate)
        if len({frame.predicate for frame in sentence.frames}) < len(frames):
            raise _Malformed("two frames have the same predicate")
    if (phrases := _optional(record, "constituents", list)) is not None:
        sentence.brackets = tuple(_bracket(phrase, len(words)) for phrase in phrases)
        if len(nested(sentence.brackets, len(words))) < len(phrases):
            raise _Malformed("'constituents' cross, or one comes before another that holds it")
    for key, name in LAYER_NAMES.items():
        if (listed := _optional(record, name, list)) is not None:
            sentence = _with_listed(sentence, key, listed)
    analyses = _optional(record, "kbest", list) or ()
    sentence.alternatives = tuple(_analysis(analysis, sentence) for analysis in analyses)
    return sentence


def _forms(words: list[Any]) -> tuple[str, ...]:
    if set(map(type, words)) == {dict} and _are_bare(forms := [word.get("text") for word in words]):
        return tuple(forms)
    return tuple(map(_form, words))


def _column(words: list[Any], key: str) -> tuple[str, ...]:
    cells = [BLANK if (value := word.get(key)) is None else value for word in words]
    if _are_bare(cells):
        return tuple(cells)
    return tuple(_cell(_optional(word, key, str), key) for word in words)


def _are_bare(values: list[Any]) -> bool:
    """Printable strings without a space. Most columns are, and need no check of each cell."""
    try:
        joined = "".join(values)
    except TypeError:
        return False
    return joined.isprintable() and " " not in joined and all(values)


def _heads(words: list[Any]) -> tuple[int | None, ...]:
    heads = [word.get("head") for word in words]
    if set(map(type, heads)) != {int}:
        heads = [_optional(word, "head", int) for word in words]
    if not all(0 <= head <= MAX_SENTENCE_WORDS for head in heads if head):
        raise _Malformed("a 'head' is out of range")
    return tuple(heads)


def _spacing(words: list[Any], text: str) -> tuple[str, ...]:
    """Without MISC, the offsets tell which words touch."""
    ends = [_optional(word, "end", int) for word in words]
    touching = [end is not None and text[end : end + 1].strip() != "" for end in ends]
    return tuple(spacing_items("", "")[0] if touches else BLANK for touches in touching)


def _frame(record: object, length: int) -> FrameRecord:
    roles = []
    for argument in _optional(record, "arguments", list) or ():
        head, span = _word(argument, "head", length), None
        if _optional(argument, "first", int) is not None:
            span = _word(argument, "first", length), _word(argument, "last", length) + 1
            if not span[0] <= head < span[1]:
                raise _Malformed("an argument's 'head' is not between its 'first' and 'last'")
        label = _cell(_required(argument, "role", str), "role")
        roles.append(
            ArgumentRecord(label, head, span, _score(argument), _prose(argument, "description"))
        )
    sense = _optional(record, "sense", str)
    return FrameRecord(
        _word(record, "predicate", length),
        _cell(sense, "sense") if sense else "",
        tuple(roles),
        _score(record),
        _prose(record, "definition"),
    )


def _bracket(record: object, length: int) -> Bracket:
    label = _cell(_required(record, "label", str), "label")
    return Bracket(label, _word(record, "first", length), _word(record, "last", length) + 1)


def _with_listed(sentence: Sentence, key: str, records: list[Any]) -> Sentence:
    """Where the list of entities or supersenses differs from the marks in MISC, the list holds."""
    listed = sorted(
        (start, end, label) for label, start, end in (_bracket(r, len(sentence)) for r in records)
    )
    bounds = [bound for start, end, _ in listed for bound in (start, end)]
    if bounds != sorted(bounds) or any(start == end for start, end, _ in listed):
        raise _Malformed(f"'{LAYER_NAMES[key]}' overlap, or one has its 'last' before its 'first'")
    if is_annotated(sentence, key) and listed == known_stretches(sentence, key):
        return sentence
    unknown = [stretch for stretch in read_stretches(sentence, key) or () if stretch[2] == UNKNOWN]
    return with_stretches(sentence, key, unknown + listed)


def _multiwords(records: list[Any], length: int) -> tuple[Multiword, ...]:
    tokens: list[Multiword] = []
    for record in records:
        start, end = _word(record, "first", length), _word(record, "last", length) + 1
        if end <= start or tokens and start < tokens[-1].end:
            raise _Malformed("'multiwords' overlap or are out of order")
        form, misc = _required(record, "text", str), _optional(record, "misc", str)
        middle = _cells(_optional(record, "columns", list) or [BLANK] * 7, 7, "columns")
        tokens.append(Multiword(start, end, _cell(form, "text"), _cell(misc, "misc"), middle))
    return tuple(tokens)


def _empty_node(record: object, length: int) -> EmptyNode:
    cells = _cells(record, 10, "empty_nodes")
    found = re.fullmatch(r"(0|[1-9][0-9]{0,8})\.[1-9][0-9]*", cells[0])
    if not found or int(found[1]) > length:
        raise _Malformed(f"{quote(cells[0])} is not the ID of an empty node")
    return EmptyNode(int(found[1]), cells)


def _analysis(record: object, sentence: Sentence) -> Sentence:
    heads = _required(record, "heads", list)
    whole = len(heads) == len(sentence) and all(type(head) is int for head in heads)
    if not whole or any(tree_faults(heads)):
        raise _Malformed("the 'heads' of a 'kbest' analysis are no tree of the words")
    upos, xpos, deprels = (
        _cells(_required(record, key, list), len(sentence), key)
        for key in ("upos", "xpos", "deprels")
    )
    return replace(
        Sentence.from_words(sentence.forms),
        upos=upos,
        xpos=xpos,
        heads=tuple(heads),
        deprels=deprels,
        score=_score(record, probability=False),
    )


def _optional[T](record: object, key: str, kind: type[T]) -> T | None:
    if not isinstance(record, dict):
        raise _Malformed(f"expected an object with '{key}'")
    value: Any = record.get(key)
    if value is None or type(value) is kind:
        return value
    if kind is int and isinstance(value, float) and value.is_integer():
        return cast(T, int(value))  # data frames turn a column with nulls into floats
    raise _Malformed(f"'{key}' must be {_KINDS[kind]}")


def _required[T](record: object, key: str, kind: type[T]) -> T:
    value = _optional(record, key, kind)
    if value is None or value == "":
        raise _Malformed(f"'{key}' is missing")
    return value


def _word(record: object, key: str, length: int) -> int:
    number = record.get(key) if type(record) is dict else None
    if type(number) is not int:
        number = _required(record, key, int)
    if not 1 <= number <= length:
        raise _Malformed(f"'{key}' is out of range: the IDs run from 1 to {length}")
    return number - 1


def _score(record: Any, key: str = "score", probability: bool = True) -> float | None:
    value = record.get(key) if isinstance(record, dict) else None
    low, high = (0, 1) if probability else (-math.inf, math.inf)
    if value is not None and not (type(value) in (int, float) and low <= value <= high):
        raise _Malformed(f"'{key}' must be a number{' from 0 to 1' if probability else ''}")
    return value


def _form(word: object) -> str:
    """A word that a line's end cuts has a space there, since a column cannot hold the break."""
    text = _required(word, "text", str)
    is_cut = "SpacesInToken=" in (_optional(word, "misc", str) or "")
    return _cell(" ".join(text.split()) if is_cut else text, "text")


def _cell(value: object, key: str) -> str:
    if value is None or value == "":
        return BLANK
    if not isinstance(value, str) or _NOT_IN_CELL.search(value):
        raise _Malformed(f"'{key}' must be text without tabs, line ends or outer spaces")
    return value


def _cells(values: object, length: int, key: str) -> tuple[str, ...]:
    if not isinstance(values, list) or len(values) != length:
        raise _Malformed(f"'{key}' must list {length} values")
    return tuple(_cell(value, key) for value in values)


def _prose(record: object, key: str) -> str | None:
    value = _optional(record, key, str)
    if value and _NOT_IN_LINE.search(value):
        raise _Malformed(f"'{key}' must be one line of text")
    return value


def _comment(line: object) -> str:
    if not isinstance(line, str) or not line.startswith("#") or _NOT_IN_LINE.search(line):
        raise _Malformed("each of 'comments' must be one line that starts with #")
    return line
