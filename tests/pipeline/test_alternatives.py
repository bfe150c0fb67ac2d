import numpy as np
import pytest
from spacy.tokens import Doc, DocBin
from spacy.training import Example

from spacy_graphdep import GraphdepError
from tests import tiny

TEXT = "  A note came today about owls . Mira gave \n the night a letter about rent ."


@pytest.fixture(scope="module")
def nlp():
    """Trained a little, so that it is unsure."""
    return tiny.train(tiny.pipeline(["graphdep_parser"]), steps=14)


@pytest.fixture
def parser(nlp):
    return nlp.get_pipe("graphdep_parser")


def test_kbest_is_distinct_ordered_and_starts_with_the_docs_own(nlp, parser):
    for sentence in nlp(TEXT).sents:
        analyses = parser.kbest(sentence, k=12)
        assert len({str((a.heads, a.deps, a.tags)) for a in analyses}) == 12
        scores = [analysis.score for analysis in analyses]
        assert scores == sorted(scores, reverse=True)
        assert 0 < np.exp(scores).sum() <= 1.001
        assert analyses[0].heads == [t.head.i - sentence.start for t in sentence]
        assert analyses[0].deps == [t.dep_ for t in sentence]
        assert analyses[0].tags == [(t.pos_, t.tag_) for t in sentence]


def test_marginals_are_distributions_that_hold_head_prob(nlp, parser):
    for sentence in nlp(TEXT + " A letter came today about rent .").sents:
        marginals = parser.marginals(sentence)
        np.testing.assert_allclose(marginals.sum(axis=1), 1, atol=1e-4)
        assert np.trace(marginals) == pytest.approx(1, abs=1e-4)
        chosen = [marginals[t.i - sentence.start, t.head.i - sentence.start] for t in sentence]
        assert chosen == pytest.approx([t._.head_prob for t in sentence], abs=1e-3)
        assert min(chosen) < 0.999


def test_marginals_sum_the_kbest(nlp, parser):
    doc = nlp(Doc(nlp.vocab, words=["tax", "hunt", "up"], sent_starts=[True, False, False]))
    total = np.zeros((3, 3))
    for analysis in parser.kbest(doc, k=500):
        total[range(3), analysis.heads] += np.exp(analysis.score)
    np.testing.assert_allclose(total, parser.marginals(doc), atol=1e-3)


def test_a_lowered_arc_takes_its_lifted_arcs_mass(tiny_nlp):
    doc = tiny_nlp("A letter came today about rent .")
    assert doc[5].head == doc[1]
    assert tiny_nlp.get_pipe("graphdep_parser").marginals(doc)[5, 1] > 0.9
    assert doc[5]._.head_prob > 0.9


def test_both_encode_afresh_and_leave_the_doc_alone(nlp, parser):
    doc = nlp(TEXT)
    (loaded,) = DocBin().from_bytes(DocBin(docs=[doc]).to_bytes()).get_docs(nlp.vocab)
    for ours, theirs in zip(doc.sents, loaded.sents):
        assert parser.kbest(ours, 3) == parser.kbest(theirs, 3)
        np.testing.assert_allclose(parser.marginals(ours), parser.marginals(theirs))
    assert not loaded.tensor.size and tiny.tree_of(loaded) == tiny.tree_of(doc)


def test_whitespace_alone(nlp, parser):
    assert parser.kbest(nlp(" \n"), 2)[0].deps == ["ROOT"]
    assert parser.marginals(nlp(" \n")).tolist() == [[1]]
    assert parser.kbest(nlp(""), 2) == [] and parser.marginals(nlp("")).shape == (0, 0)


@pytest.mark.parametrize("k", [0, -1, 1.5])
def test_a_bad_k_is_refused(nlp, parser, k):
    with pytest.raises(GraphdepError, match="at least 1"):
        parser.kbest(nlp(TEXT), k)


def test_calibration_cools_a_parser_that_is_sure_and_wrong():
    nlp = tiny.train(tiny.pipeline(["graphdep_parser"]), steps=14)
    words = ["Owls", "hunt", "at", "night", "."]
    other_scheme = Doc(nlp.vocab, words=words, heads=[1, 1, 1, 2, 3], deps=["x", "ROOT", *"xxx"])
    before = np.mean([t._.head_prob for t in nlp(TEXT)])
    assert (
        nlp.get_pipe("graphdep_parser").calibrate([Example(tiny.bare(other_scheme), other_scheme)])
        > 1
    )
    assert np.mean([t._.head_prob for t in nlp(TEXT)]) < before
