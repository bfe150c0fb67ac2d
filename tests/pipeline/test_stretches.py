"""`graphdep_entities` and `graphdep_supersenses`."""

import numpy as np
import pytest
import spacy
from spacy.tokens import Doc, DocBin, Span
from spacy.training import Example
from thinc.api import fix_random_seed

from spacy_graphdep._annotations.supersenses import read_supersenses, write_supersenses
from spacy_graphdep._models.words import Words
from spacy_graphdep._pipeline.stretches.scorers import build_dense_stretches
from tests import tiny
from tests.models.test_gradients import assert_parameter_gradients, shake

NAMES = ["graphdep_entities", "graphdep_supersenses"]
TEXT = "Mira Lee took off for New York . Owls hunt ."
ENTITIES = [(0, 2, "PERSON"), (5, 7, "LOC")]
SENSES = [(0, 2, "noun.person"), (2, 4, "verb.motion"), (8, 9, "noun.animal"), (9, 10, "verb.act")]


def example(nlp, entities=ENTITIES, senses=SENSES):
    gold = nlp.make_doc(TEXT)
    if entities is not None:
        gold.ents = [Span(gold, *entity) for entity in entities]
    if senses is not None:
        write_supersenses(gold, senses)
    return Example(nlp.make_doc(TEXT), gold)


def pipeline(kind):
    if kind == "dense":
        return tiny.pipeline(NAMES)
    nlp = spacy.blank("en")
    for name in NAMES:
        nlp.add_pipe(name, config={"model": {"@architectures": "graphdep.SparseStretches.v1"}})
    return nlp


@pytest.fixture(scope="module", params=["dense", "sparse"])
def nlp(request):
    nlp = pipeline(request.param)
    # Unannotated copies outnumber the other, and must teach nothing.
    return tiny.train(nlp, [example(nlp), *[example(nlp, None, None)] * 3])


def entities(doc):
    return [(ent.start, ent.end, ent.label_) for ent in doc.ents]


def test_overfit_save_and_reload(nlp, tmp_path):
    nlp.to_disk(tmp_path)
    for doc in (nlp(TEXT), *list(spacy.load(tmp_path).pipe(["", " ", "Owls", TEXT]))[3:]):
        assert (entities(doc), read_supersenses(doc)) == (ENTITIES, SENSES)
        assert [token._.supersense for token in doc[2:5]] == ["verb.motion", "verb.motion", None]
    scores = nlp.evaluate([example(nlp), example(nlp, None, None)])
    assert scores["ents_f"] == scores["supersense_f"] == 1
    assert nlp.evaluate([example(nlp, senses=SENSES[:2])])["supersense_p"] == 0.5


def test_entities_that_are_set_are_kept(nlp):
    doc = nlp.make_doc(TEXT)
    doc.ents = [Span(doc, 1, 3, "BAND", kb_id="Q1")]
    found = entities(doc := nlp(doc))
    assert (1, 3, "BAND") in found and (5, 7, "LOC") in found
    assert [ent.kb_id_ for ent in doc.ents if ent.label_ == "BAND"] == ["Q1"]


def test_no_entity_crosses_a_sentence_but_one_may_hold_whitespace(nlp):
    doc = nlp.make_doc(TEXT)
    doc[6].is_sent_start = True
    assert not any(start < 6 < end for start, end, _ in entities(nlp(doc)))
    assert nlp(TEXT.replace("New York", "New\nYork")).ents[1].text == "New\nYork"


def test_supersenses_survive_merging_saving_and_joining(nlp):
    doc = nlp(TEXT)
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[:2])
    (saved,) = DocBin().from_bytes(DocBin(docs=[doc]).to_bytes()).get_docs(nlp.vocab)
    joined = Doc.from_docs([saved, doc], exclude=["tensor"])
    assert [token._.supersense for token in joined] == [token._.supersense for token in doc] * 2
    assert doc[0]._.supersense == "noun.person"


def test_setting_a_supersense():
    doc = spacy.blank("en")(TEXT)
    assert doc[0]._.supersense is None
    write_supersenses(doc, SENSES[:2])
    doc[1]._.supersense, doc[3]._.supersense = "noun.group", None
    assert read_supersenses(doc) == [
        (0, 1, "noun.person"),
        (1, 2, "noun.group"),
        (2, 3, "verb.motion"),
    ]


@pytest.mark.parametrize("kind", ["dense", "sparse"])
def test_a_new_label_is_learned(kind):
    nlp = pipeline(kind)
    tiny.train(nlp, [example(nlp)], steps=20)
    optimizer, more = nlp.resume_training(), [*ENTITIES, (8, 9, "BIRD")]
    for _ in range(40):
        nlp.update([example(nlp, more)], sgd=optimizer)
    assert entities(nlp(TEXT)) == more


@pytest.mark.parametrize("name", NAMES)
def test_the_default_config_works_on_a_blank_pipeline(name):
    nlp = spacy.blank("en")
    nlp.add_pipe(name)
    tiny.train(nlp, [example(nlp)], steps=15)
    assert entities(doc := nlp(TEXT)) == ENTITIES or read_supersenses(doc) == SENSES


def test_gradient():
    fix_random_seed(0)
    words = Words([spacy.blank("en")(TEXT)])
    encoder = spacy.registry.resolve({"model": tiny.ENCODER})["model"]
    model = build_dense_stretches(encoder, 8).initialize(X=words, Y=5)
    shake(model, 0.2)
    scores, backprop = model(words, True)
    backprop(weights := np.random.normal(size=scores.shape).astype("f"))
    assert_parameter_gradients(
        model,
        lambda: float((model(words, True)[0] * weights).sum()),
        {"affine.W", "affine.b", "spelling.E"},
    )
