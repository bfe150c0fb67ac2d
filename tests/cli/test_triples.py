"""`--to triples` and `--to allennlp`."""

import csv
import gzip
import io
import json
from pathlib import Path

import pytest
import spacy

from spacy_graphdep import AllenNLPPredictor
from spacy_graphdep._formats import triples
from tests.formats.samples import tabbed

GAVE = "The baker gave Mira a loaf ."
TABLE = f'id;text;score;=note\nr1;"{GAVE}\n\nOwls hunt at night .";-3;"=1+1, ""a"""\nr2;;1;\n'


@pytest.fixture
def parse(graphdep, tiny_nlp):
    tiny_nlp.to_disk("model")
    Path("t.csv").write_text(TABLE)
    return lambda line, **options: graphdep(f"parse --model model {line}", **options)


def rows(text, delimiter="\t"):
    return list(csv.DictReader(io.StringIO(text), delimiter=delimiter))


def test_a_row_for_each_triple_with_the_other_columns(parse):
    result = parse("t.csv --column text --to triples")
    gave, hunt = rows(result.out)
    assert 0 < float(gave["score"]) <= 1 and result.err == ""
    assert list((gave | {"score": ""}).items()) == [
        *[("id", "r1"), ("input_score", "-3"), ("'=note", '\'=1+1, "a"'), ("sentence", GAVE)],
        *[("subject", "The baker"), ("relation", "gave"), ("object", "a loaf")],
        *[("extras", "ARG2: Mira"), ("negated", "false"), ("sense", "give.01"), ("score", "")],
        *[("lemma", "give"), ("document", "r1")],
    ]
    assert (hunt["id"], hunt["object"], hunt["extras"]) == ("r1", "", "ARGM-TMP: at night")
    assert parse("t.csv --column text --to triples --jobs 2").out == result.out
    for output in ("out.CSV", "out.csv.gz", "out.txt", "out/"):
        assert parse(f"t.csv --column text --to triples -o {output}").status == 0
    assert rows(Path("out.CSV").read_text(), ",") == [gave, hunt]
    assert gzip.decompress(Path("out.csv.gz").read_bytes()) == Path("out.CSV").read_bytes()
    assert Path("out.txt").read_text() == Path("out/t.triples.tsv").read_text() == result.out
    assert "give --to triples" in parse("t.csv --column text -o other.csv").err


def test_columns_of_json_lines_that_come_later(parse, monkeypatch):
    lines = [{"text": GAVE}, {"text": GAVE, "tags": ["é", None]}, {"text": GAVE, "late": 1}]
    monkeypatch.setattr(triples, "SENTENCES_AHEAD", 2)
    result = parse("--column text --to triples", stdin="\n".join(map(json.dumps, lines)))
    found = [(row["tags"], row["document"]) for row in rows(result.out)]
    assert found == [("", "1"), ('["é", null]', "2"), ("", "3")] and "'late'" in result.err


def test_convert_takes_them_from_a_treebank_in_its_language(graphdep):
    text = tabbed("""
1 | =Eva | Eva | PROPN | _ | _ | 0 | root | _ | SpaceAfter=No
2 | , | , | PUNCT | _ | _ | 4 | punct | _ | _
3 | die | der | DET | _ | _ | 4 | det | _ | _
4 | Köchin | Köchin | NOUN | _ | _ | 1 | appos | _ | _
""")
    (row,) = rows(graphdep("convert - --lang de --to triples", stdin=text).out)
    assert (row["subject"], row["relation"], row["object"]) == ("'=Eva", "ist", "die Köchin")
    first = json.loads(graphdep("convert up.conllu --to allennlp").out.splitlines()[0])
    assert first["verbs"][0]["description"] == "[ARG0: Renée] [V: wants] [ARG1: to give up]"
    assert "no sentence has any" in graphdep("convert - --to triples", stdin="Owls hunt.").err
    assert "no sentence has any" in graphdep("convert ud.conllu --to allennlp").err


def test_a_host_pipeline_gives_what_python_does(parse, graphdep, tiny_nlp):
    host = spacy.blank("en")
    host.add_pipe("graphdep_frames", config={"pipeline": "model"})
    host.to_disk("host")
    texts = [GAVE, "The service was slow !"]
    expected = [
        (t.subject.text, t.relation, t.object.text) for x in texts for t in host(x)._.triples
    ]
    results = [AllenNLPPredictor(tiny_nlp).predict(text) for text in texts]
    for model in ("model", "host"):
        line, stdin = f"parse --from lines --model {model} --to", "\n".join(texts)
        found = rows(graphdep(line, "triples", stdin=stdin).out)
        assert [(r["subject"], r["relation"], r["object"]) for r in found] == expected != []
        output = graphdep(line, "allennlp", stdin=stdin).out
        assert list(map(json.loads, output.splitlines())) == results
