"""Multiword tokens in raw text. The sentences here are model-labelled."""

import json
from dataclasses import replace

import pytest
import spacy

from spacy_graphdep._annotations.frames import ArgumentRecord, FrameRecord
from spacy_graphdep._cli import run
from spacy_graphdep._formats.contractions import contracted, expanded, learn_contractions
from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.sentence import Multiword, Sentence
from spacy_graphdep._formats.spacing import word_gaps

GERMAN = """\
1 Wir wir PRON _ _ 2 nsubj _ _
2 gehen gehen VERB _ _ 0 root _ _
3-4 zum _ _ _ _ _ _ _ _
3 zu zu ADP _ _ 5 case _ _
4 dem der DET _ _ 5 det _ _
5 Markt Markt NOUN _ _ 2 obl _ SpaceAfter=No
6 . . PUNCT _ _ 2 punct _ _

1-2 Im _ _ _ _ _ _ _ _
1 In in ADP _ _ 3 case _ _
2 dem der DET _ _ 3 det _ _
3 Garten Garten NOUN _ _ 4 obl _ _
4-5 regnet's _ _ _ _ _ _ _ SpaceAfter=No
4 regnet regnen VERB _ _ 0 root _ _
5 's es PRON _ _ 4 expl _ _
6 . . PUNCT _ _ 4 punct _ _

"""


@pytest.fixture
def read(tmp_path):
    def sentences(text):
        (tmp_path / "treebank").write_text(text.replace(" ", "\t"), "utf-8")
        return list(read_sentences(tmp_path / "treebank"))

    return sentences


def test_the_commonest_reading_is_learned(read):
    sentences = read(GERMAN)
    assert learn_contractions(sentences) == {"im": ["in", "dem"], "zum": ["zu", "dem"]}
    as_word = Sentence.from_words(["im", "Im"])
    table = learn_contractions([*sentences, as_word])
    assert table == {"im\tADP": ["in", "dem"], "zum": ["zu", "dem"]}


def test_a_contraction_is_analysed_as_its_highest_word(read):
    garden = contracted(read(GERMAN)[1])
    assert garden.forms == ("Im", "Garten", "regnet", "'s", ".")
    assert (garden.heads, garden.deprels[0], garden.lemmas[0]) == ((2, 3, 0, 3, 3), "case", "in")
    assert garden.misc == ("_", "_", "SpaceAfter=No", "SpaceAfter=No", "_")
    # Taking the first word's head would make a cycle.
    rows = "1-2 x _ _ _ _ _ _ _ _\n1 a _ _ _ _ 3 low _ _\n2 b _ _ _ _ 0 root _ _\n"
    merged = contracted(read(rows + "3 c _ _ _ _ 2 obj _ _\n")[0])
    assert (merged.heads, merged.deprels) == ((0, 1), ("root", "obj"))


def test_spelling_out_keeps_case_spacing_and_entities():
    table = {"im": ["in", "dem"]}
    sentence = Sentence.from_words(["Im", "IM", "im"])
    sentence.misc = (r"NE=B-LOC|SpacesBefore=\t", "_", "SpaceAfter=No")
    words = expanded(sentence, table)
    assert words.forms == ("In", "dem", "IN", "DEM", "in", "dem")
    assert words.misc == ("NE=B-LOC", "NE=I-LOC", "_", "_", "_", "_")
    assert words.multiwords == (
        Multiword(0, 2, "Im", r"SpacesBefore=\t"),
        Multiword(2, 4, "IM"),
        Multiword(4, 6, "im", "SpaceAfter=No"),
    )
    assert expanded(Sentence.from_words(["Imker"]), table) is None


def tokenised(text):
    """From tokens written as form/UPOS, or as form=word+word/UPOS."""
    forms, tags, multiwords = [], [], []
    for token in text.split():
        form, _, words = token.rpartition("/")[0].partition("=")
        if words := words and words.split("+"):
            multiwords.append(Multiword(len(forms), len(forms) + len(words), form))
        forms += words or [form]
        tags += [token.rpartition("/")[2]] * len(words or [form])
    return replace(Sentence.from_words(forms), upos=tags, multiwords=multiwords)


PORTUGUESE = tokenised(
    "nos=em+os/ADP Nos=Em+os/ADP nos/PRON vende-se=vende+se/VERB viu-se=viu+se/VERB "
    "dir-se-á=dirá+se/VERB guarda-chuva/NOUN ao=a+o/ADP ao=a+o/ADP"
)


@pytest.mark.parametrize(
    ("token", "words"),
    [
        ("nos/ADP", ("em", "os")),
        ("nos/X", ("em", "os")),
        ("Nos/PRON", None),
        ("Aluga-SE/VERB", ("Aluga", "SE")),
        ("Dir-se-á/VERB", ("Dirá", "se")),
        ("para-chuva/NOUN", None),
        ("-se/PRON", None),
    ],
)
def test_a_reading_follows_the_tag_and_a_clitic_any_word(token, words):
    found = expanded(tokenised(token), learn_contractions([PORTUGUESE]))
    assert (found and found.forms) == words


def test_words_that_spell_a_contraction_get_their_token_back(read):
    sentence = Sentence.from_words(["A", "o", "a", "o"])
    sentence.misc = (r"SpacesBefore=\t|SpaceAfter=No", r"SpacesAfter=\n", "_", "_")
    words = expanded(sentence, learn_contractions([PORTUGUESE]))
    assert words.multiwords == (Multiword(0, 2, "Ao", r"SpacesAfter=\n|SpacesBefore=\t"),)
    assert word_gaps(words) == word_gaps(sentence) and set(words.misc) == {"_"}
    english = tokenised("cannot=can+not/AUX cannot=can+not/AUX wanna=want+to/VERB")
    assert learn_contractions([english]) == {"wanna": ["want", "to"]}


def test_frames_move_to_the_contracted_words():
    sentence = tokenised("deu-lhe=deu+lhe/VERB no=em+o/ADP Porto/PROPN")
    sentence.heads = (0, 1, 5, 5, 1)
    roles = (ArgumentRecord("A2", 1), ArgumentRecord("AM-LOC", 4, (2, 5)))
    sentence.frames = [FrameRecord(0, "give.01", roles)]
    moved = (ArgumentRecord("AM-LOC", 2, (1, 3)),)
    assert contracted(sentence).frames == [FrameRecord(0, "give.01", moved)]


def test_raw_text_in_python_and_in_files(read, tmp_path, capsys):
    gold = read(GERMAN * 10)[0]
    treebank, model = str(tmp_path / "treebank"), str(tmp_path / "model-best")
    line = ["train", treebank, treebank, "--lang", "de", "--output", str(tmp_path)]
    assert run([*line, "--preset", "linear"]) == 0
    text = "Wir gehen zum Markt."
    doc = spacy.load(model)(text)
    assert doc.text == text
    assert (doc[2].text, doc[2].pos_, doc[2].dep_, doc[2].head.i) == ("zum", "ADP", "case", 3)

    output = tmp_path / "parsed.conllu"
    assert run(["parse", "--model", model, "--text", text, "--output", str(output)]) == 0
    (parsed,) = read_sentences(output)
    assert parsed.comment("text") == text
    for column in ("forms", "heads", "deprels", "multiwords"):
        assert list(getattr(parsed, column)) == list(getattr(gold, column))

    text = f" Im  Garten gehen wir zum\n\n{text}\n"
    assert run(["parse", "--model", model, "--text", text, "--to", "json"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert document["text"] == text
    assert sum(len(sentence.get("multiwords", ())) for sentence in document["sentences"]) == 3
