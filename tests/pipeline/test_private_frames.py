"""Frames beside a user's own tagger, parser and ner, whose trees follow another scheme."""

import pickle
import shutil
import warnings

import pytest
import spacy
from spacy.tokens import Doc, DocBin
from spacy.training import Example
from thinc.api import fix_random_seed

import spacy_graphdep
from spacy_graphdep import GraphdepError
from spacy_graphdep._annotations.frames import read_frames
from tests import tiny
from tests.annotations.test_triples import shown

TEXT = "The committee gave Maria a prize in Paris."
THEIR_LABELS = ["det", "nsubj", "ROOT", "dative", "det", "dobj", "prep", "pobj", "punct"]
LISTENER = {"@architectures": "spacy.Tok2VecListener.v1", "width": 96}


def their_doc(vocab):
    return Doc(
        vocab,
        words=TEXT.replace(".", " .").split(),
        spaces=[True] * 7 + [False] * 2,
        tags=["DT", "NN", "VBD", "NNP", "DT", "NN", "IN", "NNP", "."],
        heads=[1, 2, 2, 2, 5, 2, 2, 6, 2],
        deps=THEIR_LABELS,
        ents=["O", "O", "O", "B-PERSON", "O", "O", "O", "B-GPE", "O"],
    )


@pytest.fixture(scope="module")
def theirs(tmp_path_factory):
    fix_random_seed(0)
    nlp = spacy.blank("en")
    nlp.add_pipe("tok2vec")
    nlp.add_pipe("tagger", config={"model": {"tok2vec": LISTENER}})
    nlp.add_pipe("parser", config={"model": {"tok2vec": LISTENER}, "min_action_freq": 1})
    nlp.add_pipe("ner", config={"model": {"tok2vec": LISTENER}})
    examples = [Example(nlp.make_doc(TEXT), their_doc(nlp.vocab))]
    optimizer = nlp.initialize(lambda: examples)
    for _ in range(30):
        nlp.update(examples, sgd=optimizer)
    nlp.to_disk(folder := tmp_path_factory.mktemp("theirs"))
    return folder


@pytest.fixture(scope="module")
def ours(tiny_nlp, tmp_path_factory):
    tiny_nlp.to_disk(folder := tmp_path_factory.mktemp("ours"))
    return str(folder)


@pytest.mark.filterwarnings("error:.*dependency labels")
@pytest.mark.parametrize("place", ["first", "last"])
def test_only_the_frames_are_added(theirs, place):
    nlp = spacy.load(theirs)
    before = nlp(TEXT)
    nlp.add_pipe("graphdep_frames", **{place: True})
    doc = nlp(TEXT)
    assert [token.dep_ for token in doc] == THEIR_LABELS and len(doc.ents) == 2
    assert doc.to_bytes(exclude=["spans", "strings"]) == before.to_bytes(
        exclude=["spans", "strings"]
    )
    assert [key.partition("/")[0] for key in doc.spans] == ["graphdep_frames", "graphdep_tree"]
    assert [chunk.text for chunk in doc.noun_chunks] == [chunk.text for chunk in before.noun_chunks]
    (frame,) = doc._.frames
    assert (frame.sense, frame.definition) == ("give.01", "transfer")
    assert [(arg.role, arg.span.text) for arg in frame.arguments][:2] == [
        ("ARG0", "The committee"),
        ("ARG2", "Maria"),
    ]
    assert not any(nlp.analyze_pipes()["problems"].values())


def test_triples_come_from_the_private_trees(theirs):
    nlp = spacy.load(theirs)
    nlp.add_pipe("graphdep_frames")
    texts = [
        "Ann, the cook, has not replied to my letter.\n\n  The van that she sold was made by Ford.",
        "We looked at it and made an offer. They will buy or rent a house in Leeds.",
    ]
    docs, whole = list(nlp.pipe(texts)), list(spacy_graphdep.load("en").pipe(texts))
    assert shown(docs[0]._.triples)[:2] == [
        "Ann; is; the cook",
        "Ann; has not replied to; my letter",
    ]
    saved = DocBin().from_bytes(DocBin(docs=docs).to_bytes()).get_docs(spacy.blank("en").vocab)
    for doc, copy, expected in zip(docs, saved, whole):
        assert shown(doc._.triples) == shown(copy._.triples) == shown(expected._.triples)
        # What the private pipeline leaves out changes nothing, not even a score.
        assert read_frames(doc) == read_frames(expected)


