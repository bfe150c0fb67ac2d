"""Sentences to a spaCy Doc."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import chain, pairwise
from typing import Any

import numpy
from spacy.parts_of_speech import IDS as POS_IDS
from spacy.tokens import Doc, Span
from spacy.vocab import Vocab

from .._annotations.confidence import write_head_probs
from .._annotations.constituents import TreeRecord, write_trees
from .._annotations.frames import (
    ArgumentRecord,
    FilledSpan,
    FrameRecord,
    mark_unannotated,
    mark_verbs_only_ranges,
    renumbered,
    write_frames,
)
from .._annotations.spans import SpanFinder
from .._annotations.supersenses import UNKNOWN, Stretch, write_supersenses
from .forest_docs import set_forests, with_certain_heads
from .sentence import BLANK, Sentence, is_filled
from .spacing import word_gaps, written_form
from .stretches import ENTITY, SUPERSENSE, read_stretches
from .verbs_only import has_only_some_predicates, is_verbs_only

ROOT = "ROOT"
UNIVERSAL_TAGS = frozenset(POS_IDS) - {"", "EOL", "SPACE"}


def to_doc(vocab: Vocab, sentences: Sequence[Sentence], *, exact: bool = False) -> Doc:
    """One Doc of the sentences' own words, with every layer that they have.

    An unknown head is the token itself, with no label; a known head with an unknown label
    also has none. With `exact`, tabs, line ends and extra spaces become tokens, as the
    tokenizer makes them, so that the Doc has the very text.
    """
    sentences = list(map(with_certain_heads, sentences))
    words: list[str] = []
    spaces: list[bool] = []
    places: list[Sequence[int]] = []  # for each sentence, the token of each word
    for sentence in sentences:
        gaps = word_gaps(sentence)
        if exact:
            places.append(_add_with_whitespace(sentence, gaps, words, spaces))
        else:
            places.append(range(len(words), len(words) + len(sentence)))
            words += sentence.forms
            spaces += map(bool, gaps[1:])
    doc = Doc(vocab, words=words, spaces=spaces)
    if words:
        _set_columns(doc, sentences, places)
        set_forests(doc, sentences, places)
        _set_frames(doc, sentences, places)
        _set_head_probs(doc, sentences, places)
        _set_trees(doc, sentences, places)
        _set_stretches(doc, sentences, places)
    return doc


def _add_with_whitespace(
    sentence: Sentence, gaps: list[str], words: list[str], spaces: list[bool]
) -> list[int]:
    places = []
    for word, gap in enumerate(gaps, -1):
        if word >= 0:
            places.append(len(words))
            words.append(written_form(sentence.forms[word], sentence.misc[word]))
            spaces.append(gap.startswith(" "))
            gap = gap.removeprefix(" ")
        if gap:
            words.append(gap)
            spaces.append(False)
    return places


def _set_columns(doc: Doc, sentences: Sequence[Sentence], places: list[Sequence[int]]) -> None:
    tokens = numpy.fromiter(chain.from_iterable(places), dtype=numpy.int64)
    add_string = doc.vocab.strings.add

    def encode(cells: Iterable[Sequence[str]], add: Callable[[str], int]) -> list[int]:
        values = list(chain.from_iterable(cells))
        keys = {value: 0 if value == BLANK else add(value) for value in dict.fromkeys(values)}
        return list(map(keys.__getitem__, values))

    def add_features(cell: str) -> int:
        return doc.vocab.morphology.add(_features(cell))

    names: list[int | str] = ["LEMMA", "POS", "TAG", "MORPH", "DEP", "HEAD"]
    array: Any = numpy.zeros((len(doc), len(names)), dtype=numpy.uint64)
    lemmas, pos, tags, morphs, labels, _ = array.T
    offsets = array.view(numpy.int64)[:, -1]
    lemmas[tokens] = encode((sentence.lemmas for sentence in sentences), add_string)
    pos[tokens] = encode((sentence.upos for sentence in sentences), _pos_id)
    tags[tokens] = encode(map(_fine_tags, sentences), add_string)
    morphs[tokens] = encode((sentence.feats for sentence in sentences), add_features)
    labels[tokens] = encode(map(_labels, sentences), add_string)
    offsets[tokens] = [
        place[head - 1] - token if head else 0
        for sentence, place in zip(sentences, places)
        for token, head in zip(place, sentence.heads)
    ]
    if morphs.any():  # where some words have features, the others are known to have none
        morphs[morphs == 0] = add_features(BLANK)
    for token in set(range(len(doc))).difference(tokens.tolist()) if len(tokens) < len(doc) else ():
        pos[token], tags[token] = POS_IDS["SPACE"] * bool(pos.any()), add_string("_SP")
        neighbour = token + 1 if token == 0 else tokens[max(bisect_left(tokens, token) - 1, 0)]
        if labels[neighbour]:
            offsets[token], labels[token] = neighbour - token, add_string("dep")
    doc.from_array(names, array)
    # Setting heads resets the sentence starts, and partial trees would set false ones.
    set_sentence_starts(doc, [0, *(place[0] for place in places[1:])])


def set_sentence_starts(doc: Doc, tokens: Sequence[int]) -> None:
    starts: Any = numpy.full(len(doc), -1, dtype=numpy.int64)
    starts[tokens] = 1
    doc.from_array(["SENT_START"], starts.view(numpy.uint64).reshape(-1, 1))


def _pos_id(tag: str) -> int:
    return int(POS_IDS[tag]) if tag in UNIVERSAL_TAGS else 0


def _fine_tags(sentence: Sentence) -> Sequence[str]:
    """XPOS, or else the tags of the UPOS column that `token.pos` cannot take."""
    if is_filled(sentence.xpos) or UNIVERSAL_TAGS.issuperset(set(sentence.upos) - {BLANK}):
        return sentence.xpos
    return sentence.upos


def _labels(sentence: Sentence) -> list[str]:
    return [
        label if head else ROOT if head == 0 else BLANK
        for head, label in zip(sentence.heads, sentence.deprels)
    ]


def _features(cell: str) -> dict[str, str]:
    """spaCy needs names with values, so a bare feature, such as `sg`, becomes `sg=Yes`."""
    features: dict[str, str] = {}
    for item in cell.split("|"):
        name, _, value = item.partition("=")
        if name and name != BLANK:
            value = value.replace("=", ":") or "Yes"
            features[name] = f"{features[name]},{value}" if name in features else value
    return features


def with_spans(sentence: Sentence) -> Sentence:
    """The sentence with a span for every role: its own, or else one from the tree."""
    if all(argument.span for frame in sentence.frames or () for argument in frame.arguments):
        return sentence
    heads = [head - 1 if head else word for word, head in enumerate(sentence.heads)]
    labels = [label if label != BLANK else "" for label in _labels(sentence)]
    finder = SpanFinder(heads, labels, sentence.forms)

    def complete(frame: FrameRecord) -> FrameRecord:
        arguments = [argument.head for argument in frame.arguments if argument.role != "V"]
        found = finder.spans(frame.predicate, arguments)
        spans = {head: FilledSpan(*span) for head, span in zip(arguments, found)}
        roles = [
            argument._replace(span=argument.span or spans.get(argument.head))
            for argument in frame.arguments
        ]
        return frame._replace(arguments=tuple(roles))

    return replace(sentence, frames=[complete(frame) for frame in sentence.frames or ()])


def _set_frames(doc: Doc, sentences: Sequence[Sentence], places: list[Sequence[int]]) -> None:
    if all(sentence.frames is None for sentence in sentences):
        return
    records, unannotated, verbs_only = [], [], []
    for sentence, place in zip(sentences, places):
        if sentence.frames is None:
            unannotated.append((place[0], place[-1] + 1))
        elif has_only_some_predicates(sentence):
            decided = [-1, *sorted(frame.predicate for frame in sentence.frames), len(sentence)]
            gaps = ((a + 1, b - 1) for a, b in pairwise(decided) if b - a > 1)
            unannotated += [(place[first], place[last] + 1) for first, last in gaps]
        elif is_verbs_only(sentence):
            verbs_only.append((place[0], place[-1] + 1))
        for frame in with_spans(sentence).frames or ():
            arguments = [
                ArgumentRecord(
                    role,
                    place[head],
                    renumbered(span, place[span[0]], place[span[1] - 1] + 1),
                    score,
                    about,
                )
                for role, head, span, score, about in frame.arguments
                if span and role != "V"
            ]
            records.append(frame._replace(predicate=place[frame.predicate], arguments=arguments))
    write_frames(doc, records)
    if unannotated:
        mark_unannotated(doc, unannotated)
    if verbs_only:
        mark_verbs_only_ranges(doc, verbs_only)


def _set_head_probs(doc: Doc, sentences: Sequence[Sentence], places: list[Sequence[int]]) -> None:
    if all(sentence.head_probs for sentence in sentences):
        probs = numpy.ones(len(doc))
        for sentence, place in zip(sentences, places):
            probs[list(place)] = [1.0 if p is None else p for p in sentence.head_probs or ()]
        write_head_probs(doc, probs)


def _set_trees(doc: Doc, sentences: Sequence[Sentence], places: list[Sequence[int]]) -> None:
    pairs = zip((sentence.brackets for sentence in sentences), places)
    if trees := [TreeRecord.of(tree, place) for tree, place in pairs if tree is not None]:
        write_trees(doc, trees)


def _set_stretches(doc: Doc, sentences: Sequence[Sentence], places: list[Sequence[int]]) -> None:
    """Entities and supersenses, each if some sentence has a mark of it."""

    def on_tokens(key: str) -> list[Stretch] | None:
        found = [read_stretches(sentence, key) for sentence in sentences]
        if all(stretches is None for stretches in found):
            return None
        return [
            (place[start], place[end - 1] + 1, label)
            for stretches, place in zip(found, places)
            for start, end, label in stretches or ()
        ]

    if (entities := on_tokens(ENTITY)) is not None:
        spans = [Span(doc, *entity) for entity in entities if entity[2] != UNKNOWN]
        doc.set_ents(spans, missing=[doc[a:b] for a, b, label in entities if label == UNKNOWN])
    if (supersenses := on_tokens(SUPERSENSE)) is not None:
        write_supersenses(doc, supersenses)
