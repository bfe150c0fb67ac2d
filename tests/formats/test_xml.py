from xml.etree import ElementTree

from hypothesis import example, given
from hypothesis import strategies as st

from spacy_graphdep._annotations.frames import ArgumentRecord, FrameRecord
from spacy_graphdep._formats.sentence import Sentence
from tests.formats import strategies
from tests.formats.samples import CONLLU, UP, read, write


def as_xml(sentences):
    return ElementTree.fromstring(write(sentences, "xml").encode())


def test_words_and_frames():
    sentence = as_xml(read(UP)).find("doc/para/sent")
    assert sentence.attrib == {"id": "0", "cont": "Renée wants to give up"}
    assert [word.get("parent") for word in sentence] == ["1", "-1", "3", "1", "3"]
    assert sentence[1].attrib == {
        **{"id": "1", "cont": "wants", "lemma": "want", "pos": "VBZ", "upos": "VERB"},
        **{"parent": "-1", "relate": "root", "sense": "want.01"},
    }
    assert [arg.attrib for arg in sentence[1]] == [
        {"id": "0", "type": "ARG0", "beg": "0", "end": "0", "head": "0", "cont": "Renée"},
        {"id": "1", "type": "ARG1", "beg": "2", "end": "4", "head": "3", "cont": "to give up"},
    ]
    assert [arg.get("type") for arg in sentence[3]] == ["ARG0"]


def test_documents_and_paragraphs():
    second = CONLLU.replace("# sent_id = notes-2", "# newpar\n# sent_id = notes-2")
    root = as_xml(read(CONLLU + second))
    ids = [[(p.get("id"), [s.get("id") for s in p]) for p in doc] for doc in root]
    assert ids == [[("0", ["0", "1"])], [("0", ["0"]), ("1", ["0"])]]
    assert len(as_xml([])) == 0


@given(st.text(st.characters(codec=None), min_size=1))
@example("<a b='\"'>&amp;]]>\t\r\n\x85")
@example("\0\x0b\x1b\ud800\ufffe\uffff😀")
def test_any_text_is_well_formed_and_comes_back(text):
    def is_allowed(code):
        in_ranges = 0x20 <= code < 0xD800 or 0xE000 <= code < 0xFFFE or code > 0xFFFF
        return in_ranges or code in (9, 10, 13)

    sentence = Sentence.from_words([f"a{text}"])
    sentence.frames = [
        FrameRecord(0, text, [ArgumentRecord(f"a{text}", 0, (0, 1))], definition=text)
    ]
    word = as_xml([sentence]).find(".//word")
    expected = "".join(c if is_allowed(ord(c)) else "\ufffd" for c in text)
    assert word.get("cont") == word[0].get("type") == word[0].get("cont") == f"a{expected}"
    assert word.get("sense") == word.get("definition") == expected


@given(strategies.sentences())
def test_any_sentence_is_written(sentence):
    words = as_xml([sentence]).findall(".//word")
    assert tuple(word.get("cont") for word in words) == sentence.forms
    assert tuple(int(word.get("parent")) + 1 for word in words) == tuple(sentence.heads)


def as_ltml(sentences):
    return ElementTree.fromstring(write(sentences, "ltml").encode())


def test_ltml_has_a_note_and_one_doc():
    note, doc = as_ltml(read(CONLLU * 2) + read(UP))
    assert (note.tag, doc.tag, [para.get("id") for para in doc]) == ("note", "doc", ["0", "1"])
    assert note.attrib == {
        **{"sent": "y", "word": "y", "pos": "y", "ne": "n"},
        **{"parser": "y", "wsd": "n", "srl": "y"},
    }
    words = [
        [e.attrib for e in root.iter("word")] for root in (doc, as_xml(read(CONLLU * 2) + read(UP)))
    ]
    assert words[0] == words[1]
    assert [element.tag for element in as_ltml([])] == ["note", "doc"]


def test_ltml_notes_only_what_every_word_has():
    named = Sentence.from_words(["Ada", "Lee", "King", "Oslo", "ran"])
    named.misc = ("NE=B-PER", "NE=I-PER", "NE=I-PER", "NE=B-LOC", "_")
    note, doc = as_ltml([*read(CONLLU), named])
    assert [note.get(layer) for layer in ("pos", "parser", "srl", "ne")] == ["n", "n", "n", "y"]
    tags = [word.get("ne") for word in doc.iter("word")]
    assert tags == ["O"] * 13 + ["B-PER", "I-PER", "E-PER", "S-LOC", "O"]
