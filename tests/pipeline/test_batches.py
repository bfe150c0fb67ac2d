"""What passes from component to component, and what is done in blocks, changes no result."""

import gc
import weakref

import pytest
from spacy.attrs import DEP, HEAD, LEMMA, MORPH, ORTH, TAG

import spacy_graphdep
from spacy_graphdep._models import words as words_module
from spacy_graphdep._models.numerics import integers
from spacy_graphdep._models.words import Words

TEXT = "The committee gave Maria a prize last week.  She thanked them,\nand took off."


@pytest.fixture(scope="module")
def nlp():
    return spacy_graphdep.load("en")


def result(doc):
    return doc.to_array([ORTH, LEMMA, MORPH, TAG, HEAD, DEP]).tolist(), list(doc.spans)


def rehang(doc):
    doc[3].head, doc[3].dep_, doc[2].lemma_, doc[1].tag_ = doc[5], "compound", "hand", "VBG"


def merge(doc):
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[0:2])


def mark_predicates(doc):
    spacy_graphdep.set_frames(doc, [{"predicate": 5, "sense": "prize.01"}, {"predicate": 9}])


@pytest.mark.parametrize("change", [rehang, merge, mark_predicates])
@pytest.mark.parametrize("before", ["graphdep_predicates", "graphdep_srl", "graphdep_constituency"])
def test_a_change_between_components_is_seen(nlp, change, before):
    def run(shares):
        doc = nlp.make_doc(TEXT)
        for name, component in nlp.pipeline:
            if name == before:
                change(doc)
            if not shares:
                words_module._latest_index.cache_clear()
            doc = component(doc)
        return result(doc)

    assert run(True) == run(False)
    assert run(True) != result(nlp(TEXT)) or (change, before) == (
        mark_predicates,
        "graphdep_predicates",
    )


def test_work_is_shared_only_for_the_same_text_and_inputs(nlp):
    calls = []

    def derive(words, number):
        calls.append((len(words), number))

    for text, number in (("a b", 1), ("a b", 1), ("a b", 2), ("a b ", 2), ("a c", 2)):
        Words([nlp.make_doc(text)]).shared(derive, number)
    assert calls == [(2, 1), (2, 2), (2, 2), (2, 2)]


def test_only_what_was_prefetched_keeps_its_old_value(nlp):
    doc = nlp.make_doc("Owls")
    words = Words([doc], [TAG])
    doc[0].tag_, doc[0].lemma_ = "NNS", "owl"
    assert words.columns([TAG]).tolist() == [[0]]
    assert words.columns([LEMMA]).tolist() == [[doc[0].lemma]]


def test_no_doc_is_kept(nlp):
    kept = weakref.ref(nlp(TEXT))
    gc.collect()
    assert kept() is None


def test_blocks_and_runs_give_the_result_of_the_whole(nlp, monkeypatch):
    def analysis(doc):
        frames = [(f.sense, [(a.role, a.span.text) for a in f.arguments]) for f in doc._.frames]
        return result(doc)[0], frames, [str(sent._.constituency) for sent in doc.sents]

    whole = analysis(nlp(TEXT))
    monkeypatch.setattr("spacy_graphdep._models.dense.word_vectors.BLOCK", 4)
    monkeypatch.setattr("spacy_graphdep._features.tree_atoms._WHOLE_TABLE_WORDS", 0)
    for module in ("roles.component", "predicates.component"):
        monkeypatch.setattr(f"spacy_graphdep._pipeline.{module}.PREDICATES_AT_ONCE", 1)
    for module in ("constituency.pieces", "parser.dense.scorer", "predicates.dense"):
        monkeypatch.setattr(f"spacy_graphdep._pipeline.{module}.BATCH_WORDS", 5)
    monkeypatch.setattr("spacy_graphdep._pipeline.word_forms.ranking.WORDS_AT_ONCE", 2)
    assert analysis(nlp(TEXT)) == whole


def test_the_compiled_beam_finds_what_the_plain_one_does(nlp, monkeypatch):
    def plain(reader, features, hidden, output):
        steps.append(0)
        return lambda states: output(hidden(features.keys_of(*reader.read(states)), states))

    texts, steps = [TEXT, "Go!", "Owls that hunt at night, we are told, seldom sing."] * 6, []
    compiled = list(map(result, nlp.pipe(texts)))
    monkeypatch.setattr("spacy_graphdep._pipeline.constituency.dense.DenseStates", plain)
    assert list(map(result, nlp.pipe(texts))) == compiled
    assert bool(steps) == integers.are_fast()


def test_words_with_a_skipped_label_get_no_role():
    def labels_with_roles(skipped):
        config = {"components": {"graphdep_srl": {"skip_labels": skipped}}}
        frames = spacy_graphdep.load("en", config=config)(TEXT)._.frames
        return {argument.head.dep_ for frame in frames for argument in frame.arguments}

    assert labels_with_roles([]) - labels_with_roles(["nsubj", "iobj"]) == {"nsubj", "iobj"}
