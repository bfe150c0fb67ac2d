import numpy as np
import pytest
import spacy
from spacy.tokens import Doc
from spacy.training import Example

from spacy_graphdep import GraphdepError
from spacy_graphdep._pipeline.parser import sections
from tests import tiny

PARSER = "graphdep_parser"
CNN = {
    "@architectures": "spacy.HashEmbedCNN.v2",
    "width": 64,
    "depth": 2,
    "embed_size": 200,
    "window_size": 1,
    "maxout_pieces": 2,
    "subword_features": True,
    "pretrained_vectors": None,
}


def parser(**settings):
    return tiny.pipeline([PARSER], graphdep_parser=settings)


def reloaded(nlp, folder, **settings):
    nlp.to_disk(folder)
    return spacy.load(folder, config={"components": {PARSER: settings}})


@pytest.mark.parametrize(
    "settings",
    [
        {"order": "first", "tagging": "pipeline"},
        {"order": "grandchild", "label_k1": 4, "label_k2": 2},
        {"order": "third", "relabel": True, "max_heads": 3},
        {"tagging": "joint-context", "max_tags": 2, "max_heads": 3},
        {"projectivity": "spanning-tree", "order": "first"},
        {"projectivity": "spanning-tree"},
        {"loss": "perceptron"},
    ],
    ids=str,
)
def test_each_setting_overfits_crossing_arcs_included(settings, tmp_path):
    nlp = reloaded(tiny.train(parser(**settings)), tmp_path)
    for eg in tiny.examples(nlp.vocab):
        doc = nlp(eg.predicted)
        assert tiny.tree_of(doc) == tiny.tree_of(eg.reference)
        sentence = next(doc.sents)
        assert nlp.get_pipe(PARSER).kbest(sentence, 2)[0].heads == [t.head.i for t in sentence]


def test_projective_lifts_crossing_arcs_for_good():
    nlp = tiny.train(parser(projectivity="projective"))
    rent = nlp("A letter came today about rent .")[5]
    assert (rent.head.text, rent.dep_) == ("came", "nmod")


def test_spacys_own_encoder_serves():
    nlp = tiny.train(tiny.pipeline([PARSER], CNN), steps=100)
    assert nlp.evaluate(tiny.examples(nlp.vocab))["dep_las"] == 1


@pytest.mark.parametrize("kind", ["bigram", "arc", "sibling"])
def test_tag_aware_and_sibling_parts_are_learned_and_scored(kind):
    nlp = tiny.train(parser(), steps=8)
    pipe, doc = nlp.get_pipe(PARSER), nlp(tiny.TEXT)
    before = pipe.marginals(next(doc.sents))
    pipe.model.get_ref(kind).get_param("shapes")[...] = 0
    assert np.abs(pipe.marginals(next(doc.copy().sents)) - before).max() > 1e-4


def test_given_tags_are_kept_even_if_unknown(tiny_nlp, tmp_path):
    nlp = reloaded(tiny_nlp, tmp_path, tagging="given")
    doc = nlp(Doc(nlp.vocab, words=["Owls", "hunt", "."], tags=["VBP", "NEW", "."]))
    assert [t.tag_ for t in doc] == ["VBP", "NEW", "."]
    assert doc[0].pos_ == "VERB"
    assert nlp.get_pipe(PARSER).kbest(doc, 1)[0].tags == [(t.pos_, t.tag_) for t in doc]
    with pytest.raises(GraphdepError, match="put a tagger"):
        nlp("Owls hunt .")


def test_keep_trees_only_tags(tiny_nlp, tmp_path):
    nlp = reloaded(tiny_nlp, tmp_path, keep_trees=True)
    words, heads = ["Owls", "hunt", "at", "night", "."], [2, 3, 4, 0, 4]
    deps = ["odd", "nsubj", "obj", "case", "ROOT"]
    doc = nlp(Doc(nlp.vocab, words=words, heads=heads, deps=deps))
    assert [(t.head.i, t.dep_) for t in doc] == list(zip(heads, deps))
    assert doc[1].pos_ == "VERB"


@pytest.mark.parametrize("starts", [[0], [0, 3], [0, 1, 2, 9]])
def test_preset_boundaries_are_honoured(tiny_nlp, starts):
    doc = tiny_nlp.make_doc(tiny.TEXT)
    for token in doc:
        token.is_sent_start = token.i in starts
    assert [sentence.start for sentence in tiny_nlp(doc).sents] == starts
    tiny.assert_well_formed(doc)


def test_a_boundary_set_on_whitespace_stays_there(tiny_nlp):
    doc = tiny_nlp.make_doc("Owls hunt \n at night")
    for token in doc:
        token.is_sent_start = token.i in (0, 2)
    assert [sentence.start for sentence in tiny_nlp(doc).sents] == [0, 2]


