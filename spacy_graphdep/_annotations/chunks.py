"""`doc.noun_chunks` on Universal Dependencies trees.

spaCy's English and German chunkers expect other labels, and miss most noun phrases here.
"""

from collections.abc import Callable, Iterator
from operator import getitem
from pkgutil import resolve_name
from typing import Any

import numpy as np
from spacy.attrs import DEP
from spacy.lang.de import syntax_iterators as german
from spacy.lang.en import syntax_iterators as english
from spacy.tokens import Doc, Span, Token

from .storage import PREFIX

# Versions 1 and 2.
UD_RELATIONS = frozenset(
    """acl advcl advmod amod appos aux auxpass case cc ccomp clf compound conj cop csubj csubjpass
    dep det discourse dislocated dobj expl fixed flat foreign goeswith iobj list mark mwe name neg
    nmod nsubj nsubjpass nummod obj obl orphan parataxis punct remnant reparandum root vocative
    xcomp""".split()  # noqa: SIM905
)
# These tell UD from the scheme of spaCy's English pipelines, which shares many labels with it.
_ONLY_UD = frozenset("cop discourse fixed flat iobj obj obl".split())  # noqa: SIM905
_NOMINAL = ("NOUN", "PROPN", "PRON")
_PREMODIFIERS = ("det", "amod", "nummod", "compound", "clf")
_POSTMODIFIERS = ("det", "amod", "nummod", "compound")
# Their chunks end at the noun or name, as spaCy's do: "something", not "something new".
_HEAD_FINAL = ("en", "de")
_NAME_PARTS = ("flat", "name", "goeswith")

_CLOSERS = dict(zip('(（“«"「『《', ')）”»"」』》'))

Chunker = Callable[[Doc | Span], Iterator[tuple[int, int, int]]]


class UniversalChunker:
    """Chunks UD trees itself, and leaves any other scheme to the language's own chunker."""

    def __init__(self, fallback: Chunker | None) -> None:
        self.fallback = fallback

    def __call__(self, text: Doc | Span) -> Iterator[tuple[int, int, int]]:
        span = text[:]
        doc = span.doc
        if self.fallback and not self._takes(doc):
            yield from self.fallback(text)
            return
        if not doc.has_annotation("DEP"):
            raise ValueError("noun_chunks needs a dependency tree: run the parser on the Doc.")
        label = doc.vocab.strings.add("NP")
        chunks = [
            _chunk(word) for word in span if word.pos_ in _NOMINAL and not _is_inside_chunk(word)
        ]
        reached = span.start
        for start, end in sorted(chunks, key=lambda chunk: (chunk[0], -chunk[1])):
            if start >= reached and end <= span.end:
                yield start, end, label
                reached = end

    def _takes(self, doc: Doc) -> bool:
        return _relations(doc) <= UD_RELATIONS


class _DefaultChunker(UniversalChunker):
    """In any pipeline of the language, so it takes only Docs that are ours, or surely UD."""

    def _takes(self, doc: Doc) -> bool:
        relations, is_ours = _relations(doc), any(key.startswith(PREFIX) for key in doc.spans)
        return relations <= UD_RELATIONS and (is_ours or not relations.isdisjoint(_ONLY_UD))

    def __reduce__(self) -> tuple:
        # Another pipeline's pickled Docs must open where this package is not installed.
        table = _Importable(f"{self.fallback.__module__}:SYNTAX_ITERATORS")
        return getitem, (table, "noun_chunks")


class _Importable(str):
    def __reduce__(self) -> tuple:
        return resolve_name, (str(self),)


def install_chunker(vocab: Any) -> None:
    present = vocab.get_noun_chunks
    if type(present) is not UniversalChunker:
        own = present.fallback if isinstance(present, UniversalChunker) else present
        vocab.get_noun_chunks = UniversalChunker(own)


def _relations(doc: Doc) -> set[str]:
    return {_base(doc.vocab.strings[key]) for key in np.unique(doc.to_array(DEP)).tolist() if key}


def _base(label: str) -> str:
    return label.partition(":")[0].lower()


def _is_premodifier(word: Token) -> bool:
    in_phrase = _base(word.dep_) in _PREMODIFIERS or word.dep_ in ("nmod:poss", "nmod:desc")
    return in_phrase and word.i < word.head.i


def _is_inside_chunk(word: Token) -> bool:
    relation = _base(word.dep_)
    if relation == "fixed" or relation == "expl" and word.doc.lang_ not in _HEAD_FINAL:
        return True
    return word.head.pos_ in _NOMINAL and (_is_premodifier(word) or relation in _NAME_PARTS)


def _chunk(head: Token) -> tuple[int, int]:
    """A noun with what modifies it from the left, the rest of its name, and adjectives after it."""
    start, end = head.i, head.i + 1
    for child in reversed(list(head.lefts)):
        if _is_premodifier(child):
            start = child.left_edge.i
        elif _base(child.dep_) in ("case", "cop", "aux", "nsubj", "mark", "cc"):
            break
    for child in head.rights:
        if _base(child.dep_) in _NAME_PARTS:
            end = child.i + 1
    if head.doc.lang_ not in _HEAD_FINAL:
        end = _past_postmodifiers(head, end)
    return _balanced(head.doc, start, head.i, end)


def _past_postmodifiers(head: Token, end: int) -> int:
    """ "casas muito velhas e sujas": each must follow at once, with no comma or phrase between."""
    for child in head.rights:
        relation = _base(child.dep_)
        joined = relation == "conj" and child.pos_ == head.pos_ == "ADJ"
        if child.i >= end and (relation in _POSTMODIFIERS or joined) and child.left_edge.i <= end:
            between = head.doc[end : child.i]
            if any(w.dep_ == "case" or w.dep_ == "punct" and not joined for w in between):
                break
            end = _past_postmodifiers(child, child.i + 1)
        elif child.is_space and child.i == end:
            end += 1
    return end


def _balanced(doc: Doc, start: int, head: int, end: int) -> tuple[int, int]:
    """Less the punctuation and spaces at its edges, but for a bracket that closes inside it."""
    while start < head and (doc[start].is_space or doc[start].dep_ == "punct"):
        closer = _CLOSERS.get(doc[start].text)
        if doc.lang_ not in _HEAD_FINAL and any(w.text == closer for w in doc[start + 1 : end]):
            break
        start += 1
    while end - 1 > head and doc[end - 1].is_space:
        end -= 1
    return start, end


# For saved Docs that are read with a blank pipeline's vocabulary.
for _table in (english.SYNTAX_ITERATORS, german.SYNTAX_ITERATORS):
    _table["noun_chunks"] = _DefaultChunker(_table["noun_chunks"])  # type: ignore[assignment]
