"""The packages in pipelines/, opened from their folders. The texts are model-written."""

from functools import cache
from pathlib import Path

import pytest

import spacy_graphdep
from spacy_graphdep._cli import run
from spacy_graphdep._loading import SHIPPED, how_to_get

PIPELINES = Path(__file__).parents[1] / "pipelines"
pytestmark = pytest.mark.skipif(not PIPELINES.exists(), reason="the sdist has no pipelines/")


def folder(code):
    (config,) = (PIPELINES / code).glob(f"{code}_graphdep/*/config.cfg")
    return config.parent


@cache
def pipeline(code):
    return spacy_graphdep.load(folder(code))


@pytest.mark.parametrize("code", SHIPPED)
def test_each_is_small_credited_and_offered(code):
    files = [*(PIPELINES / code).glob("*"), *(PIPELINES / code / f"{code}_graphdep").rglob("*")]
    assert sum(file.stat().st_size for file in files if file.is_file()) <= 12_000_000
    meta = pipeline(code).meta
    assert meta["license"] == "CC BY-SA 4.0" and meta["sources"][0]["name"].startswith("UD_")
    assert [each.partition(">")[0] for each in meta["requirements"]] == ["spacy-graphdep"]
    assert f"pip install ./pipelines/{code}" in how_to_get(code)


def test_portuguese(capsys):
    text = "A empresa vendeu os barcos velhos do governo."
    doc = pipeline("pt")(text)
    assert [chunk.text for chunk in doc.noun_chunks] == ["A empresa", "os barcos velhos", "governo"]
    (frame,), (triple,) = doc._.frames, doc._.triples
    assert (frame.sense, frame.arguments[0].role) == ("sell.01", "A0") and frame.definition
    assert (triple.subject.text, triple.relation, triple.lemma) == ("A empresa", "vendeu", "vender")
    assert [frame.sense for frame in pipeline("pt")("O ministro tuitou a foto.")._.frames] == [""]
    assert run(["parse", "--model", str(folder("pt")), "--text", text, "--to", "conllu"]) == 0
    assert "\n7-8\tdo\t" in capsys.readouterr().out


def test_japanese():
    doc = pipeline("ja")("田中さんは東京で時計を買った。雨が降っている。")
    first, _ = doc.sents
    assert "/".join(token.text for token in first) == "田中/さん/は/東京/で/時計/を/買っ/た/。"
    assert {("田中", "PERSON"), ("東京", "GPE")} <= {(e.text, e.label_) for e in doc.ents}
    assert [chunk.text for chunk in doc.noun_chunks] == ["田中さん", "東京", "時計", "雨"]
    assert (first.root.lemma_, first._.triples[0].object.text) == ("買う", "時計")
