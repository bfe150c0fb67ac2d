"""convert, check and evaluate."""

import gzip
import json
import os
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

from spacy_graphdep._formats.plain import split_long_runs
from tests.formats.samples import CONLL09, CONLLU, PROPBANK, UP, read

BROKEN = CONLLU.replace("\t4\tobj", "\t6\tobj")


@pytest.mark.parametrize(
    "line, message",
    [
        ("frobnicate", "No such command"),
        ("convert", "Missing argument"),
        ("convert ud.conllu --bogus", "graphdep convert --help"),
        ("convert ud.conllu gone.conllu", "gone.conllu: no such file"),
        ("convert ud.conllu --to docx", "cannot write 'docx': give --to one of conllu"),
        ("convert ud.conllu --from docx", "cannot read 'docx': give --from one of text"),
        ("convert ud.conllu --encoding nope", "--encoding nope"),
        ("convert ud.conllu --lang zz", "--lang zz"),
        ("convert ud.conllu --output gone/out.conllu", "no folder gone"),
        ("convert up.conllu --from conllu", "up.conllu:3: expected 10 columns"),
        ("convert ud.conllu --from conll09", "ud.conllu:4: found 10 columns"),
        ("evaluate ud.conllu up.conllu", "differ at sentence 1"),
        ("evaluate - -", "only one"),
        ("evaluate ud.conllu ud.conllu --trials 0", "--trials"),
    ],
)
def test_mistake_gets_one_line_and_no_output(graphdep, line, message):
    result = graphdep(line)
    assert message in result.refusal() and result.out == ""


def test_help_and_version(graphdep):
    assert "convert" in graphdep("").out and "--skip-invalid" in graphdep("parse --help").out
    assert graphdep("--version") == (0, f"graphdep {version('spacy-graphdep')}\n", "")


@pytest.mark.parametrize("line", ["convert - --to json", "convert - --to spacy", "check -"])
def test_empty_input_gives_empty_output(graphdep, line):
    assert graphdep(line) == (0, "", "")


def test_format_of_the_output(graphdep, monkeypatch):
    assert graphdep("convert - --to up", stdin=UP) == (0, UP, "")
    assert graphdep("convert ud.conllu") == (0, CONLLU, "")
    for name, format in [("a.JSONL", "json"), ("a.spacy", "spacy"), ("a.conll09.gz", "conll09")]:
        assert graphdep("convert up.conllu --output", name).status == 0
        assert read(Path(name).read_bytes())[0].origin.format == format
    assert gzip.decompress(Path("a.conll09.gz").read_bytes()).startswith(b"1\tRen")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert "wants: want.01" in graphdep("convert up.conllu").out
    assert "binary" in graphdep("convert up.conllu --to spacy").refusal()


def test_losses_get_one_warning(graphdep):
    result = graphdep("convert up.conllu ud.conllu --to conllx")
    assert result.status == 0 and result.err.count("\n") == 1
    assert "frames" in result.err and "multiword tokens" in result.err


def test_output_may_be_the_input(graphdep):
    graphdep("convert up.conllu --to json --output up.conllu")
    assert Path("up.conllu").read_text("utf-8").startswith("{")
    graphdep("convert up.conllu --to up --output up.conllu")
    assert Path("up.conllu").read_text("utf-8") == UP


def test_a_fault_leaves_the_earlier_output(graphdep):
    result = graphdep("convert up.conllu - --output ud.conllu", stdin=BROKEN)
    assert "<stdin>:10: a cycle" in result.refusal()
    assert Path("ud.conllu").read_text("utf-8") == CONLLU
    assert sorted(os.listdir()) == ["ud.conllu", "up.conllu"]


def test_folder_as_output(graphdep):
    Path("corpus/sub").mkdir(parents=True)
    Path("corpus/sub/a.conllu.gz").write_bytes(gzip.compress(UP.encode()))
    assert graphdep("convert corpus ud.conllu --to json --output out/").status == 0
    assert read(Path("out/sub/a.jsonl").read_bytes()) == read(UP)
    assert read(Path("out/ud.jsonl").read_bytes()) == read(CONLLU)
    Path("ud.conll09").write_text(CONLL09, "utf-8")
    assert "belongs to ud.conllu" in graphdep("convert ud.conll09 ud.conllu --output .").refusal()
    assert Path("ud.conllu").read_text("utf-8") == CONLLU


