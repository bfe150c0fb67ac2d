import json
import pickle

import numpy as np
import pytest
import spacy
from spacy.tokens import Doc, DocBin

from spacy_graphdep import GraphdepError
from spacy_graphdep._annotations.constituents import CONSTITUENTS_KEY
from spacy_graphdep._annotations.storage import read_layer, write_layer
from spacy_graphdep._decoders.transitions import LEFT, RIGHT
from spacy_graphdep._pipeline.constituency.dense import TEMPLATES
from tests import phrases, tiny
from tests.models.test_gradients import assert_parameter_gradients, shake
from tests.phrases import NAME, TREES, assert_covered, trees_of

SPARSE = {"@architectures": "graphdep.SparseActions.v1"}
DENSE = {"tok2vec": tiny.LISTENER, "rows": 300, "width": 32}
WITH_TREE = {**DENSE, "templates": [*TEMPLATES, "s0.dep s0.link s0.waiting", "next.link"]}
BOTH = {
    "@architectures": "graphdep.SumScorer.v1",
    "scorers": {"dense": {"@architectures": "graphdep.DenseActions.v1", **DENSE}, "sparse": SPARSE},
}


@pytest.fixture(scope="module")
def nlp():
    return phrases.trained(model=WITH_TREE, trees="predicted")


@pytest.mark.parametrize(
    ("model", "loss"),
    [(SPARSE, "early"), (SPARSE, "max-violation"), (DENSE, "max-violation"), (BOTH, "local")],
)
def test_each_scorer_and_loss_overfits_and_reloads(model, loss, tmp_path):
    phrases.trained(90 if model is DENSE else 45, model, loss=loss).to_disk(tmp_path)
    nlp = spacy.load(tmp_path)
    data = phrases.examples(nlp.vocab)
    assert [trees_of(nlp(eg.predicted.text)) for eg in data[:6]] == [[tree] for tree in TREES]
    assert nlp.evaluate(data)["bracket_f"] == 1


def test_the_default_config_trains_on_a_blank_pipeline():
    nlp = spacy.blank("en")
    nlp.add_pipe(NAME)
    with pytest.raises(GraphdepError, match="not trained"):
        nlp("Owls hunt")
    tiny.train(nlp, phrases.examples(nlp.vocab)[:6], steps=60)
    doc = nlp("Owls hunt at night .")
    assert " ".join(span.label_ for span in doc[:]._.constituency.spans()) == "S NP VP PP NP"


def test_it_initializes_without_examples():
    nlp = tiny.pipeline(["graphdep_parser", NAME])
    nlp.initialize()
    assert_covered(nlp(tiny.TEXT))


@pytest.mark.parametrize("loss", ["local", "max-violation"])
def test_gradient(loss):
    settings = {
        NAME: {"loss": loss, "beam": 3000, "beam_density": 0, "model": {"rows": 50, "width": 8}}
    }
    nlp = tiny.pipeline([NAME], {**tiny.ENCODER, "width": 32}, shared=False, **settings)
    data = phrases.examples(nlp.vocab)[5:6]
    nlp.initialize(lambda: data)
    pipe = nlp.get_pipe(NAME)
    shake(pipe.model)
    pipe.update(data)
    expected = {"affine.W", "feature_embed.E", "spelling.E"}
    assert_parameter_gradients(pipe.model, lambda: pipe.update(data)[NAME], expected)


def test_heads_come_from_dependencies_or_else_from_rules(tmp_path):
    def pp_joins(with_dependencies, **settings):
        nlp = spacy.blank("en")
        pipe = nlp.add_pipe(NAME, config={"model": SPARSE, **settings})
        data = phrases.examples(nlp.vocab)[1:2]
        for token in () if with_dependencies else data[0].reference:
            token.head, token.dep_ = token, ""
        nlp.initialize(lambda: data)
        return {kind for kind, label, _ in pipe.cfg["actions"] if label == "PP"}

    (tmp_path / "rules").write_text("* right\n")
    assert pp_joins(True) == {RIGHT} and pp_joins(False) == {LEFT}
    assert pp_joins(False, head_rules=str(tmp_path / "rules")) == {RIGHT}


