"""Learning from frames that were projected from English, and that miss many predicates."""

import pytest
import spacy
from spacy.tokens import Doc

from spacy_graphdep._annotations.senses import has_borrowed_senses
from spacy_graphdep._cli import run
from spacy_graphdep._formats.docs import to_doc
from spacy_graphdep._formats.joining import as_lesson, join_roles
from spacy_graphdep._pipeline.fine_tuning import Snapshot
from tests import projected, tiny
from tests.annotations.test_triples import given_doc
from tests.formats.samples import read, write

SMALL = [f"--set=components.tok2vec.model.{each}" for each in ("width=32", "rows=200", "depth=1")]


def lessons():
    listed = read(projected.roles(), stand_off=True)
    return list(map(as_lesson, join_roles(listed, read(projected.treebank()))))


@pytest.fixture(scope="module", params=["default", "linear"])
def nlp(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("projected")
    treebank, frames = folder / "pt.conllu", folder / "frames.xml"
    treebank.write_text(write(lessons(), "conllu"), "utf-8")
    frames.write_text(projected.FRAME_FILE)
    line = ["train", treebank, treebank, "--lang=pt", "--frames", frames, "--output", folder]
    line += ["--preset", request.param, *SMALL * (request.param == "default")]
    line += ["--set=training.max_steps=80", "--set=training.eval_frequency=80"]
    assert run(list(map(str, line))) == 0
    return spacy.load(folder / "model-best")


def test_every_verb_is_a_predicate_and_no_other_word(nlp):
    for place, name, verb in projected.SENTENCES[::5]:
        (frame,) = nlp(f"{name} {verb} no {place}.")._.frames
        assert frame.predicate.text == verb
        assert [(a.role, a.span.text) for a in frame.arguments] == [
            ("A0", name),
            ("AM-LOC", f"no {place}"),
        ]


def test_a_seen_verb_has_its_english_sense_and_an_unseen_one_none(nlp):
    (sings,), (swims,) = (nlp(f"Rui {verb} no barco.")._.frames for verb in ("canta", "nada"))
    assert (sings.sense, sings.definition) == ("sing.01", "to sing")
    assert sings.arguments[0].description == "the one who does"
    assert (swims.sense, swims.definition) == ("", None)
    doc = nlp("Rui canta no barco.")
    twin = Doc(nlp.vocab, ["Rui", "render", "no", "barco", "."]).from_array(
        ["POS", "HEAD", "DEP"], doc.to_array(["POS", "HEAD", "DEP"])
    )
    twin.tensor, twin[1].lemma_ = doc.tensor, "render"
    assert [frame.sense for frame in nlp.get_pipe("graphdep_predicates")(twin)._.frames] == [""]


def test_a_languages_own_senses_are_not_borrowed():
    vocab, sentences = spacy.blank("pt").vocab, lessons()
    assert has_borrowed_senses([to_doc(vocab, sentences)])
    for each in sentences:
        each.frames = [frame._replace(sense=f"{each.lemmas[1]}.01") for frame in each.frames]
    assert not has_borrowed_senses([to_doc(vocab, sentences)])
    assert not has_borrowed_senses(eg.reference for eg in tiny.examples(spacy.blank("xx").vocab))


def test_a_japanese_pipeline_rehearses_without_spacys_tokenizer():
    nlp = spacy.blank("ja", config={"nlp": {"tokenizer": {"@tokenizers": "graphdep.Segmenter.v1"}}})
    assert Snapshot(nlp)._nlp.lang == "ja"


@pytest.mark.parametrize(
    ("lang", "tree", "relation", "negated"),
    [
        (
            "pt",
            "Ana/nsubj/queixa se/expl/queixa/PRP/se/Case=Acc queixa/ROOT//VBZ",
            "se queixa",
            False,
        ),
        ("zh", "猫/nsubj/来 来/ROOT//VB ない/aux/来/VB/ない/Polarity=Neg", "来ない", True),
    ],
)
def test_a_clitic_and_a_negative_auxiliary_in_a_triple(lang, tree, relation, negated):
    (triple,) = given_doc(tree, lang=lang)._.triples
    assert (triple.relation, triple.negated) == (relation, negated)
