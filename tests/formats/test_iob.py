"""Entity files as users have them give the same spans."""

import pytest

from spacy_graphdep import GraphdepError
from spacy_graphdep._formats.sentence import Sentence
from spacy_graphdep._formats.stretches import ENTITY, marked_throughout, read_stretches
from spacy_graphdep._training.entities import join_entities, read_entity_file, renamed

WORDS = "Mira Tom Lee left New York City #".split()  # noqa: SIM905
SPANS = [(0, 1, "PER"), (1, 3, "PER"), (4, 7, "LOC")]
SCHEMES = {
    "IOB1": "I-PER B-PER I-PER O I-LOC I-LOC I-LOC O",
    "IOB2": "B-PER B-PER I-PER O B-LOC I-LOC I-LOC B-O",
    "BILUO": "U-PER B-PER L-PER O B-LOC I-LOC L-LOC O",
    "BIOES": "S-PER B-PER E-PER O B-LOC I-LOC E-LOC O",
}
LAYOUTS = {
    "two columns": ("", "{word}\t{tag}"),
    "spaces": ("-DOCSTART- O\n\n", "{word} {tag}"),
    "CoNLL-2003": ("-DOCSTART- -X- -X- O\n\n", "{word} NNP I-NP {tag}"),
    "Universal NER": ("# sent_id = 1\n# text = Mira O\n", "{id}\t{word}\t{tag}\t-\t-"),
    "tag first": ("", "{tag}\t{word}"),
    "an empty second level": ("", "{id}\t{word}\t{tag}\tO"),
}


def file_of(folder, scheme="IOB2", layout="two columns", copies=2):
    header, row = LAYOUTS[layout]
    pairs = enumerate(zip(WORDS, SCHEMES[scheme].split()), 1)
    block = "".join(row.format(id=i, word=word, tag=tag) + "\n" for i, (word, tag) in pairs)
    (path := folder / "entities.txt").write_text(header + "\n".join([block] * copies))
    return path


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_scheme_and_layout(scheme, layout, tmp_path):
    sentences = read_entity_file(file_of(tmp_path, scheme, layout), None)
    assert [(list(s.forms), read_stretches(s, ENTITY)) for s in sentences] == [(WORDS, SPANS)] * 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Mira\tB-PER\tB-ORG\nleft\tO\tO\n", "columns 2 and 3 all hold"),
        ("Mira NNP\nleft VBD\n", "no column holds"),
        ("Mira\tB-PER\n" * 9 + "left\n", "txt:10: .* lacks a word"),
        ("B-PER\nO\n", "no words"),
    ],
)
def test_an_unclear_file_is_refused(content, message, tmp_path):
    (tmp_path / "bad.txt").write_text(content)
    with pytest.raises(GraphdepError, match=message):
        read_entity_file(tmp_path / "bad.txt", None)


def test_joining_words_that_are_split_in_another_way(tmp_path):
    split = "Mira TomLee left New Yo rk City #".split()  # noqa: SIM905
    treebank = [Sentence.from_words(["Hello"]), Sentence.from_words(split)]
    joined = join_entities(treebank, file_of(tmp_path, copies=1), None)
    assert [read_stretches(sentence, ENTITY) for sentence in joined] == [
        [(0, 1, "?")],
        [(0, 1, "PER"), (1, 2, "PER"), (3, 7, "LOC")],
    ]
    assert read_stretches(renamed(joined[1], {"PER": "", "LOC": "GPE"}), ENTITY) == [(3, 7, "GPE")]


def test_other_words_are_named(tmp_path, caplog):
    own, other = Sentence.from_words(WORDS), Sentence.from_words(["Hello"])
    with pytest.raises(GraphdepError, match="entities.txt:1: .*Mira Tom.* is not in"):
        join_entities([other, other], file_of(tmp_path), None)
    join_entities([own, other], file_of(tmp_path), None)
    assert "entities.txt:10: " in caplog.text and "left out 1 such sentence" in caplog.text


@pytest.mark.parametrize(("outside", "unmarked"), [("_", []), ("NE=O", [(0, 2, "?")])])
def test_a_sentence_without_marks_is_annotated_unless_the_file_writes_o(outside, unmarked):
    marked, bare = Sentence.from_words(["Mira", "left"]), Sentence.from_words(["Owls", "hunt"])
    assert marked_throughout([bare], ENTITY) == [bare]
    marked.misc = ("NE=B-PER", outside)
    assert read_stretches(marked_throughout([marked, bare], ENTITY)[1], ENTITY) == unmarked
