import pytest
from thinc.api import Config

from spacy_graphdep import GraphdepError
from spacy_graphdep._training.lemma_lexicons import add_lemma_lexicons


def written(lemmas, lang="en", has_lemmas=True, by_default=True, **paths):
    components = {"mine": {"factory": "graphdep_lexical"}, "other": {"factory": "tagger"}}
    config = Config({"nlp": {"lang": lang}, "components": components, "paths": paths})
    add_lemma_lexicons(config, lemmas, has_lemmas, by_default)
    return config.interpolate().get("initialize", {}).get("components", {})


def test_lookups_are_the_default_where_there_are_any():
    pytest.importorskip("spacy_lookups_data")
    assert written(None) == written("lookups", by_default=False) == {"mine": {"lemmas": "lookups"}}
    assert written("none") == written(None, "la") == written(None, by_default=False) == {}
    with pytest.raises(GraphdepError, match="no lemmas for 'la'"):
        written("lookups", "la")


def test_a_file_is_checked_at_once_and_frames_are_shared(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (file := tmp_path / "words.tsv").write_text("geese\tgoose\n")
    expected = {"mine": {"lemmas": str(file.resolve()), "frames": "here"}}
    assert written("words.tsv", frames="here") == expected
    with pytest.raises(GraphdepError, match="needs a treebank that has lemmas"):
        written("words.tsv", has_lemmas=False)
    file.write_text("geese\n")
    with pytest.raises(GraphdepError, match="words.tsv:1"):
        written("words.tsv")