def test_whitespace_disturbs_nothing_and_a_blank_line_ends_a_sentence(tiny_nlp):
    def words(doc):
        return [(t.text, t.tag_, t.head.text, t.dep_) for t in doc if not t.is_space]

    spaced = tiny_nlp(" \t" + tiny.TEXT.replace(" ", " \n "))
    tiny.assert_well_formed(spaced)
    assert words(spaced) == words(tiny_nlp(tiny.TEXT))
    assert [s.text for s in tiny_nlp("Owls hunt\r\n\r\nat night").sents][-1] == "at night"


def test_a_long_sentence_is_cut_and_joined(tiny_nlp, tmp_path):
    nlp = reloaded(tiny_nlp, tmp_path, max_length=8)
    words = tiny.TEXT.split() * 4
    doc = nlp(Doc(nlp.vocab, words=words, sent_starts=[True] + [False] * (len(words) - 1)))
    tiny.assert_well_formed(doc)
    assert len(list(doc.sents)) == 1
    pipe = nlp.get_pipe(PARSER)
    np.testing.assert_allclose(pipe.marginals(doc).sum(axis=1), 1, atol=1e-3)
    assert pipe.kbest(doc, 3)[0].heads == [t.head.i for t in doc]


@pytest.mark.parametrize("one_sentence", [False, True])
def test_a_long_doc_is_searched_in_sections(tiny_nlp, tmp_path, monkeypatch, one_sentence):
    nlp = reloaded(tiny_nlp, tmp_path, max_length=8)

    def parse():
        doc = nlp.make_doc(" \n ".join([tiny.TEXT] * 6))
        for token in doc[1:] if one_sentence else ():
            token.is_sent_start = False
        return nlp(doc)

    whole = parse()
    monkeypatch.setattr(sections, "BATCH_WORDS", 20)
    doc = parse()
    tiny.assert_well_formed(doc)
    assert [s.start for s in doc.sents] == [s.start for s in whole.sents]
    if not one_sentence:
        assert tiny.analysis(doc) == tiny.analysis(whole)
        for sentence in doc.sents:
            (best,) = nlp.get_pipe(PARSER).kbest(sentence, 1)
            assert best.heads == [t.head.i - sentence.start for t in sentence]


def gradients(nlp, example):
    pipe = nlp.get_pipe(PARSER)
    loss = pipe.update([example])[PARSER]
    nodes = pipe.model.walk()
    return loss, [n.get_grad(p) for n in nodes for p in n.param_names if n.has_grad(p)]


def test_missing_and_unaligned_gold_give_no_signal():
    nlp = tiny.train(tiny.pipeline([PARSER], shared=False), steps=1)
    unannotated = Example.from_dict(nlp.make_doc("Owls hunt at night"), {})
    gold = tiny.gold_doc(nlp.vocab, tiny.SENTENCES[1])
    unaligned = Example(Doc(nlp.vocab, words=["Ow", "lshu", "nta", "tnig", "ht."]), gold)
    for example in (unannotated, unaligned):
        loss, grads = gradients(nlp, example)
        assert loss == pytest.approx(0, abs=1e-4)
        assert grads and max(np.abs(grad).max() for grad in grads) < 1e-5


def test_partial_trees_and_other_tokens_are_learned_from():
    nlp = parser()
    words = ["Owls", "hunt", "at", "night", "."]
    halves = [
        {"heads": [1, 1, None, None, 1], "deps": ["nsubj", "ROOT", None, None, "punct"]},
        {"heads": [None, 1, 3, 1, None], "deps": [None, "ROOT", "case", "obl", None]},
    ]
    data = [Example.from_dict(Doc(nlp.vocab, words=words), half) for half in halves]
    split = Doc(nlp.vocab, words=["Owls", "hunt", "at", "ni", "ght", "."])
    data.append(Example(split, tiny.gold_doc(nlp.vocab, tiny.SENTENCES[1])))
    doc = tiny.train(nlp, data)(Doc(nlp.vocab, words=words))
    assert [(t.head.i, t.dep_) for t in doc] == [(t.head.i, t.dep_) for t in data[2].reference]


def test_a_cycle_in_gold_is_refused():
    nlp = parser()
    gold = Doc(nlp.vocab, words=["a", "b", "c"], heads=[1, 0, 2], deps=["x", "x", "ROOT"])
    with pytest.raises(GraphdepError, match="cycle"):
        nlp.initialize(lambda: [Example(tiny.bare(gold), gold)])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"order": "fourth"}, "Unknown order 'fourth': choose from first"),
        ({"tagging": "joint-context", "projectivity": "spanning-tree"}, "settles the tags first"),
        ({"label_k1": 1, "label_k2": 3}, "label_k2 <= label_k1"),
        ({"head_ratio": 2.0}, "from 0 to 1"),
    ],
)
def test_settings_that_cannot_work_are_refused(settings, message):
    with pytest.raises(GraphdepError, match=message):
        parser(**settings)
