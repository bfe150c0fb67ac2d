"""`iob` among the other formats."""

import pytest

from spacy_graphdep._formats.detection import detect_format
from spacy_graphdep._formats.sources import Source
from spacy_graphdep._formats.stretches import ENTITY, read_stretches

from .samples import read

SENTENCE = "Ada\tB-PER\nLee\tI-PER\nleft\tO\n"


def detected(text):
    return detect_format(Source.from_bytes("sample", text.encode()), None)


@pytest.mark.parametrize(
    "text",
    [
        SENTENCE,
        SENTENCE.replace("\t", " "),
        '"Ada"\t"B-PER"\n"Lee"\t"I-PER"\n"left"\t"O"\n',
        f"My entities\nword\ttag\n{SENTENCE}",
        "# text = Ada Lee left\n1\tAda\tB-PER\t-\n2\tLee\tI-PER\t-\n3\tleft\tO\t-\n",
        "-DOCSTART- -X- -X- O\n\nAda NNP B-NP I-PER\nLee NNP I-NP I-PER\nleft VBD B-VP O\n",
        "doc1 0 Ada B-PER\ndoc1 1 Lee E-PER\ndoc1 2 left O\n",
    ],
)
def test_entity_files_are_told_by_their_content(text):
    (sentence,) = read(text)
    assert sentence.forms == ("Ada", "Lee", "left")
    assert read_stretches(sentence, ENTITY) == [(0, 2, "PER")]


@pytest.mark.parametrize(
    "text",
    [
        "The food was great.\tpos\nService was slow.\tneg\n",
        "A fine film.\tB-movie\nToo long by far.\tO\nWe left early.\tO\n",
        "name\tgroup\nAda\tO\nBo\tO\nCy\tO\nDi\tO\n",
        "shirt\tS-M\ncoat\tL-XL\nhat\tS-M\n",
        "".join(f"u{n}\t{'O' if n % 3 else 'B-neg'}\n" for n in range(400)),
        "Vitamin O\n\nPlan O\n",
        "O Captain\nmy Captain\n",
    ],
)
def test_tables_and_prose_are_not(text):
    assert detected(text) != "iob"


def test_chunks_are_no_entities_even_where_there_are_none():
    (sentence,) = read("Owls NNS B-NP O\nhunt VBP B-VP O\n", "iob")
    assert read_stretches(sentence, ENTITY) == []


def test_the_text_comment_gives_the_spacing_or_goes():
    rows = "Ada\tB-PER\n,\tO\ngo\tO\n"
    fitting, other = read(f"# text = Ada, go\n{rows}\n# text = Ada goes\n{rows}")
    assert fitting.misc == ("NE=B-PER|SpaceAfter=No", "_", "_") and other.comments == ()


def test_a_faulty_sentence_can_be_left_out():
    text = f"{SENTENCE}\n{SENTENCE}early\n\n" + '""""\tO\n#\tO\n'
    assert [s.forms for s in read(text, skip_invalid=True)] == [("Ada", "Lee", "left"), ('"', "#")]
