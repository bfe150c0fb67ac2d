"""What each format's columns mean."""

import json

import pytest

from spacy_graphdep import GraphdepError
from spacy_graphdep._annotations.frames import ArgumentRecord, FrameRecord
from spacy_graphdep._formats.joining import join_trees
from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.sentence import Multiword
from spacy_graphdep._formats.writing import Losses

from . import samples
from .samples import CONLL08, CONLL09, CONLLU, CONLLX, PROPBANK, UP, UP_OTHER, read, write


def roles(sentence):
    return [
        (
            frame.predicate,
            frame.sense,
            [(argument.role, argument.head) for argument in frame.arguments],
        )
        for frame in sentence.frames
    ]


def cut(text, columns):
    return "\n".join("\t".join(line.split("\t")[:columns]) for line in text.split("\n"))


@pytest.mark.parametrize("name", ["conllu", "up", "conll09", "conll08", "conllx"])
def test_own_format_comes_back_byte_for_byte(name):
    text = samples.TREEBANKS[name][1]
    assert write(read(text), name) == text


def test_conllu_keeps_what_other_tools_did():
    text = "# note = \n" + CONLLU.replace("Gloss=a_b", "SrlArg=4:A1|SrlPred=pay.01|Z=1")
    (first, _) = read(text)
    assert roles(first) == [(3, "pay.01", [("A1", 3)])] and first.misc[3] == "Z=1"
    assert write(read(text), "conllu") == text


def test_documents_and_paragraphs():
    sentences = read(CONLLU + "# newpar\n" + UP_OTHER.split("\n")[0])
    assert [(s.new_doc, s.new_paragraph) for s in sentences] == [(1, 1), (0, 0), (0, 1)]


def test_up_tells_no_predicates_from_no_annotation():
    wants, nice, go = read(UP)
    assert roles(wants) == [
        (1, "want.01", [("ARG0", 0), ("ARG1", 3)]),
        (3, "give_up.07", [("ARG0", 0), ("C-V", 4)]),
    ]
    assert (nice.frames, go.frames) == ([], None)


@pytest.mark.parametrize("by_way_of", ["conllu", "json"])
@pytest.mark.parametrize("text", [UP, UP.replace("ARG1\tV", "ARG1\tC-V").replace("_\tC-V", "_\tV")])
def test_up_survives_other_formats(text, by_way_of):
    assert write(read(write(read(text), by_way_of)), "up") == text


def test_columns_of_up_outweigh_frames_left_in_misc():
    stale = UP.replace("mark\t_\t_", "mark\t_\tSrlArg=1:A0")
    assert write(read(stale), "conllu") == write(read(UP), "conllu")
    assert read(write(read(UP), "conllu"), "up")[0].frames == read(UP)[0].frames


def test_up_of_other_languages():
    hola, voy = read(UP_OTHER)
    assert (hola.frames, roles(voy)) == ([], [(0, "go.01", [("A4", 3)])])
    assert set(voy.misc) == set(voy.enhanced) == {"_"}
    assert "\troot\t_\t_\tgo.01\tV\n" in write([voy], "up")


def test_conll09_gold_and_predicted_columns():
    gold, predicted = read(CONLL09)[0], read(CONLL09, predicted=True)[0]
    assert (gold.lemmas[0], gold.xpos[0], gold.heads[0], gold.deprels[0]) == ("josé", "n", 2, "suj")
    assert (predicted.lemmas[0], predicted.xpos[0], predicted.heads[0]) == ("jose", "a", 3)
    assert roles(gold) == [
        (1, "a2", [("A0", 0), ("A1", 0), ("AM-MNR", 2)]),
        (2, "v-w3f1", [("A1", 2)]),
    ]
    assert write(read(CONLL09, predicted=True), "conll09") == CONLL09


@pytest.mark.parametrize("ending", ["", "\t_"])
def test_conll09_test_file_has_only_predicted_columns_and_flags(ending):
    (sentence,) = read(
        f"1\tIt\t_\tit\t_\tPRP\t_\t_\t_\t_\t_\t_\t_{ending}\n"
        f"2\trains\t_\train\t_\tVBZ\t_\t_\t_\t_\t_\t_\tY{ending}\n"
    )
    assert (sentence.xpos, sentence.heads) == (("PRP", "VBZ"), (None, None))
    assert roles(sentence) == [(1, "", [])]


def test_conll09_without_any_predicate_has_no_frames_layer():
    assert [sentence.frames for sentence in read(write(read(CONLLU), "conll09"))] == [None, None]
    assert read(CONLL09)[1].frames == []


