"""spaCy's protocol, and checked loading, for the components that give lemmas and features."""

import json
import shutil
from pathlib import Path

import pytest
import spacy
from spacy.cli.init_pipeline import _init_labels
from spacy.training import Example

import spacy_graphdep
from spacy_graphdep import GraphdepError
from tests import tiny

RELEASE = Path(__file__).parents[1] / "releases" / "format-1"
FACTORIES = ["graphdep_morphologizer", "graphdep_lemmatizer"]
TEXT = "Kine gave Mira a loaf ."
LESSON = {
    "lemmas": ["cow", "gift", "Mira", "a", "loaf", "."],
    "morphs": ["Herd=Yes", "", "", "", "", ""],
    "pos": ["NOUN", "VERB", "PROPN", "DET", "NOUN", "PUNCT"],
}


def untrained(preset):
    if preset == "default":
        return tiny.pipeline(FACTORIES)
    nlp = spacy.blank("en")
    nlp.add_pipe("graphdep_lexical")
    return nlp


@pytest.fixture(params=["default", "linear", "released default", "released linear"])
def nlp(request, tmp_path):
    if not request.param.startswith("released"):
        return tiny.train(untrained(request.param))
    shutil.unpack_archive(RELEASE / f"{request.param.split()[1]}.tar.xz", tmp_path / "old")
    others = ["graphdep_parser", "graphdep_predicates", "graphdep_srl", "graphdep_constituency"]
    return spacy.load(tmp_path / "old", exclude=others)


def said(nlp, text=tiny.TEXT):
    return [(token.lemma_, str(token.morph)) for token in nlp(text)]


def lemmatizer(nlp):
    return nlp.pipeline[-1][1]


def tuned(nlp, steps=60):
    optimizer = nlp.resume_training()
    optimizer.learn_rate = 0.01
    for _ in range(steps):
        nlp.update([Example.from_dict(nlp.make_doc(TEXT), LESSON)], sgd=optimizer)
    return optimizer


def test_updates_teach_new_lemmas_and_features(nlp, tmp_path):
    assert said(nlp, TEXT)[0][0] != "cow"
    tuned(nlp)
    nlp.to_disk(tmp_path / "tuned")
    for pipeline in (nlp, spacy.load(tmp_path / "tuned")):
        found = said(pipeline, TEXT)
        assert [lemma for lemma, _ in found] == LESSON["lemmas"] and found[0][1] == "Herd=Yes"


def test_added_labels_change_no_analysis(nlp, tmp_path):
    before, pipe = said(nlp, TEXT), lemmatizer(nlp)
    labels = [("kine", "cow")] + ["Herd=Yes|Case=Nom"] * (pipe.name == "graphdep_lexical")
    for label in labels:
        assert [pipe.add_label(label), pipe.add_label(label)] == [1, 0]
    assert ("Case=Nom|Herd=Yes" in pipe.labels) == (len(labels) == 2)
    nlp.to_disk(tmp_path / "wider")
    assert said(nlp, TEXT) == said(spacy.load(tmp_path / "wider"), TEXT) == before


@pytest.mark.parametrize("preset", ["default", "linear"])
@pytest.mark.parametrize("label", [3, "", "cow", ("kine",), ("kine", ""), ("kine", 3)])
def test_a_bad_label_is_refused(preset, label):
    with pytest.raises(GraphdepError, match=r"\(form, lemma\) pair"):
        lemmatizer(untrained(preset)).add_label(label)


def test_rehearsal_brings_back_what_tuning_spoilt(nlp):
    before = said(nlp, TEXT)
    optimizer = tuned(nlp, 25)
    assert said(nlp, TEXT) != before
    for _ in range(120):
        nlp.rehearse([Example.from_dict(nlp.make_doc(TEXT), {})], sgd=optimizer)
    assert said(nlp, TEXT) == before


def test_label_data_initialises_another_pipeline(nlp, tmp_path):
    pipe = lemmatizer(nlp)
    pipe.add_label(("kine", "cow"))
    _init_labels(nlp, tmp_path)  # what `spacy init labels` writes with
    fresh = untrained("linear" if pipe.name == "graphdep_lexical" else "default")
    other, labels = lemmatizer(fresh), json.loads((tmp_path / f"{pipe.name}.json").read_text())
    fresh.config["initialize"]["components"][other.name] = {"labels": labels}
    assert [other.add_label(("geese", "goose")), other.add_label(("geese", "goose"))] == [1, 0]
    fresh.initialize(lambda: tiny.examples(fresh.vocab)[1:2])
    pairs = [("kine", "cow"), ("geese", "goose"), ("oxen", "ox")]
    assert list(map(other.add_label, pairs)) == [0, 0, 1]
    assert len(said(fresh)) == 12


@pytest.mark.parametrize("preset", ["default", "linear"])
def test_bad_label_data_is_refused(preset):
    nlp = untrained(preset)
    with pytest.raises(GraphdepError, match="label_data"):
        lemmatizer(nlp).initialize(lambda: tiny.examples(nlp.vocab), labels=["cow"])


def test_a_fitted_lexical_tagger_learns_only_from_other_data():
    nlp = tiny.train(untrained("linear"), steps=0)
    fitted = lemmatizer(nlp).to_bytes(exclude=["vocab"])
    assert nlp.update(tiny.examples(nlp.vocab)) == {"graphdep_lexical": 0}
    assert lemmatizer(nlp).to_bytes(exclude=["vocab"]) == fitted
    for _ in range(30):
        nlp.update([Example.from_dict(nlp.make_doc(TEXT), LESSON)])
    assert said(nlp, TEXT)[0] == ("cow", "Herd=Yes")


@pytest.mark.parametrize("damage", [None, b"", b"{}", b"\x80", b"\x93\x01"])
def test_a_missing_or_damaged_file_is_refused_at_load(tmp_path, damage):
    shutil.unpack_archive(RELEASE / "default.tar.xz", tmp_path)
    nlp = spacy.load(tmp_path)
    files = [*(tmp_path / "lemmatizer").iterdir(), *(tmp_path / "morphologizer").iterdir()]
    assert len(files) == 5
    for file in files:
        whole, name = file.read_bytes(), file.parent.name
        file.unlink() if damage is None else file.write_bytes(damage)
        settings = nlp.config.interpolate()["components"][name]
        pipe = nlp.create_pipe(settings.pop("factory"), name, config=settings)
        with pytest.raises(GraphdepError, match=f"'{name}' in .*damaged") as error:
            pipe.from_disk(file.parent, exclude=["vocab"])
        assert "\n" not in str(error.value)
        file.write_bytes(whole)


def test_a_model_without_its_trees_says_so(tmp_path):
    shutil.unpack_archive(RELEASE / "default.tar.xz", tmp_path)
    (tmp_path / "lemmatizer" / "trees").unlink()
    with pytest.raises(GraphdepError, match="file 'trees' is missing"):
        spacy_graphdep.load(tmp_path)