def test_the_view(nlp):
    doc = nlp(tiny.TEXT)
    tree = list(doc.sents)[1]._.constituency
    assert (tree.label, tree.span.text) == ("S", "Owls hunt at night .")
    assert [child.label for child in tree.children] == ["NP", "VP", "."]
    assert [(span.label_, span.text) for span in tree.spans()][2:4] == [
        ("VP", "hunt at night"),
        ("PP", "at night"),
    ]
    assert str(doc[9:11]._.constituency) == "(PP (IN at) (NP (NN night)))"
    assert doc[1:3]._.constituency is doc[5:9]._.constituency is None
    assert tiny.bare(doc)[:]._.constituency is None


def test_trees_survive_what_frames_survive(nlp):
    doc, vocab = nlp(tiny.TEXT), spacy.blank("en").vocab
    copies = [
        *DocBin().from_bytes(DocBin(docs=[doc]).to_bytes()).get_docs(vocab),
        Doc(spacy.blank("en").vocab).from_bytes(doc.to_bytes()),
        Doc(spacy.blank("en").vocab).from_json(doc.to_json()),
        pickle.loads(pickle.dumps(doc)),
        doc.copy(),
        pickle.loads(pickle.dumps(nlp))(tiny.TEXT),
        *nlp.pipe([tiny.TEXT] * 3, n_process=2, batch_size=1),
    ]
    assert [trees_of(copy) for copy in copies] == [TREES[:2]] * len(copies)
    assert trees_of(Doc.from_docs([doc, nlp("Thanks .")])) == [*TREES[:2], TREES[5]]
    with nlp.memory_zone():
        assert trees_of(nlp(tiny.TEXT)) == TREES[:2]


def test_trees_follow_retokenisation(nlp):
    doc = nlp(tiny.TEXT)
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[:2], {"TAG": "NN"})
        retokenizer.split(doc[10], ["ni", "ght"], [(doc[10], 1), doc[8]], {"TAG": ["A", "B"]})
    first, second = trees_of(doc)
    assert first.startswith("(S (NP (NN The_baker)) (VP") and "(NP (A ni) (B ght))" in second
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[2:4])  # across two phrases
    assert_covered(doc)


def test_a_sourced_component_writes_its_labels_in_another_vocabulary(nlp, tmp_path):
    nlp.to_disk(tmp_path)
    source, other = spacy.load(tmp_path), spacy.blank("en")
    for name in source.pipe_names:
        other.add_pipe(name, source=source)
    assert trees_of(other(tiny.TEXT)) == TREES[:2]


def test_edited_spans_are_refused(nlp):
    doc = nlp(tiny.TEXT)
    write_layer(doc, CONSTITUENTS_KEY, read_layer(doc, CONSTITUENTS_KEY).entries(doc, 1))
    with pytest.raises(GraphdepError, match="was edited"):
        trees_of(doc)


def test_odd_texts_alone_and_in_a_batch(nlp):
    texts = ["", " \n", "Owls", " Owls \n hunt  at night . \n\n ", "a ( b ) c\\ :-) ((", tiny.TEXT]
    for text, doc in zip(texts, nlp.pipe(texts)):
        assert_covered(doc)
        assert not text or trees_of(doc) == trees_of(nlp(text))


def test_awkward_texts(nlp, cases_dir):
    for line in (cases_dir / "texts.jsonl").read_text(encoding="utf-8").splitlines():
        assert_covered(nlp(json.loads(line)["text"]))


@pytest.mark.parametrize("max_length", [200, 5000])
def test_a_sentence_of_2000_tokens(nlp, monkeypatch, max_length):
    monkeypatch.setattr(nlp.get_pipe(NAME), "max_length", max_length)
    words = np.random.default_rng(0).choice(tiny.TEXT.split(), 2000).tolist()
    doc = nlp(Doc(nlp.vocab, words=words, sent_starts=[True] + [False] * 1999))
    (sent,) = doc.sents
    assert [node.span.text for node in sent._.constituency.walk() if not node.children] == words
    assert str(sent._.constituency).count("(") > 2000


@pytest.mark.parametrize(
    "setting",
    [{"beam": 0}, {"beam_density": 2}, {"loss": "x"}, {"trees": "x"}, {"max_length": 1}],
)
def test_bad_settings_are_refused(setting):
    with pytest.raises(GraphdepError, match=next(iter(setting))):
        spacy.blank("en").add_pipe(NAME, config=setting)
