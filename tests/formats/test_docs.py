from dataclasses import replace

from spacy.tokens import Doc, DocBin, Span
from spacy.vocab import Vocab

from spacy_graphdep._annotations.confidence import write_head_probs
from spacy_graphdep._annotations.frames import (
    ArgumentRecord,
    FrameRecord,
    has_frames,
    unannotated_ranges,
    write_frames,
)
from spacy_graphdep._formats.docs import to_doc
from spacy_graphdep._formats.from_docs import from_doc
from spacy_graphdep._formats.sentence import Sentence

from .samples import CONLLU, CONLLX, UP, UP_OTHER, read, write


def test_every_layer_reaches_the_doc():
    doc = to_doc(Vocab(), read(CONLLU))
    assert doc.text == "Zoë didn't pay 10 000 €. Al likes tea, Bo coffee "
    assert [len(sentence) for sentence in doc.sents] == [7, 6]
    did, likes = doc[1], doc[8]
    assert (did.lemma_, did.pos_, did.tag_, str(did.morph)) == ("do", "AUX", "VBD", "Tense=Past")
    assert (did.head.text, did.dep_, likes.dep_) == ("pay", "aux", "ROOT")
    assert doc.has_annotation("MORPH", require_complete=True) and not has_frames(doc)
    assert to_doc(Vocab(), read(UP_OTHER)[1:]).text == "Voy a el río "


def test_frames_get_spans_and_unannotated_sentences_a_mark():
    doc = to_doc(Vocab(), read(UP))
    wants, give = doc._.frames
    assert [(a.role, a.head.text, a.span.text) for a in wants.arguments] == [
        ("ARG0", "Renée", "Renée"),
        ("ARG1", "give", "to give up"),
    ]
    assert [argument.role for argument in give.arguments] == ["ARG0", "C-V"]
    assert unannotated_ranges(doc) == [(6, 8)]


def test_missing_values_stay_missing_even_through_a_docbin():
    partial = replace(
        Sentence.from_words("abcd"), heads=(None, 3, 0, None), deprels=("_", "_", "ROOT", "_")
    )
    doc = to_doc(Vocab(), [partial, partial])
    assert doc.to_array("HEAD")[:4].tolist() == [0, 1, 0, 0]
    assert [token.dep_ for token in doc[:4]] == ["", "", "ROOT", ""]
    assert [sentence.start for sentence in doc.sents] == [0, 4]
    assert not any(map(doc.has_annotation, ("TAG", "POS", "LEMMA", "MORPH")))
    sentences = [replace(partial, comments=("# newdoc",)), partial]
    assert read(write(sentences, "spacy")) == sentences


def test_tags_and_features_that_spacy_would_refuse():
    sentence = read(CONLLX)[0]
    token = to_doc(Vocab(), [sentence])[0]
    assert (token.pos_, token.tag_, str(token.morph)) == ("", "NN", "nom=Yes|pl=Yes")
    assert to_doc(Vocab(), [replace(sentence, xpos=("_", "_"))])[0].tag_ == "N"


def test_whitespace_tokens_become_spacing_and_come_back():
    doc = Doc(
        Vocab(),
        words=["\n", "New\nYork", "\t", "sleeps", " ", "now"],
        spaces=[False, False, False, True, False, False],
        heads=[1, 3, 1, 3, 3, 4],
        deps=["dep", "nsubj", "dep", "ROOT", "dep", "advmod"],
    )
    argument = ArgumentRecord("ARG0", 1, (0, 3), 0.5, "sleeper")
    write_frames(doc, [FrameRecord(3, "sleep.01", [argument], 0.75, "rest")])
    write_head_probs(doc, [1, 0.25, 1, 1, 1, 0.5])
    doc.ents = [Span(doc, 1, 2, "GPE")]
    (sentence,) = from_doc(doc)
    assert (sentence.forms, sentence.heads) == (("New York", "sleeps", "now"), (2, 0, 2))
    assert sentence.head_probs == (0.25, 1, 0.5)
    role = ArgumentRecord("ARG0", 0, (0, 1), 0.5, "sleeper")
    assert sentence.frames == [FrameRecord(1, "sleep.01", (role,), 0.75, "rest")]
    assert read(write([sentence], "json")) == [sentence]
    (again,) = DocBin().from_bytes(write([sentence], "spacy")).get_docs(Vocab())
    assert [token.text for token in again] == [token.text for token in doc]
    assert again.text == doc.text and [entity.label_ for entity in again.ents] == ["GPE"]
    assert from_doc(again) == [sentence]


def test_a_whitespace_root_hands_over_to_a_word():
    doc = Doc(Vocab(), words=["a", "\n", "b"], heads=[1, 1, 1], deps=["x", "ROOT", "y"])
    assert from_doc(doc)[0].heads == (0, 1)
    assert from_doc(Doc(Vocab(), words=[" "])) == from_doc(Doc(Vocab())) == []
