"""Entities and supersenses through the formats."""

import json
from dataclasses import replace
from xml.etree import ElementTree

import pytest
import spacy
from spacy.tokens import Doc, DocBin, Span
from spacy.vocab import Vocab

from spacy_graphdep import GraphdepError
from spacy_graphdep._formats.contractions import contracted, expanded
from spacy_graphdep._formats.from_docs import from_doc
from spacy_graphdep._formats.sentence import Multiword, Sentence
from spacy_graphdep._formats.stretches import (
    ENTITY,
    SUPERSENSE,
    mark_faults,
    marked_throughout,
    read_stretches,
    with_stretches,
)
from spacy_graphdep._training.corpus import make_corpus

from .samples import read, write

WORDS = ["Ada", "Lee", "took", "off", "for", "Oslo"]
ENTITIES = [(0, 2, "PERSON"), (5, 6, "LOC")]
SENSES = [(0, 2, "noun.person"), (2, 4, "verb.motion")]
UNKNOWN = [(0, 6, "?")]
BARE = Sentence.from_words(WORDS)
BOTH = with_stretches(with_stretches(BARE, SUPERSENSE, SENSES), ENTITY, ENTITIES)
each_layer = pytest.mark.parametrize("key", [ENTITY, SUPERSENSE])


def file_of(key, layers, opening=()):
    """None stands for a sentence without marks."""
    sentences = [BARE if each is None else with_stretches(BARE, key, each) for each in layers]
    return [replace(sentences[0], comments=opening), *sentences[1:]]


def meaning(sentences, key):
    return [read_stretches(sentence, key) for sentence in marked_throughout(sentences, key)]


@each_layer
@pytest.mark.parametrize("opening", [(), ("# newdoc",)])
@pytest.mark.parametrize(
    ("layers", "expected"),
    [
        ([None, ENTITIES], [[], ENTITIES]),
        ([None, ENTITIES, []], [UNKNOWN, ENTITIES, []]),
        ([UNKNOWN, [(0, 2, "PERSON"), (4, 6, "?")]], [UNKNOWN, [(0, 2, "PERSON"), (4, 6, "?")]]),
        ([UNKNOWN, None, ENTITIES], [UNKNOWN, [], ENTITIES]),
        ([[], []], [[], []]),
        ([None, None], [None, None]),
    ],
)
def test_none_and_unannotated_stay_apart_in_every_format(key, opening, layers, expected):
    sentences = file_of(key, layers, opening)
    for format in ("spacy", "json", "up", "spacy", "conllu"):
        sentences = read(write(sentences, format), format)
        assert meaning(sentences, key) == expected, format


def test_a_docbin_teaches_only_the_tokens_that_are_annotated(tmp_path):
    nlp = spacy.blank("en")
    tags = ["B-PERSON", "I-PERSON", "O", "O", None, None]
    docs = [Doc(nlp.vocab, WORDS), Doc(nlp.vocab, WORDS, ents=tags), Doc(nlp.vocab, WORDS)]
    docs[2][0]._.supersense = "noun.person"
    DocBin(docs=docs).to_disk(tmp_path / "some.spacy")
    (example,) = make_corpus(tmp_path / "some.spacy", max_sentences=1000)(nlp)
    assert example.get_aligned_ner() == [None] * 6 + ["B-PERSON", "L-PERSON", "O", "O"] + [None] * 8
    senses = [read_stretches(s, SUPERSENSE) for s in from_doc(example.reference)]
    assert senses == [UNKNOWN, UNKNOWN, [(0, 1, "noun.person")]]


def test_whitespace_and_sentence_ends_inside_entities():
    words = ["Ada", "\n", "Lee", "Oslo", "Bay"]
    doc = Doc(Vocab(), words, sent_starts=[True, False, False, False, True])
    doc.ents = [Span(doc, 0, 1, "PERSON"), Span(doc, 1, 3, "PERSON"), Span(doc, 3, 5, "LOC")]
    assert [read_stretches(sentence, ENTITY) for sentence in from_doc(doc)] == [
        [(0, 1, "PERSON"), (1, 2, "PERSON"), (2, 3, "LOC")],
        [(0, 1, "LOC")],
    ]


