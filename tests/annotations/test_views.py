import pytest
import spacy
from spacy.tokens import Doc

from spacy_graphdep import GraphdepError, set_frames
from spacy_graphdep._annotations.chunks import install_chunker
from spacy_graphdep._annotations.confidence import write_head_probs
from spacy_graphdep._annotations.spans import SpanFinder
from tests import tiny


def parsed(vocab, text):
    """From words written as form/UPOS/head/label."""
    words, pos, heads, deps = map(list, zip(*(word.split("/") for word in text.split())))
    return Doc(vocab, words=words, pos=pos, heads=[int(head) for head in heads], deps=deps)


@pytest.fixture
def doc():
    return tiny.examples(spacy.blank("en").vocab)[6].reference


def test_views(doc):
    assert [t._.frame and t._.frame.sense for t in doc[1:4]] == [None, "give.01", None]
    assert [[f.sense for f in s._.frames] for s in doc.sents] == [["give.01"], ["hunt.01"]]
    assert doc[0]._.head_prob is None
    assert tiny.bare(doc)._.frames == []


def test_frames_and_probabilities_follow_retokenisation(doc):
    write_head_probs(doc, [0.5 if token.text == "night" else 1 for token in doc])
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[:2])
    gave, hunt = doc._.frames
    assert (gave.predicate.text, gave.arguments[0].head.text) == ("gave", "The baker")
    assert [arg.head.text for arg in hunt.arguments] == ["Owls", "night"]
    assert [t.text for t in doc if t._.head_prob < 1] == ["night"]


@pytest.mark.parametrize("first", ["frames", "probabilities"])
def test_a_merge_may_leave_spans_past_the_last_token(doc, first):
    write_head_probs(doc, [0.5 if token.text == "night" else 1 for token in doc])
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[3:7])
    if first == "frames":
        assert [arg.head.text for arg in doc[5]._.frame.arguments] == ["Owls", "night"]
    assert [t.text for t in doc if t._.head_prob < 1] == ["night"]


@pytest.mark.parametrize(
    "frame", [{"predicate": 99}, {"sense": "a.01"}, {"predicate": 1, "arguments": [{"role": "A"}]}]
)
def test_bad_frames_are_refused(doc, frame):
    with pytest.raises(GraphdepError, match="The frame"):
        set_frames(doc, [frame])


@pytest.mark.parametrize(
    ("text", "predicate", "expected"),
    [
        (
            "But/X/5/cc the/X/2/det tea/X/5/nsubj is/X/5/cop "
            "too/X/5/advmod cold/X/5/ROOT ./X/5/punct",
            3,
            {2: "the tea", 5: "too cold"},
        ),
        (
            "with/X/2/case the/X/2/det man/X/2/ROOT who/X/4/nsubj sang/X/2/acl:relcl",
            4,
            {2: "the man", 3: "who", 4: "sang"},
        ),
        (
            "Buy/X/0/ROOT tea/X/0/obj (/X/3/punct green/X/1/appos )/X/3/punct ,/X/1/punct",
            0,
            {1: "tea ( green )"},
        ),
    ],
)
def test_argument_spans(text, predicate, expected):
    doc = parsed(spacy.blank("en").vocab, text)
    heads, labels, forms = zip(*((t.head.i, t.dep_, t.text) for t in doc))
    spans = SpanFinder(heads, labels, forms).spans(predicate, list(expected))
    assert [doc[start:end].text for start, end in spans] == list(expected.values())


@pytest.mark.parametrize(
    ("text", "chunks"),
    [
        (
            "Her/PRON/2/nmod:poss old/ADJ/2/amod dog/NOUN/3/nsubj bit/VERB/3/ROOT "
            "Ann/PROPN/3/obj Lee/PROPN/4/flat in/ADP/9/case the/DET/9/det "
            "car/NOUN/9/compound park/NOUN/3/obl",
            ["Her old dog", "Ann Lee", "the car park"],
        ),
        (
            "She/PRON/3/nsubj is/AUX/3/cop a/DET/3/det nurse/NOUN/3/ROOT "
            "and/CCONJ/5/cc poet/NOUN/3/conj",
            ["She", "a nurse", "poet"],
        ),
        ("Go/VERB/0/ROOT to/ADP/0/prep his/PRON/3/poss shop/NOUN/1/pobj", ["his shop"]),
    ],
)
def test_noun_chunks_in_either_scheme(text, chunks):
    vocab = spacy.blank("en").vocab
    install_chunker(vocab)
    assert [chunk.text for chunk in parsed(vocab, text).noun_chunks] == chunks
