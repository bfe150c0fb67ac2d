"""The examples of PropBank's frame files, as words with one predicate and its arguments' spans.

Version 3.1 quotes the arguments from running text that is strewn with the Penn Treebank's traces.
Later versions have clean words, and also give positions.
"""

import html
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

from .._models.words import plain_form

# Some of PropBank's own examples are not well-formed XML, so patterns read them.
EXAMPLE = re.compile(
    rb"<example\b[^>]*(?<!/)>.*?(?:</example>|(?=<example\b|</roleset>))", re.DOTALL
)
_ELEMENT = re.compile(r"<(text|rel|arg)\b([^>]*)(?<!/)>([^<]*)")
_ATTRIBUTE = re.compile(r"""(\w+)\s*=\s*["']([^"']*)""")

# Such as *PRO*-1, [*T*] and [0]; and the phrases that they stand for, such as [the cat]-1 or I-1.
_TRACE = re.compile(r"\[0\](?:-\d)?|\*(?:[\w?]+\*+|[A-Z]+\b)?(?:-\d+)?|(?<= )0(?= [^\W\d])")
_ANTECEDENT = re.compile(r"(?:\[([^][*]+)\]|\b([^\W\d]+))-(\d)\b")
_INDEX = re.compile(r"(?:(?<=[^\W\d]{2})|(?<=\bI)|(?<=\]))-\d\b|[][]")
_WORD = re.compile(
    r"""-[LR][RSC]B-|``|''|--+|\.\.+
    |\w+(?=n't\b)|n't\b|'(?:s|re|ve|ll|d|m)\b
    |(?:[^\W\d]\.){2,}|(?-i:[A-Z][a-z]{0,3})\.(?!\W*$)
    |[\w\u0300-\u1fff]+(?:(?:(?<=\d)[.,:/](?=\d)|&)\w+)*  # the range is for vowel signs and accents
    |\S""",
    re.VERBOSE | re.IGNORECASE,
)
# The Penn Treebank's spellings, which running text does not have.
PLAIN = {"``": '"', "''": '"', "`": "'"} | dict(
    zip(("-LRB-", "-RRB-", "-LSB-", "-RSB-", "-LCB-", "-RCB-"), "()[]{}")
)

Span = tuple[int, int]


@dataclass(frozen=True)
class RolesetExample:
    words: tuple[str, ...]
    predicate: tuple[int, ...]  # its words, particles last; none if they are not in the text
    arguments: tuple[tuple[str, Span | None], ...]  # a role, and its span if that was found


def read_examples(content: bytes) -> Iterator[RolesetExample]:
    """Those of a frame file, or of a part of one."""
    for example in EXAMPLE.findall(content):
        parts: dict[str, list[tuple[dict[str, str], str]]] = {"text": [], "rel": [], "arg": []}
        for tag, attributes, text in _ELEMENT.findall(example.decode(errors="replace")):
            parts[tag].append((dict(_ATTRIBUTE.findall(attributes)), html.unescape(text)))
        if text := " ".join(text for _, text in parts["text"]).strip():
            yield _example(text, parts["rel"], parts["arg"])


def _words(text: str) -> tuple[str, ...]:
    words = _WORD.findall(_INDEX.sub(" ", _TRACE.sub(" ", plain_form(text))))
    return tuple(PLAIN.get(word, word) for word in words)


def _example(
    text: str, rels: list[tuple[dict[str, str], str]], args: list[tuple[dict[str, str], str]]
) -> RolesetExample:
    words = _words(text)
    find = _Finder(words)
    antecedents = {index: phrase or word for phrase, word, index in _ANTECEDENT.findall(text)}
    places = [find(_words(quote) or _traced(quote, antecedents)) for _, quote in args]
    verb, *particles = _words(" ".join(quote for _, quote in rels).replace("_", " ")) or [""]
    sure = [spans[0] for spans in places if len(spans) == 1]
    options = [at for at, _ in find([verb]) if not any(start <= at < end for start, end in sure)]
    stated = _position(rels[0][0], "relloc") if rels else []
    if not options or any(
        verb.lower() not in "".join(text.lower().split()[at:][:1]) for at in stated
    ):
        return RolesetExample(words, (), ())
    near = stated or [edge for span in sure for edge in span]
    predicate = [min(options, key=lambda at: sum(abs(at - other) for other in near))]
    for particle in particles:
        predicate += [at for at, _ in find([particle]) if at > predicate[-1]][:1]
    arguments = []
    for (attributes, _), spans in zip(args, places):
        (anchor,) = _position(attributes, "start") or predicate[:1]
        outside = (span for span in spans if not span[0] <= predicate[0] < span[1])
        nearest = min(outside, key=lambda span: abs(span[0] - anchor), default=None)
        arguments.append((_role(attributes), nearest))
    return RolesetExample(words, tuple(predicate), tuple(arguments))


def _traced(trace: str, antecedents: dict[str, str]) -> tuple[str, ...]:
    """The phrase with the trace's index, or for a trace without one, the only indexed phrase."""
    indices = re.findall(r"-(\d)", trace) or list(antecedents)
    return _words(antecedents.get(indices[0], "")) if len(indices) == 1 else ()


def _position(attributes: dict[str, str], name: str) -> list[int]:
    return [int(first) for first in attributes.get(name, "").split()[:1] if first.isdecimal()]


def _role(attributes: dict[str, str]) -> str:
    if "type" in attributes:
        return attributes["type"]
    number, function = attributes.get("n", "").upper(), attributes.get("f", "").upper()
    return f"ARGM-{function}" if number == "M" else f"ARG{number}"


class _Finder:
    """The spans of some words that spell a quotation, however either is split."""

    def __init__(self, words: Sequence[str]) -> None:
        lower = [word.lower() for word in words]
        self._letters = "".join(lower)
        self._word_at = {at: i for i, at in enumerate(accumulate(map(len, lower), initial=0))}

    def __call__(self, quote: Sequence[str]) -> list[Span]:
        letters, spans = "".join(quote).lower(), []
        start = self._letters.find(letters) if letters else -1
        while start >= 0:
            if start in self._word_at and start + len(letters) in self._word_at:
                spans.append((self._word_at[start], self._word_at[start + len(letters)]))
            start = self._letters.find(letters, start + 1)
        return spans
