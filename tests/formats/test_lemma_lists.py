import gzip

import pytest

from spacy_graphdep import GraphdepError
from spacy_graphdep._formats import lemma_lists
from spacy_graphdep._formats.lemma_lists import read_lemma_list, read_lexicon

PAIRS = [("geese", "goose"), ("Häuser", "Haus")]


@pytest.mark.parametrize(
    "content",
    [
        "geese\tgoose\nHäuser\tHaus\n".encode(),
        "# a comment\r\ngeese\tgoose\t\r\n\r\nHäuser \t Haus".encode("utf-16"),
        "geese goose\nHäuser   Haus\n".encode("utf-8-sig"),
        'Form,Lemma\n"geese","goose"\nHäuser,Haus\n,\n'.encode(),
        "lemma;word\ngoose;geese\nHaus;Häuser\n".encode(),
        '{\n "geese": " goose",\n "Häuser": ["Haus"]\n}'.encode(),
        gzip.compress("geese\tgoose\nHäuser\tHaus\n".encode()),
    ],
    ids=["tabs", "windows", "spaces", "commas", "lemma first", "json", "gzip"],
)
def test_layouts(tmp_path, content):
    (tmp_path / "lexicon").write_bytes(content)
    assert read_lemma_list(tmp_path / "lexicon") == [(*pair, "") for pair in PAIRS]


def test_marks_are_words_too(tmp_path):
    (tmp_path / "lexicon").write_text('"\t"\tpunct\n#\t#\nsaw\tsee\tverb\n')
    assert read_lemma_list(tmp_path / "lexicon") == [
        ('"', '"', "punct"),
        ("#", "#", ""),
        ("saw", "see", "verb"),
    ]


@pytest.mark.parametrize(
    "content, message",
    [
        (b"", "has no lemmas"),
        (b"geese\tgoose\nmice\n", r"lexicon:2: 'mice' is no entry; write a form, a tab"),
        (b"geese\tgoose\n\tmouse\n", "lexicon:2"),
        (b"1\tGeese\tgoose\tNOUN\t_\n", "lexicon:1"),
        (b"H\xe4user\tHaus\n", "not valid UTF-8; save the lexicon as UTF-8"),
        (b'{"geese": "goose"', "not valid JSON"),
        (b"goose\tnoun\nsee\tverb\n", "parts of speech in place of its lemmas"),
        (b"NOUN\tgoose\tgeese\nVERB\tsee\tsaw\n", "parts of speech in place of its forms"),
        (b'["goose"]', "holds a list"),
        (b'{"noun": {"geese": "goose"}}', "lemma of 'noun' is no string"),
        (b"".join(b"go\tgo%d\n" % n for n in range(9)), "other way round"),
    ],
)
def test_a_malformed_lexicon_is_refused(tmp_path, content, message):
    (tmp_path / "lexicon").write_bytes(content)
    with pytest.raises(GraphdepError, match=message) as error:
        read_lemma_list(tmp_path / "lexicon")
    assert "\n" not in str(error.value)


def test_a_missing_lexicon_is_refused(tmp_path, monkeypatch):
    with pytest.raises(GraphdepError, match="no such file"):
        read_lexicon(tmp_path / "absent", None, "en")
    monkeypatch.setattr(lemma_lists, "lookup_tables", lambda lang: {})
    with pytest.raises(GraphdepError, match=r"pip install 'spacy-graphdep\[lemmas\]'"):
        read_lexicon("lookups", None, "en")


def test_lookup_tables_and_frame_files(tmp_path):
    pytest.importorskip("spacy_lookups_data")
    (tmp_path / "zap.xml").write_text(
        '<frameset><predicate lemma="zap"><roleset id="zap.01"><aliases><alias pos="v">zap</alias>'
        "</aliases></roleset></predicate></frameset>"
    )
    entries = set(read_lexicon("lookups", tmp_path, "en"))
    assert {("geese", "goose", "noun"), ("dig", "dig", "verb"), ("zap", "zap", "alias v")} < entries
    assert all(entry.pos for entry in entries)  # so only WordNet's tables
    with pytest.raises(GraphdepError, match="no lemmas for 'la', only for ca, .*en, "):
        read_lexicon("lookups", None, "la")
