"""The layers on a Doc outlive any merges and splits, and then any way of saving or joining it."""

import pickle

import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy import displacy
from spacy.tokens import Doc, DocBin

import spacy_graphdep
from spacy_graphdep import GraphdepError, set_frames
from spacy_graphdep._annotations.storage import four_decimals, read_layer, write_layer

TEXT = "The committee gave Maria a prize last week.  Zoë’s owls\nhunt at night, and sleep by day. "
BLANK = spacy.blank("en")


@pytest.fixture(scope="module")
def nlp():
    return spacy_graphdep.load("en")


@pytest.fixture(scope="module")
def parsed(nlp):
    """In a small vocabulary, which is quick to pickle."""
    return Doc(spacy.blank("xx").vocab).from_bytes(nlp(TEXT).to_bytes(exclude=["tensor"]))


def layers(span):
    """By characters from the span's start."""

    def at(part):
        return part.start_char - span.start_char, part.text

    frames = [
        (frame.predicate.text, frame.sense, frame.score, frame.definition)
        + tuple((a.role, a.head.text, at(a.span), a.score) for a in frame.arguments)
        for frame in span._.frames
    ]
    phrases = read_layer(span.doc, "graphdep_constituents").entries(span.doc)
    phrases = [
        (at(span.doc[a:b]), label) for a, b, label, _ in phrases if span.start <= a < span.end
    ]
    return frames, phrases, [token._.head_prob for token in span]


def retokenize(doc, data):
    start = data.draw(st.integers(0, len(doc) - 1))
    token = doc[start]
    with doc.retokenize() as retokenizer:
        if len(token) > 1 and data.draw(st.booleans()):
            cut = data.draw(st.integers(1, len(token) - 1))
            above = (token, 1) if token.head == token else token.head
            parts, deps = [token.text[:cut], token.text[cut:]], ["dep", token.dep_]
            retokenizer.split(token, parts, [(token, 1), above], attrs={"DEP": deps})
        else:
            retokenizer.merge(doc[start : start + data.draw(st.integers(1, 5))])


def through_docbin(doc):
    return next(DocBin().from_bytes(DocBin(docs=[doc]).to_bytes()).get_docs(BLANK.vocab))


def joined_after(doc):
    bare = Doc(doc.vocab, words=["Owls", "hunt"])
    return Doc.from_docs([bare, doc, doc])[2 + len(doc) :]


def drawn(doc):
    assert "<svg" in displacy.render(doc, jupyter=False)
    return doc


WAYS = [
    lambda doc: Doc(BLANK.vocab).from_bytes(doc.to_bytes()),
    lambda doc: Doc(BLANK.vocab).from_json(doc.to_json()),
    lambda doc: pickle.loads(pickle.dumps(doc)),
    lambda doc: Doc.from_docs([doc]),
    Doc.copy,
    through_docbin,
    drawn,
]


@settings(max_examples=150)
@given(st.data())
def test_any_merges_and_splits_then_any_way_of_saving(parsed, data):
    doc = parsed.copy()
    for _ in range(2):
        for _ in range(data.draw(st.integers(1, 3))):
            retokenize(doc, data)
        # Nothing of ours is asked of `doc` itself, so nothing can have mended it.
        saved, last = data.draw(st.sampled_from(WAYS))(doc), joined_after(doc)
        assert layers(saved[:]) == layers(last) == layers(doc[:])
        assert len(saved._.frames) == len(parsed._.frames) > 2
        doc = saved


def test_merging_components_in_two_processes():
    nlp = spacy_graphdep.load("en")
    nlp.add_pipe("merge_noun_chunks")
    for doc in nlp.pipe([TEXT] * 2, n_process=2, batch_size=1):
        assert doc[1]._.frame.arguments[0].head.text == "The committee"


def marked(text, sense):
    doc = BLANK(text)
    if sense:
        set_frames(doc, [{"predicate": len(doc) - 1, "sense": sense}] if text else [])
    return doc


@given(st.lists(st.sampled_from(["", "Go", "Go on", "Go on Go", "on ", "Stop\n"])), st.booleans())
def test_joined_docs_keep_frames_on_their_own_words(texts, whitespace):
    docs = [marked(text, f"{text}.01") for text in texts or [""]]
    if not any(map(len, docs)):
        return
    joined = Doc.from_docs(docs, ensure_whitespace=whitespace)
    # Two ways of joining may give one text, but each frame must end a stretch of its own text.
    found = [frame.sense[:-3] for frame in joined._.frames]
    assert "".join(found).replace(" ", "") == joined.text.replace(" ", "")
    assert list(dict.fromkeys(found)) == list(dict.fromkeys(filter(None, texts)))


@pytest.mark.parametrize(
    "parts",
    [
        [("Go on now", "a"), ("Go on now", "a"), ("Go on", "b")],
        [("Go on", "a"), ("Go on", "b")],
        [("Wait", None), ("Go on", "a"), ("Rest here", None), ("Go on", "a"), ("Stop", "b")],
    ],
)
def test_joining_repeated_and_unannotated_docs(parts):
    docs = [marked(*part) for part in parts]
    ends = [sum(map(len, docs[: i + 1])) - 1 for i in range(len(docs))]
    found = [(frame.predicate.i, frame.sense) for frame in Doc.from_docs(docs)._.frames]
    assert found == [(end, sense) for end, (_, sense) in zip(ends, parts) if sense]


def test_another_texts_layer_is_refused():
    doc = BLANK("Owls hunt at night")
    for key in marked("Cats sleep", "sleep.01").spans:
        doc.spans[key] = []
    with pytest.raises(GraphdepError, match="another text's"):
        doc._.frames  # noqa: B018


def test_layers_add_nothing_to_the_vocabulary():
    doc = BLANK("Owls hunt")
    before = len(doc.vocab.strings)
    write_layer(doc, "graphdep_x", [(0, 2, "a new label", "a new note")])
    assert read_layer(doc, "graphdep_x").entries(doc) == [(0, 2, "a new label", "a new note")]
    assert len(doc.vocab.strings) == before


@pytest.mark.parametrize("bounds", [(-1, 1), (1, 1), (1, 3)])
def test_a_span_outside_the_doc_is_refused(bounds):
    doc = BLANK("Owls hunt")
    with pytest.raises(IndexError, match="not a span"):
        write_layer(doc, "graphdep_x", [(*bounds, "X", "")])
    assert not doc.spans


@given(st.floats(-2, 2))
def test_four_decimals(score):
    text = four_decimals(score)
    assert len(text.partition(".")[2]) == 4 and float(text) == pytest.approx(score, abs=5.01e-5)


def test_noun_chunks_with_a_blank_vocabulary(nlp):
    doc = through_docbin(nlp("My sister put the old keys in a drawer."))
    assert [chunk.text for chunk in doc.noun_chunks] == ["My sister", "the old keys", "a drawer"]


def test_other_pipelines_keep_their_chunker_and_pickle_without_us():
    words, heads = ["Tea", "cups", "broke", "it"], [1, 2, 2, 2]
    pos, deps = ["NOUN", "NOUN", "VERB", "PRON"], ["nmod", "nsubj", "ROOT", "dobj"]
    doc = Doc(spacy.blank("en").vocab, words=words, heads=heads, pos=pos, deps=deps)
    assert b"graphdep" not in (pickled := pickle.dumps(doc))
    assert [chunk.text for chunk in pickle.loads(pickled).noun_chunks] == ["Tea cups", "it"]
