"""`parse` and `convert` on tables, and on folders that hold several kinds of file."""

import json
import os
import sys
from pathlib import Path

import pytest

from tests.formats.samples import CONLLU, read

TABLE = 'id,text,stars\nr1,"Owls hunt.\n\nCats nap.",5\nr2,,1\nr3,Dogs bark.,2\n'


@pytest.fixture
def parse(graphdep, tiny_nlp):
    tiny_nlp.to_disk("model")
    Path("t.csv").write_text(TABLE)
    Path("notes").mkdir()
    Path("notes/a.txt").write_text("Owls hunt.")
    return lambda line: graphdep(f"parse --model model {line}")


def words(file):
    return [form for sentence in read(Path(file).read_bytes()) for form in sentence.forms]


def test_a_row_is_a_document_with_its_fields(parse, graphdep):
    result = parse("t.csv --column TEXT --to json")
    documents = list(map(json.loads, result.out.splitlines()))
    assert [
        (d["id"], d["text"], d["fields"]["stars"], bool(d["sentences"])) for d in documents
    ] == [
        ("r1", "Owls hunt.\n\nCats nap.", "5", True),
        ("r2", "", "1", False),
        ("r3", "Dogs bark.", "2", True),
    ]
    assert result.err == ""
    Path("t.jsonl").write_text(result.out)
    assert graphdep("convert t.jsonl --to json").out == result.out
    again = map(json.loads, parse("t.jsonl --to json").out.splitlines())
    assert [d["fields"] for d in again] == [d["fields"] for d in documents]
    assert graphdep("check t.jsonl").status == graphdep("evaluate t.jsonl t.jsonl").status == 0


def test_conllu_gets_the_ids_and_a_warning(parse):
    result = parse("t.csv --column text")
    assert [s.comment("newdoc id") for s in read(result.out) if s.new_doc] == ["r1", "r3"]
    assert "the rows' other fields, rows without text" in result.err


@pytest.mark.parametrize("format", ["up", "conll09", "spacy", "xml", "ltml", "table", "html"])
def test_other_formats_pass_over_rows_without_text(graphdep, format):
    Path("t.csv").write_text(TABLE)
    Path("full.csv").write_text(TABLE.replace("r2,,1\n", ""))
    for name in ("t", "full"):
        assert graphdep(f"convert {name}.csv --column text --to {format} -o {name}").status == 0
    assert Path("t").read_bytes() == Path("full").read_bytes()


def test_a_table_needs_its_column(parse):
    assert "'id', 'text', 'stars'" in parse("t.csv").refusal()
    assert "--column is for tables" in parse("t.csv --column text --from lines").refusal()
    assert parse("t.csv --from text").status == 0


def test_a_folder_gives_one_kind_of_file_and_names_the_rest(parse):
    Path("notes/metadata.json").write_text('{"title": "Notes"}')
    Path("notes/t.csv").write_text(TABLE)
    result = parse("notes -o out.conllu")
    assert words("out.conllu") == ["Owls", "hunt", "."]
    assert "1 JSON file, such as notes/metadata.json" in result.err and "--column" in result.err
    result = parse("notes --column text -o out/")
    assert os.listdir("out") == ["t.conllu"] and "1 text file" in result.err
    Path("notes/a.txt").unlink()
    assert "found nothing to read" in parse("notes").refusal()


@pytest.mark.parametrize("command", ["parse --model model", "convert"])
@pytest.mark.parametrize(
    "name", ["out.conllu", "out.jsonl.gz", "out.conll09", "out.html", "sub/", ""]
)
def test_a_second_run_does_not_read_the_firsts_output(parse, graphdep, command, name):
    try:
        os.setxattr("notes", "user.test", b"")
    except AttributeError, OSError:
        if not name or command == "convert" and name in ("out.conll09", "out.html"):
            pytest.skip("needs a file system with extended attributes")

    def results():
        assert graphdep(f"{command} notes -o notes/{name}").status == 0
        return {file: file.read_bytes() for file in Path("notes").rglob("*.*")}

    results()
    Path("notes/b.txt").write_text("Cats nap.")
    second = results()
    for file in second:
        if file.suffix != ".txt":
            file.unlink()
    assert results() == second


def test_texts_come_before_what_was_parsed_from_them(parse):
    parse("notes -o notes/old.conllu")
    Path("notes/a.txt").write_text("Cats nap.")
    assert "1 earlier result" in parse("notes -o new.conllu").err
    assert words("new.conllu") == ["Cats", "nap", "."]


def test_redirected_output_is_not_read(graphdep, monkeypatch):
    with open("z.conllu", "a") as stream, monkeypatch.context() as patch:
        stream.write(CONLLU)
        stream.flush()
        Path("up.conllu").unlink()
        patch.setattr(sys, "stdout", stream)
        assert graphdep("convert .").status == 0
    assert Path("z.conllu").read_text() == CONLLU * 2


def test_a_treebank_in_the_input_folder_is_not_replaced(parse, graphdep):
    Path("notes/a.conllu").write_text(CONLLU, "utf-8")
    assert "would be replaced" in graphdep("convert notes -o notes/a.conllu").refusal()
    assert "belongs to notes/a.conllu" in parse("notes -o notes/").refusal()
    assert Path("notes/a.conllu").read_text("utf-8") == CONLLU


def test_text_that_the_validator_would_refuse_is_warned_of(graphdep):
    result = graphdep("convert -", stdin="Fine.\n\nZoe\u0308 left.")
    assert "<stdin>:3: the text is not in Unicode's form NFC" in result.err
    assert "Zoe\u0308" in result.out
    assert graphdep("convert -", stdin="Zoë left.").err == ""
    assert graphdep("convert - --to json", stdin="Zoe\u0308 left.").err == ""