def test_text_is_tokenised_by_language(graphdep):
    def words(options):
        result = graphdep(f"convert - {options}", stdin="I can't. Go\non")
        return [" ".join(sentence.forms) for sentence in read(result.out)]

    assert words("") == ["I ca n't .", "Go on"]
    assert words("--from lines") == ["I ca n't . Go", "on"]
    assert words("--from tokens") == ["I can't. Go", "on"]
    assert words("--lang xx") == ["I can't .", "Go on"]


def test_long_runs_without_whitespace_are_tokenised_in_pieces(graphdep):
    run, word = "(" * 3000, "x" * 3000
    text = f"I can't {run} {word}, see"
    assert max(map(len, split_long_runs(f"{run} see"))) < 110
    (document,) = map(json.loads, graphdep("convert - --to json", stdin=text).out.splitlines())
    words = [word["text"] for word in document["sentences"][0]["words"]]
    assert document["text"] == text and words == ["I", "ca", "n't", *run, word, ",", "see"]


def test_a_ruined_treebank_is_not_converted_as_text(graphdep):
    Path("page.conllu").write_text("404 not found")
    assert "not a treebank" in graphdep("convert page.conllu").refusal()
    assert graphdep("convert page.conllu --from text").status == 0


def test_propbank_with_trees(graphdep):
    assert "--trees" in graphdep("convert - --to up", stdin=PROPBANK).refusal()
    assert graphdep("convert - --to up --trees up.conllu", stdin=PROPBANK).out == UP
    result = graphdep("evaluate - up.conllu --trees up.conllu --json", stdin=PROPBANK)
    assert json.loads(result.out)["semantic_f1"] == 100


def test_check_reports_every_fault_then_statistics(graphdep):
    Path("bad.conllu").write_text(
        BROKEN.replace("\t4\tpunct", "\t0\tpunct").replace("\t4\taux", "\t44\taux")
        + CONLLU.replace("\tNNP", "", 1),
        "utf-8",
    )
    Path("old.conllu").write_bytes(UP.encode("cp1252"))
    result = graphdep("check bad.conllu old.conllu -", stdin=UP.replace("want.01", "_"))
    assert "found 6 faults" in result.refusal()
    assert [line.split(": ")[0] for line in result.out.splitlines()[:6]] == [
        *("bad.conllu:6", "bad.conllu:10", "bad.conllu:11", "bad.conllu:26"),
        *("old.conllu:2", "<stdin>:3"),
    ]
    assert "sentences 4 words 15" in " ".join(result.out.split())


def test_check_statistics(graphdep):
    result = graphdep("check -", stdin=UP.replace("4\tmark", "1\tmark"))
    text = " ".join(result.out.split())
    assert result.status == 0
    assert "longest sentence 5 words, at <stdin>:3" in text
    assert "layers lemmas, UPOS, XPOS, trees, comments, frames" in text
    assert "crossing arcs 1 (12.50%), in 1 sentence" in text
    assert "roles: 2 ARG0 2 ARG1 1" in text


def test_evaluate_table_and_json_agree(graphdep):
    system = UP.replace("ARG1", "ARG2").replace("xcomp", "ccomp")
    figures = json.loads(graphdep("evaluate up.conllu - --json", stdin=system).out)
    assert (figures["las"], figures["uas"], figures["semantic_f1"]) == (87.5, 100, 80)
    table = " ".join(graphdep("evaluate up.conllu - --against up.conllu", stdin=system).out.split())
    assert " LAS 87.50 100.00 -12.50 1.0000 " in table
    assert "xcomp 1 0 0 0.00" in table and "ARG0 2 2 2 100.00" in table


def test_evaluate_leaves_an_invalid_sentence_out_of_both_files(graphdep):
    assert "<stdin>:10" in graphdep("evaluate ud.conllu -", stdin=BROKEN).refusal()
    result = graphdep("evaluate ud.conllu - --json --skip-invalid", stdin=BROKEN)
    assert json.loads(result.out)["las"] == 100 and "left out 1 invalid sentence" in result.err


def test_evaluate_conll09_columns_and_roots(graphdep):
    Path("gold").write_text(CONLL09, "utf-8")
    assert "use --predicted" in graphdep("evaluate gold gold").err
    assert json.loads(graphdep("evaluate gold gold --json --predicted").out)["uas"] == 75
    two_roots = CONLL09.replace("2\t2\tcc", "0\t0\tcc")
    assert json.loads(graphdep("evaluate gold - --json", stdin=two_roots).out)["uas"] == 75
