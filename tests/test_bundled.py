"""The bundled English pipeline, as a user meets it."""

import json
import unicodedata

import pytest
import spacy
from spacy.tokens import DocBin

import spacy_graphdep
from spacy_graphdep._models.numerics import simd
from spacy_graphdep._models.words import plain_form
from spacy_graphdep._training.corpus import make_corpus
from tests import phrases, tiny


@pytest.fixture(scope="module")
def nlp():
    return spacy_graphdep.load("en")


def test_who_did_what_to_whom(nlp):
    doc = nlp("The committee gave Maria a prize last week.")
    gave = doc[2]
    assert (gave.pos_, gave.tag_, gave.dep_, gave.lemma_) == ("VERB", "VBD", "ROOT", "give")
    assert gave.morph.get("Tense") == ["Past"] and gave._.head_prob > 0.9
    frame = gave._.frame
    assert (frame.sense, frame.definition) == ("give.01", "transfer")
    assert [(arg.role, arg.span.text) for arg in frame.arguments] == [
        ("ARG0", "The committee"),
        ("ARG2", "Maria"),
        ("ARG1", "a prize"),
        ("ARGM-TMP", "last week"),
    ]
    assert frame.arguments[0].description == "giver"


def test_constituents_and_leaving_them_out(nlp):
    text = "The committee gave Maria a prize."
    assert phrases.trees_of(nlp(text)) == [
        "(S (NP (DT The) (NN committee)) "
        "(VP (VBD gave) (NP (NNP Maria)) (NP (DT a) (NN prize))) (. .))"
    ]
    doc = spacy_graphdep.load("en", exclude=[phrases.NAME])(text)
    assert doc[:]._.constituency is None and tiny.analysis(doc) == tiny.analysis(nlp(text))


def test_entities_and_supersenses_wait_until_they_are_enabled(nlp):
    text = "Maria Lopez sold her horse in Madrid."
    assert not nlp(text).ents
    full = spacy_graphdep.load("en")
    for name in ("graphdep_entities", "graphdep_supersenses"):
        full.enable_pipe(name)
    doc = full(text)
    assert [(e.text, e.label_) for e in doc.ents] == [("Maria Lopez", "PERSON"), ("Madrid", "LOC")]
    assert doc[4]._.supersense == "noun.animal" and tiny.analysis(doc) == tiny.analysis(nlp(text))


def test_noun_chunks_after_reloading(nlp):
    saved = DocBin(docs=[nlp("My sister put the old keys in a drawer.")]).to_bytes()
    (doc,) = DocBin().from_bytes(saved).get_docs(spacy_graphdep.load("en").vocab)
    assert [chunk.text for chunk in doc.noun_chunks] == ["My sister", "the old keys", "a drawer"]


def test_an_unseen_predicate_takes_its_roleset_from_the_frame_files():
    nlp = spacy_graphdep.load("en", config={"components.graphdep_predicates.identify": False})
    doc = nlp.make_doc("The demolition of the tower began.")
    spacy_graphdep.set_frames(doc, [{"predicate": 1}])
    assert [frame.sense for frame in nlp(doc)._.frames] == ["demolish.01"]


def test_typography_changes_nothing(nlp):
    text = "\"I didn't like Zoë's café,\" she said. They'd sautéed it in the café."
    fancy = unicodedata.normalize(
        "NFD", text.replace("'", "’").replace('"', "“", 1).replace('"', "”")
    )
    doc = nlp(fancy)
    assert doc.text == fancy and plain_form(fancy) == text
    assert tiny.analysis(doc) == tiny.analysis(nlp(text))


def test_docs_of_different_vocabularies_in_one_stream(nlp):
    texts = ["Zebras galloped.", "She was jumping fences."]
    docs = nlp.pipe(spacy.blank("en")(text) for text in texts)
    assert list(map(tiny.analysis, docs)) == list(map(tiny.analysis, nlp.pipe(texts)))


def test_awkward_texts(nlp, cases_dir):
    for line in (cases_dir / "texts.jsonl").read_text(encoding="utf-8").splitlines():
        case = json.loads(line)
        doc = nlp(case["text"])
        assert doc.text == case["text"]
        tiny.assert_well_formed(doc)
        phrases.assert_covered(doc)
        senses = {frame.predicate.text: frame.sense for frame in doc._.frames}
        assert case.get("senses", {}).items() <= senses.items()
        found = [[f.predicate.text, a.role, a.span.text] for f in doc._.frames for a in f.arguments]
        assert [argument for argument in case.get("arguments", []) if argument not in found] == []


@pytest.mark.parametrize("name", simd.INSTRUCTION_SETS[1:])
def test_integer_products_give_the_portable_result(nlp, name):
    text = f"{tiny.TEXT} My sister put the old keys in a drawer, and forgot them."
    with simd.instruction_set("portable"):
        expected = nlp(text)
    with simd.instruction_set(name):
        doc = nlp(text)
    assert 0 < abs(doc.tensor - expected.tensor).mean() < 0.01
    assert tiny.analysis(doc) == tiny.analysis(expected)
    assert tiny.scores_of(doc) == pytest.approx(tiny.scores_of(expected), abs=0.05)


def test_accuracy_is_what_the_meta_says(nlp, data_dir):
    scores = nlp.evaluate(make_corpus(data_dir / "en_ewt" / "dev.conllu")(nlp))
    for name, least in {"dep_las": 0.87, "srl_f": 0.81, "lemma_acc": 0.95}.items():
        assert least < scores[name] == pytest.approx(nlp.meta["performance"][name], abs=0.005)


def test_size_and_credits(nlp):
    assert sum(file.stat().st_size for file in nlp.path.rglob("*") if file.is_file()) < 25e6
    assert nlp.meta["license"] == "CC BY-SA 4.0"
    assert all(source["author"] for source in nlp.meta["sources"])
    credits = " ".join(source["name"] for source in nlp.meta["sources"])
    names = "EWT", "PropBank", "GUM", "MASC", "SemCor", "NER", "Wikipedia", "NTREX", "mpnet"
    assert all(name in credits for name in names) and "unknown" not in str(nlp.meta["sources"])