def test_conll08_split_forms_are_the_words():
    (sentence,) = read(CONLL08)
    assert sentence.forms == ("Oslo", "-", "based", "cafés", "grew")
    assert sentence.xpos == ("NNP", "HYPH", "VBN", "NNS", "VBD")
    assert sentence.multiwords == (Multiword(0, 3, "Oslo-based"),)
    assert "# text = Oslo-based cafés grew\n" in write([sentence], "conllu")
    assert read(cut(CONLL08, 8))[0].forms == sentence.forms


def test_root_label_is_spelt_as_the_format_spells_it():
    assert "\t0\troot\t" in write(read(CONLLX), "conllu")
    assert "\t0\tROOT\t" in write(read(CONLLU), "conllx")
    assert "\t0\troot\t" in write(read(write(read(CONLLU), "spacy")), "up")
    assert "\t0\tsentence\t" in write(read(CONLL09), "conllx")


def test_propbank_spans_land_on_head_words(caplog):
    joined = list(join_trees(read(PROPBANK, need_roles=False), read(cut(UP, 10))))
    assert write(joined, "up") == UP
    assert joined[0].frames[0].arguments[1] == ArgumentRecord("ARG1", 3, (2, 5))
    assert "1 tree without PropBank annotation" in caplog.text


def test_ontonotes_skeleton_takes_words_and_lemmas_from_the_trees(tmp_path):
    (tmp_path / "trees").write_text(cut(UP, 10), "utf-8")
    (tmp_path / "skeleton").write_text(
        "#begin document (bc/x); part 000\n"
        "bc/x 0 0 [WORD] VB (TOP(VP* [LEMMA] 02 1 Ann * (V*) -\n"
        "bc/x 0 1 [WORD] RB *))      home    -  2 Ann * (ARG4*) (3)\n"
        "#end document\n"
    )
    *_, last = read_sentences(tmp_path / "skeleton", trees=tmp_path / "trees")
    assert last.forms == ("Go", "home") and not last.marked_unannotated
    assert last.frames == [FrameRecord(0, "go.02", (ArgumentRecord("ARG4", 1, (1, 2)),))]
    with pytest.raises(GraphdepError, match="skeleton:2: .*--trees FILE"):
        list(read_sentences(tmp_path / "skeleton"))


def test_trees_of_other_sentences_are_refused():
    with pytest.raises(GraphdepError, match="no sentence matches"):
        list(join_trees(read(PROPBANK, need_roles=False), read(CONLLU)))


def test_json_offsets_point_into_the_text():
    (document,) = map(json.loads, write(read(CONLLU), "json").splitlines())
    assert document["text"] == "Zoë didn't pay 10 000 €. Al likes tea, Bo coffee"
    for sentence in document["sentences"]:
        for part in (sentence, *sentence["words"]):
            assert document["text"][part["start"] : part["end"]] == part["text"]


def test_long_json_document_goes_on_with_an_offset(monkeypatch):
    monkeypatch.setattr("spacy_graphdep._formats.documents.MAX_DOCUMENT_WORDS", 8)
    first, second = map(json.loads, write(read(CONLLU), "json").splitlines())
    assert (first["text"], second["offset"]) == ("Zoë didn't pay 10 000 €. ", 25)


def test_json_of_other_programs_needs_only_words():
    words = [{"text": "Hi", "end": 2, "head": 0.0}, {"text": "!", "end": 3}]
    (sentence,) = read(json.dumps({"text": "Hi!", "sentences": [{"words": words}]}))
    assert (sentence.misc, sentence.heads) == (("SpaceAfter=No", "_"), (0, None))


def test_table_shows_words_and_whole_arguments():
    table = write(read(UP.replace("Renée", "小\x1b"))[:1], "table")
    assert " 1  小\ufffd    小\ufffd    PROPN  NNP   nsubj            2  wants\n" in table
    assert "wants: want.01\n  ARG0  小\ufffd\n  ARG1  to give up\n" in table


@pytest.mark.parametrize(
    "text, format, lost",
    [
        (CONLLU, "conllu", []),
        (CONLLU, "json", []),
        (UP, "conllu", []),
        (CONLL09, "conll09", []),
        (CONLL09, "up", ["a predicate that is its own argument", "PLEMMA", "PHEAD"]),
        (UP, "conllx", ["frames", "comments"]),
        (UP, "conll09", ["UPOS", "C-V", "no-up"]),
        (
            CONLLU,
            "conll08",
            ["features", "enhanced dependencies", "empty nodes", "MISC", "spacing"],
        ),
        (CONLLU, "spacy", ["multiword tokens", "comments", "empty nodes"]),
        (CONLLX, "spacy", ["features without values", "not universal"]),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_one_warning_names_what_is_lost(text, format, lost, caplog):
    losses = Losses(format)
    write(map(losses.note, read(text * 2)), format)
    losses.warn()
    assert len(caplog.records) == bool(lost)
    assert [name for name in lost if name not in caplog.text] == []