def test_json_lists_them_and_an_edited_list_holds():
    document = json.loads(write([BOTH], "json"))
    (record,) = document["sentences"]
    oslo = {"label": "LOC", "first": 6, "last": 6, "text": "Oslo", "start": 21, "end": 25}
    assert record["entities"][1] == oslo and record["supersenses"][1]["text"] == "took off"
    assert read(json.dumps(document)) == [BOTH] and "entities" not in write([BARE], "json")
    record["entities"] = [{"label": "ORG", "first": 2, "last": 3}]
    (edited,) = read(json.dumps(document))
    assert read_stretches(edited, ENTITY) == [(1, 3, "ORG")]
    assert read_stretches(edited, SUPERSENSE) == SENSES
    record["entities"].append({"label": "ORG", "first": 3, "last": 4})
    with pytest.raises(GraphdepError, match="'entities' overlap"):
        read(json.dumps(document))


def test_xml_and_ltml():
    sentences = [BOTH, *file_of(ENTITY, [[], UNKNOWN])]
    xml, ltml = (ElementTree.fromstring(write(sentences, f).encode()) for f in ("xml", "ltml"))

    def values(root, name):
        return " ".join(word.get(name, "-") for word in root.iter("word"))

    assert values(xml, "ne") == "B-PERSON I-PERSON - - - B-LOC" + " -" * 12
    assert values(ltml, "ne") == "B-PERSON E-PERSON O O O S-LOC" + " O" * 6 + " -" * 6
    senses = "noun.person noun.person verb.motion verb.motion" + " -" * 14
    assert values(xml, "wsd") == values(ltml, "wsd") == senses
    assert (ltml[0].get("ne"), ltml[0].get("wsd")) == ("y", "y")


def test_table_and_pictures():
    rows = [line.split() for line in write([BOTH], "table").splitlines()[2:5]]
    assert rows == [
        ["id", "word", "entity", "supersense"],
        ["1", "Ada", "B-PERSON", "B-noun.person"],
        ["2", "Lee", "I-PERSON", "I-noun.person"],
    ]
    page = write([with_stretches(BOTH, ENTITY, [(0, 2, "<i>"), (2, 6, "?")])], "html")
    assert page.count('class="span entities"><mark>Ada Lee</mark>') == 1 and "<i>" not in page
    assert page.count('class="span entities"') == 1 and "<mark>took off</mark>" in page


@each_layer
def test_contractions_keep_them(key):
    words = Sentence.from_words(["Banco", "de", "o", "Brasil", "ab", "re"])
    words.heads = (0, 4, 4, 1, 1, 1)
    words.multiwords = (Multiword(1, 3, "do"), Multiword(4, 6, "abre"))
    words = with_stretches(words, key, [(0, 2, "A"), (2, 4, "B"), (4, 6, "C")])
    merged = contracted(words)
    assert read_stretches(merged, key) == [(0, 2, "A"), (2, 3, "B"), (3, 5, "C")]
    spelt = expanded(with_stretches(merged, key, [(1, 3, "B")]), {"do": ["de", "o"]})
    assert read_stretches(spelt, key) == [(1, 4, "B")]


@pytest.mark.parametrize(
    ("cells", "faulty"),
    [
        ("NE=B-A NE=I-A NE=L-A NE=O NE=? NE=U-B Supersense=noun.act _", []),
        ("NE=I-A NE=I-A NE=I-B _ Supersense=E-x", [0, 2, 4]),
        ("NE= NE=B- NE=X-A NE=B NE=B-A|NE=B-B", [0, 1, 2, 3, 4]),
    ],
)
def test_faulty_marks(cells, faulty):
    assert [word for word, _ in mark_faults(cells.split())] == faulty
