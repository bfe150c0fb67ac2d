"""A word that a hyphen cuts at a line's end is one token, with the line break inside."""

import json

import pytest
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_graphdep._formats.docs import to_doc
from spacy_graphdep._formats.from_docs import from_doc
from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.writing import encode_sentences

DOC = Doc(Vocab(), ["A", "com-\r\nmittee"], [True, True])


def test_json_gives_the_word_as_it_stands():
    document = json.loads(b"".join(encode_sentences(from_doc(DOC), "json")))
    word = document["sentences"][0]["words"][1]
    assert word["text"] == document["text"][word["start"] : word["end"]] == DOC[1].text


@pytest.mark.parametrize("format", ["json", "conllu"])
def test_it_reads_back(format, tmp_path):
    (tmp_path / "file").write_bytes(b"".join(encode_sentences(from_doc(DOC), format)))
    (sentence,) = read_sentences(tmp_path / "file")
    assert sentence.forms == ("A", "com- mittee")
    assert to_doc(Vocab(), [sentence], exact=True).text == DOC.text
