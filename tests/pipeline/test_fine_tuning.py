"""spaCy's protocol for trained components: going on, new labels, rehearsal and label data."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import spacy
from spacy.cli.init_pipeline import _init_labels
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import fix_random_seed

import spacy_graphdep
from spacy_graphdep import GraphdepError, set_frames
from spacy_graphdep._annotations.brackets import Bracket
from spacy_graphdep._annotations.constituents import TreeRecord, write_trees
from tests import phrases, tiny

RELEASE = Path(__file__).parents[1] / "releases" / "format-1"
LABELS = {
    "graphdep_parser": "nsubj:new",
    "graphdep_predicates": "hunt.77",
    "graphdep_srl": "ARG-NEW",
    "graphdep_constituency": "NEWP",
}
TEXTS = [tiny.TEXT, "My sister put the old keys in a drawer, and then she forgot about them."]


@pytest.fixture(params=["bundled", "linear"])
def nlp(request, tmp_path):
    if request.param == "bundled":
        return spacy_graphdep.load("en")
    shutil.unpack_archive(RELEASE / "linear.tar.xz", tmp_path / "linear")
    return spacy.load(tmp_path / "linear")


def said(nlp, texts=TEXTS):
    return [(tiny.analysis(doc), phrases.trees_of(doc)) for doc in nlp.pipe(texts)]


def with_new_labels(vocab):
    doc = Doc(
        vocab,
        words=["Owls", "hunt", "."],
        lemmas=["owl", "hunt", "."],
        pos=["NOUN", "VERB", "PUNCT"],
        tags=["NEW", "VBP", "."],
        morphs=["Bird=Yes", "_", "_"],
        heads=[1, 1, 1],
        deps=["nsubj:new", "ROOT", "punct"],
    )
    arguments = [{"role": "ARG-NEW", "head": 0}]
    set_frames(doc, [{"predicate": 1, "sense": "hunt.77", "arguments": arguments}])
    write_trees(doc, [TreeRecord(0, 3, [Bracket("S", 0, 3), Bracket("NEWP", 0, 2)])])
    return Example(tiny.bare(doc), doc)


def test_the_usual_loop_learns_new_labels_and_saves_them(nlp, tmp_path):
    optimizer, example = nlp.resume_training(), with_new_labels(nlp.vocab)
    assert optimizer.learn_rate > 0
    nlp.update(tiny.examples(nlp.vocab)[:1], sgd=optimizer)  # so there are moments to outgrow
    for _ in range(80):
        nlp.update([example], sgd=optimizer)
    nlp.to_disk(tmp_path / "tuned")
    for pipeline in (nlp, spacy.load(tmp_path / "tuned")):
        doc = pipeline(tiny.bare(example.reference).text)
        assert (doc[0].tag_, doc[0].dep_) == ("NEW", "nsubj:new")
        assert (1, "hunt.77", [("ARG-NEW", 0)]) in tiny.frames_of(doc)
        assert "(NEWP" in phrases.trees_of(doc)[0]
        if "morphologizer" in nlp.pipe_names:
            assert str(doc[0].morph) == "Bird=Yes"


def test_the_encoder_learns_the_same_with_its_last_listeners_disabled():
    def gradients(leave_out):
        fix_random_seed(0)
        nlp = tiny.train(tiny.pipeline(), steps=0)
        for name in tiny.COMPONENTS[-2:]:
            leave_out(nlp, name)
        nlp.update(tiny.examples(nlp.vocab), sgd=False)
        nodes = nlp.get_pipe("tok2vec").model.walk()
        return np.concatenate([[], *(n.get_grad(p).ravel() for n in nodes for p in n.grad_names)])

    disabled, removed = gradients(Language.disable_pipe), gradients(Language.remove_pipe)
    assert removed.any() and disabled == pytest.approx(removed)


def test_added_labels_change_no_analysis(nlp, tmp_path):
    before = said(nlp)
    for name, label in LABELS.items():
        pipe = nlp.get_pipe(name)
        assert [pipe.add_label(label), pipe.add_label(label)] == [1, 0] and label in pipe.labels
    parser = nlp.get_pipe("graphdep_parser")
    assert [parser.add_label(("NOUN", "NEW")), parser.add_label(("NOUN", "NEW"))] == [1, 0]
    nlp.to_disk(tmp_path / "wider")
    assert said(nlp) == said(spacy.load(tmp_path / "wider")) == before


@pytest.mark.parametrize("label", [3, "", ("NOUNISH", "X"), ("NOUN",)])
def test_a_bad_label_is_refused(tiny_nlp, label):
    with pytest.raises(GraphdepError):
        tiny_nlp.get_pipe("graphdep_parser").add_label(label)


def test_rehearsal_brings_back_what_tuning_spoilt():
    nlp = tiny.train(tiny.pipeline())
    raw = [Example.from_dict(nlp.make_doc(tiny.TEXT), {})]
    with pytest.raises(GraphdepError, match="resume_training"):
        nlp.get_pipe("graphdep_parser").rehearse(raw)
    before, optimizer = tiny.analysis(nlp(tiny.TEXT)), nlp.resume_training()
    for _ in range(25):
        nlp.update([with_new_labels(nlp.vocab)], sgd=optimizer)
    assert tiny.analysis(nlp(tiny.TEXT)) != before
    losses = {}
    for _ in range(100):
        nlp.rehearse(raw, sgd=optimizer, losses=losses)
    assert set(tiny.COMPONENTS) <= set(losses) and not raw[0].predicted.has_annotation("DEP")
    assert tiny.analysis(nlp(tiny.TEXT)) == before


def test_every_preset_rehearses(nlp):
    optimizer = nlp.resume_training()
    losses = nlp.rehearse([Example.from_dict(nlp.make_doc(TEXTS[1]), {})], sgd=optimizer)
    assert all(losses[name] > 0 for name in LABELS)


def test_rehearsal_goes_on_after_a_label_is_added():
    nlp = tiny.train(tiny.pipeline(["graphdep_parser"]), steps=2)
    optimizer = nlp.resume_training()
    parser = nlp.get_pipe("graphdep_parser")
    parser.add_label("nsubj:new")
    before = parser.model.get_ref("labels").get_param("W").copy()
    for _ in range(12):  # spaCy steps only the component that it happens to ask last
        nlp.rehearse([Example.from_dict(nlp.make_doc(tiny.TEXT), {})], sgd=optimizer)
    assert (parser.model.get_ref("labels").get_param("W") != before).any()


def test_label_data_initialises_another_pipeline(nlp, tmp_path):
    _init_labels(nlp, tmp_path)  # what `spacy init labels` writes with
    fresh = tiny.pipeline(list(LABELS))
    for name in LABELS:
        labels = json.loads((tmp_path / f"{name}.json").read_text())
        fresh.config["initialize"]["components"][name] = {"labels": labels}
    fresh.get_pipe("graphdep_srl").add_label("ARG-EARLY")
    fresh.initialize(lambda: tiny.examples(fresh.vocab)[1:2])
    for name in LABELS:
        assert set(nlp.get_pipe(name).labels) <= set(fresh.get_pipe(name).labels)
    assert "ARG-EARLY" in fresh.get_pipe("graphdep_srl").labels
    tags = (set(map(tuple, each.get_pipe("graphdep_parser").cfg["tags"])) for each in (nlp, fresh))
    assert set.issubset(*tags)


def test_get_loss_says_what_to_call(tiny_nlp):
    with pytest.raises(GraphdepError, match="update with sgd=None"):
        tiny_nlp.get_pipe("graphdep_parser").get_loss([], None)


@pytest.mark.parametrize("copies", [1, 300])  # the second is parsed in sections
def test_no_sentence_starts_inside_an_entity(copies):
    nlp, text = spacy_graphdep.load("en"), "We saw Panic! At The Disco played well. " * copies
    assert any(sentence.text.endswith("Panic!") for sentence in nlp(text * 2).sents)
    ruler = nlp.add_pipe("entity_ruler", first=True)
    ruler.add_patterns([{"label": "BAND", "pattern": "Panic! At The Disco"}])
    doc = nlp(text * 2)
    assert len(doc.ents) == 2 * copies and all(len(list(ent.sents)) == 1 for ent in doc.ents)
    assert not any(token.is_sent_start for ent in doc.ents for token in ent[1:])
