"""A file is a treebank only on real evidence, and what else it seems to be is said."""

import json

import pytest

from spacy_graphdep import GraphdepError
from spacy_graphdep._formats.detection import detect_format
from spacy_graphdep._formats.sources import Source

from .samples import CONLLU, read, tabbed

TREE = "(S (NP (NNS Owls)) (VP (VBP hunt)))"


def detected(text, name="sample"):
    return detect_format(Source.from_bytes(name, text.encode()), None)


@pytest.mark.parametrize(
    "text",
    [
        "(Laughter (from audience))\n(Door slams)\n(Phone rings)\n",
        "(SFX (DOOR slams))\n(MAN speaking)\n",
        "((laughs) (sighs deeply))",
        "Paid 1,000\nOwed 2,500\nLeft 3,200\n",
        "(LAUGHTER (FROM AUDIENCE))\n(DOOR SLAMS)\n",
        "(Laughter (soft music))\n(Door slams)\n(Phone rings)\n" * 20,
        "# Agenda\n\n* The board met at noon.\n* It chose a chair.\n\n(Taken (by Ola))\n",
        f"# Trees\n* A parser writes its trees in brackets.\n* Here is one of them.\n\n{TREE}\n",
        "1 Put in the right word : He _ a bus each day .\n2 Put in the word : We _ tea at five .",
        "1 Put in the word : _ goes to work by bus .\n2 Put in the word : _ drink tea at five .",
        "1 _ goes to work by bus .\n2 _ drink tea at five daily .",
        "1 Leeds won 21 drew 7 and lost 10 70 points\n2 Hull won 20 drew 6 and lost 12 66 points",
        "1 Leeds won 21 and lost 0 games in 21 weeks\n2 Hull won 20 and lost 1 game in 21 weeks",
        "Room 4 12 has a 5* rating from us all\nRoom 5 14 has a 3* rating from us all",
        "Well, we left early.\nThen, it rained.\nSo, we came back.\n",
        "It cost 1,000 dollars\nIt sold 2,500 units\nIt made 3,200 more\n",
        "I came; I saw\nHe ran; she hid\n",
        "\tOne paragraph.\n\tAnother paragraph.\n",
        "床前明月光,疑是地上霜\n举头望明月,低头思故乡\n",
        "[1] A note on the text.\n[2] Another.\n",
        "<3 you all, see you soon",
    ],
)
def test_prose_is_read_whole_and_in_silence(text, caplog):
    assert "".join(p.before + p.text + p.after for p in read(text)) == text
    assert not caplog.text


@pytest.mark.parametrize(
    "text, format",
    [
        (TREE, "ptb"),
        ("(3 (2 It) (4 (2 is) (4 good)))", "ptb"),
        ("(ROOT (sentence (sn (pp Yo)) (grup.verb (vm canto))))", "ptb"),
        ("".join(f"(s (np (n {n})) (vp (v hunt)))\n" for n in ("owls", "cats", "we")), "ptb"),
        (f"<DOC>\n<DOCID>a-1</DOCID>\n<S ID=1>\n( {TREE} )\n</S>\n</DOC>\n", "ptb"),
        ("1\tOwls\t_\t_\t_\t_\t_\t_\t_\t_\n2\thunt\t_\t_\t_\t_\t_\t_\t_\t_\n", "conllu"),
        ("1\tOwls\towl\tN\tN\tpl\t2\tSB\t2\tSB\n2\thunt\thunt\tV\tV\tpl\t0\tS\t0\tS\n", "conllx"),
        (json.dumps({"sentences": [{"words": [{"text": "a"}]}]}), "json"),
        ('{"text": "Owls hunt.", "sentences": 1}\n', "jsonl"),
        ("name,note\nAda,Owls hunt\nBo,Cats nap\n", "csv"),
        ("1;Owls hunt.;4,5\n2;Cats nap, a lot.;3\n", "csv"),
        ('"Owls hunt, at night.",pos\nCats nap.,neg\nDogs bark.,pos\n', "csv"),
        ("Time,How was your stay with us?\n2024-01-01,Fine.\n2024-01-02,Too cold.\n", "csv"),
        ("id\ttext\n1\tOwls hunt.\n", "tsv"),
    ],
)
def test_evidence(text, format):
    assert detected(text) == format


@pytest.mark.parametrize("place", [1, 2, 5, 9])
@pytest.mark.parametrize("likes", [(0, 1, 1), (3, 40, 0)])
def test_records_are_no_treebank_though_a_column_forms_a_tree(place, likes):
    rows = [f"{n} ida 2021 en 4 web {like} B Graz AT".split() for n, like in enumerate(likes, 1)]
    for row in rows:
        row[place] = "The room was clean."
    with pytest.raises(GraphdepError, match="a table with 10 columns .*--column.*--from text"):
        read("".join("\t".join(row) + "\n" for row in rows))


def test_a_treebanks_name_makes_its_faults_count():
    assert (
        detected(tabbed("1 | a | b | c | d | e | f\n2 | a | b | c | d | e | f"), "a.conll")
        == "conllu"
    )


def test_prose_between_trees_is_not_skipped_in_silence(caplog):
    assert len(read(f"{TREE}\n* An aside.\n{TREE}\n")) == 2
    assert "sample:2: skipped text" in caplog.text


@pytest.mark.parametrize(
    "text, kind",
    [
        ("<!DOCTYPE html>\n<title>A</title>Owls hunt.", "HTML"),
        ("\n<p>Owls hunt.</p>", "HTML"),
        ('<?xml version="1.0"?>\n<!-- drawn -->\n<svg width="1"/>', "SVG"),
        ("<notes>\n<note>Owls hunt.</note>\n</notes>", "XML"),
        (r"{\rtf1\ansi Owls hunt.\par}", "RTF"),
    ],
)
def test_markup_is_named(text, kind, caplog):
    assert read(text, "text") and not caplog.text
    assert read(text) == read(text, "text") and f"seems to be {kind}," in caplog.text


@pytest.mark.parametrize("text", ['{\n "title": "Owls"\n}', '[{"text": "a"}]', '["a b", "c"]'])
def test_other_json_is_named(text):
    with pytest.raises(GraphdepError, match="seems to be JSON.*--from text"):
        read(text)


def test_a_long_treebank_is_known_by_its_start():
    rows = "".join(line for line in CONLLU.splitlines(True) if not line.startswith("#"))
    assert detected(rows * 1000) == "conllu"


def test_sample_inputs(cases_dir):
    tables = {"reviews-header": "tsv", "reviews-noheader": "tsv"}
    for file in (cases_dir / "inputs").iterdir():
        expected = file.suffix[1:] if file.stem == "reviews" else tables.get(file.stem, "text")
        assert detected(file.read_text("utf-8")) == expected, file.name
