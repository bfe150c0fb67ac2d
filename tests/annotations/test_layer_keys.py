"""A batch's layers, written from arrays, against those written a Doc and an entry at a time."""

import numpy as np
import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st
from spacy.tokens import Doc

from spacy_graphdep import GraphdepError
from spacy_graphdep._annotations.brackets import TOP, Bracket
from spacy_graphdep._annotations.confidence import head_prob_keys, write_head_probs
from spacy_graphdep._annotations.constituents import TreeRecord, write_trees
from spacy_graphdep._annotations.frame_columns import (
    ArgumentColumns,
    PredicateColumns,
    frame_keys,
    read_predicates,
)
from spacy_graphdep._annotations.frames import ArgumentRecord, FilledSpan, FrameRecord, write_frames
from spacy_graphdep._annotations.storage import four_decimals, layer_keys, write_layer
from spacy_graphdep._models.words import Words
from spacy_graphdep._pipeline.constituency.pieces import tree_keys

NLP = spacy.blank("en")
TEXTS = ["Zoë’s owls\nhunt at night. ", "", "  ", "They gave up"]
TOKENS = st.tuples(st.text('ab "\\\né😀', min_size=1, max_size=9), st.booleans())


def ints(*values):
    return np.array(values, np.int32)


def keys_of(docs):
    return [key for doc in docs for key in doc.spans]


@given(st.lists(st.lists(TOKENS, max_size=5), max_size=4), st.data())
def test_any_entries(texts, data):
    docs = [Doc(NLP.vocab, [w for w, _ in text], [s for _, s in text]) for text in texts]
    words, rows = Words(docs), []
    for doc, base in zip(docs, words.token_starts.tolist()):
        bounds = st.lists(st.integers(0, len(doc)), min_size=2, max_size=2, unique=True).map(sorted)
        scores = st.just(-1.0) | st.floats(0, 2, width=32)
        entries = st.lists(st.tuples(bounds, st.text(), st.text(), scores), max_size=3)
        own = data.draw(entries) if len(doc) else []
        rows += [(base + a, base + b, *rest) for (a, b), *rest in own]
        noted = [(*at, name, note + four_decimals(p) * (p >= 0)) for at, name, note, p in own]
        write_layer(doc, "graphdep_x", noted)
    starts, ends, labels, notes, scores = map(list, list(zip(*rows)) or [()] * 5)
    columns = ints(*starts), ints(*ends), labels, notes, np.array(scores, np.float32)
    assert layer_keys(words, "graphdep_x", *columns) == keys_of(docs)


@pytest.mark.parametrize(
    "starts, ends", [([2], [2]), ([-1], [1]), ([9], [99]), ([6], [9]), ([9, 0], [10, 1])]
)
def test_an_entry_lies_in_one_doc_and_in_its_turn(starts, ends):
    with pytest.raises(IndexError):
        layer_keys(Words(NLP.pipe(TEXTS)), "x", ints(*starts), ints(*ends), [""] * len(starts))


def test_head_probabilities():
    words = Words(NLP.pipe(TEXTS))
    probs = np.linspace(0, 1, words.token_starts[-1], dtype=np.float32) ** 1e-3
    for doc, own in zip(words.docs, words.by_doc(probs)):
        write_head_probs(doc, own)
    assert head_prob_keys(words, probs) == keys_of(words.docs)


@pytest.mark.parametrize("span", [lambda *bounds: bounds, FilledSpan])
def test_frames(span):
    docs = list(NLP.pipe(TEXTS))
    hunters = ArgumentRecord("ARG0", 2, span(0, 3), 0.75, 'the "hunter"')
    when = ArgumentRecord("ARGM-TMP", 6, span(5, 7), 0.5)
    frames = [
        FrameRecord(2, "owl.01", [], 1),
        FrameRecord(4, "hunt.01", [hunters, when], 0.25, "é"),
    ]
    last = FrameRecord(1, "give_up.07", [ArgumentRecord("ARG0", 0, span(0, 1), 1)], 0.5, "quit")
    for doc, own in zip(docs, (frames, [], [], [last])):
        write_frames(doc, own)
    words = Words(docs)
    predicates = read_predicates(words)
    assert PredicateColumns(*map(list, predicates)) == (
        [2, 4, 10],
        ["owl.01", "hunt.01", "give_up.07"],
        [1, 0.25, 0.5],
        ["", "é", "quit"],
    )
    arguments = ArgumentColumns(
        ints(1, 1, 2),
        ["ARG0", "ARGM-TMP", "ARG0"],
        ints(2, 6, 9),
        ints([0, 3], [5, 7], [9, 10]),
        np.array([0.75, 0.5, 1], np.float32),
        ['the "hunter"', "", ""],
        are_filled=span is FilledSpan,
    )
    assert frame_keys(words, predicates, arguments) == keys_of(docs)


@pytest.mark.parametrize("old, new", [('"p1', '"x1'), (",[5]", ",[50]"), (",[5]", ",[-5]")])
def test_edited_predicates_are_refused(old, new):
    doc = NLP("They gave up")
    write_frames(doc, [FrameRecord(1, "give_up.07")])
    (key,) = doc.spans
    doc.spans[key.replace(old, new)] = doc.spans.pop(key)
    with pytest.raises(GraphdepError, match="edited"):
        read_predicates(Words([doc]))


def test_trees():
    """The first sentence was cut, the second has no phrase, and TOP joined the third's words."""
    docs, labels = list(NLP.pipe(TEXTS)), ["NP", TOP, "VP"]
    cut = [Bracket("NP", 0, 7), Bracket("NP", 0, 3), Bracket("VP", 4, 7), Bracket("NP", 4, 7)]
    trees = [TreeRecord(0, 7, cut), TreeRecord(7, 8, [])]
    for doc, own in zip(docs, (trees, [], [], [TreeRecord(0, 3, [Bracket("VP", 1, 3)])])):
        write_trees(doc, own)
    phrases = ints([0, 0, 3], [2, 3, 6], [0, 3, 6], [1, 7, 10], [2, 8, 10])
    assert tree_keys(Words(docs), ints(0, 6, 7, 10), phrases, labels) == keys_of(docs)