def test_work_that_frames_do_not_need_is_left_out(ours, monkeypatch):
    monkeypatch.delattr("spacy_graphdep._pipeline.parser.component.head_probabilities")
    for pipeline, unneeded in ("en", "morphologizer"), (ours, "graphdep_constituency"):
        nlp = spacy.blank("en")
        private = nlp.add_pipe("graphdep_frames", config={"pipeline": pipeline})._private
        assert nlp(tiny.TEXT)._.frames
        assert unneeded not in private.component_names
        assert private.component_names[-1] == "graphdep_srl"


def test_it_is_saved_whole(theirs, ours, tiny_nlp, tmp_path):
    source = shutil.copytree(ours, tmp_path / "source")
    nlp = spacy.load(theirs)
    nlp.add_pipe("graphdep_frames", config={"pipeline": str(source)})
    nlp.to_disk(tmp_path / "both")
    shutil.rmtree(source)
    loaded = spacy.load(tmp_path / "both")
    from_bytes = spacy.util.load_model_from_config(nlp.config).from_bytes(nlp.to_bytes())
    texts = [tiny.TEXT, "", " \n", "Zorps glorp .\n\nOwls hunt at night ."]
    expected = [tiny.frames_of(doc) for doc in tiny_nlp.pipe(texts)]
    assert expected[0]
    for copy in (loaded, from_bytes, pickle.loads(pickle.dumps(loaded))):
        assert [tiny.frames_of(copy(text)) for text in texts] == expected
    assert [tiny.frames_of(doc) for doc in loaded.pipe(texts, n_process=2)] == expected
    assert loaded.evaluate(tiny.examples(loaded.vocab))["srl_f"] == 1
    component = loaded.get_pipe("graphdep_frames")
    with pytest.raises(GraphdepError, match="'graphdep_frames' is damaged"):
        component.from_bytes(component.to_bytes()[:1000])


def test_their_components_train_on_beside_it(theirs, ours):
    nlp = spacy.load(theirs)
    nlp.add_pipe("graphdep_frames", config={"pipeline": ours})
    before = tiny.frames_of(nlp(tiny.TEXT))
    examples = [Example(nlp.make_doc(TEXT), their_doc(nlp.vocab))]
    assert "ner" in nlp.update(examples, sgd=nlp.resume_training())
    assert tiny.frames_of(nlp(tiny.TEXT)) == before


@pytest.mark.parametrize("keep", [False, True])
def test_keep_sentences(ours, keep):
    nlp = spacy.blank("en")
    nlp.add_pipe("graphdep_frames", config={"pipeline": ours, "keep_sentences": keep})
    words = ["Owls", "hunt", "at", "night", "."]
    doc = nlp(Doc(nlp.vocab, words=words, sent_starts=[True, False, True, False, False]))
    heads = [arg.head.text for arg in doc[1]._.frame.arguments]
    assert ("night" in heads) != keep
    assert len(list(doc.sents)) == 2


def test_a_pipeline_without_frames_is_refused(theirs):
    nlp = spacy.blank("en")
    nlp.add_pipe("graphdep_frames", config={"pipeline": str(theirs)})
    with pytest.raises(GraphdepError, match="gives no frames"):
        nlp(TEXT)


def labelled(nlp, labels):
    """A star of words with these labels, through the encoder and the frame components."""
    words = ["hunt", *["Owls"] * len(labels)]
    doc = Doc(nlp.vocab, words=words, heads=[0] * len(words), deps=["ROOT", *labels])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        nlp(doc, disable=["graphdep_parser"])
    return [str(warning.message) for warning in caught]


def test_labels_of_another_scheme_are_reported_once(ours):
    nlp = spacy_graphdep.load(ours)
    (message,) = labelled(nlp, ["nsubj", "prep", "pobj"])
    assert "'graphdep_srl' was not trained on the dependency labels pobj, prep," in message
    assert labelled(nlp, ["dobj"]) == []


def test_rare_labels_and_subtypes_are_not_reported(ours):
    nlp = spacy_graphdep.load(ours)
    assert labelled(nlp, ["orphan", *["nsubj"] * 30]) == []
    assert labelled(nlp, ["obl:agent", "nsubj:pass"]) == []


def test_the_bundled_components_report_another_scheme():
    nlp = spacy_graphdep.load("en")
    with pytest.warns(UserWarning, match="dative, dobj, pobj, prep") as caught:
        nlp(their_doc(nlp.vocab), disable=["graphdep_parser"])
    assert len(caught) == 2


def test_the_pipelines_error_handler_is_used(tmp_path):
    nlp, seen = spacy.blank("en"), []
    nlp.add_pipe("graphdep_frames", config={"pipeline": str(tmp_path / "absent")})
    nlp.set_error_handler(lambda name, pipe, docs, error: seen.append((name, len(docs))))
    assert list(nlp.pipe(["One.", "Two."])) == [] and seen == [("graphdep_frames", 2)]
