"""What each release stored still opens, whole, and what it offered is still offered."""

import json
import shutil
from pathlib import Path

import pytest
import spacy
from spacy.tokens import Doc, DocBin

from spacy_graphdep._annotations.forests import read_arcs
from spacy_graphdep._cli import run
from spacy_graphdep._features.lexicon import Lexicon
from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._more_data.lexicons import count_lexicon
from tests import tiny
from tests.releases.record import DEMO
from tests.releases.surface import TEXTS, described, interface

RELEASES = sorted(Path(__file__).parent.glob("format-*"))
each_preset = pytest.mark.parametrize("preset", ["default", "linear"])


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def expected(release, name):
    return json.loads((release / "expected.json").read_text())[name]


def assert_same(docs, descriptions, tolerance):
    for doc, description in zip(docs, descriptions, strict=True):
        found = described(doc)
        assert found["scores"] == pytest.approx(description["scores"], abs=tolerance)
        assert {**found, "scores": None} == {**description, "scores": None}


def opened(release, preset, folder):
    shutil.unpack_archive(release / f"{preset}.tar.xz", folder)
    return spacy.load(folder)


def test_the_interface_only_grows(release):
    promised = set((release / "interface.txt").read_text().splitlines())
    assert len(promised) > 300 and promised - interface() == set()


@each_preset
def test_a_pipeline_says_what_it_said(release, preset, tmp_path):
    nlp = opened(release, preset, tmp_path / "old")
    assert_same(nlp.pipe(TEXTS), expected(release, preset), 0.01)
    nlp.to_disk(tmp_path / "new")
    assert_same(spacy.load(tmp_path / "new").pipe(TEXTS), expected(release, preset), 0.01)


@each_preset
def test_a_pipeline_goes_on_learning(release, preset, tmp_path):
    nlp = opened(release, preset, tmp_path)
    examples = tiny.examples(nlp.vocab)
    before, optimizer = nlp.evaluate(examples), nlp.resume_training()
    for _ in range(60):
        nlp.update(examples, sgd=optimizer)
    after = nlp.evaluate(examples)
    assert after["dep_las"] > before["dep_las"] and after["srl_f"] > before["srl_f"]


def stored_docs(release, vocab):
    return DocBin().from_disk(release / "docs.spacy").get_docs(vocab)


def test_docs(release):
    vocab, descriptions = spacy.blank("en").vocab, expected(release, "docs")
    assert_same(stored_docs(release, vocab), descriptions, 0)
    as_json = json.loads((release / "docs.json").read_text())
    assert_same([Doc(vocab).from_json(each) for each in as_json], descriptions, 0)
    assert_same([Doc(vocab).from_bytes((release / "doc.bytes").read_bytes())], descriptions[:1], 0)


def test_docs_join_with_new_ones(release):
    vocab = spacy.blank("en").vocab
    (old, _), (_, new) = stored_docs(release, vocab), stored_docs(release, vocab)
    first, second = ([frame[1] for frame in each["frames"]] for each in expected(release, "docs"))
    assert new._.frames  # which stores them in today's form
    for docs, order in (([old, new], first + second), ([new, old], second + first)):
        assert [frame.sense for frame in Doc.from_docs(docs)._.frames] == order


def test_a_merged_doc_can_be_saved_once_it_is_read(release):
    doc, _ = stored_docs(release, spacy.blank("en").vocab)
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[:2])
    assert doc._.frames[0].arguments[0].head.text == "The baker"
    assert described(Doc(doc.vocab).from_bytes(doc.to_bytes())) == described(doc)


def test_a_lexicon(release):
    stored = Lexicon.from_disk(release / "lexicon.bin")
    counted = count_lexicon(read_sentences(DEMO / "train.up"), 1, 10**6)
    assert len(stored.bigrams) and (stored.bigrams == counted.bigrams).all()
    assert len(stored.trigrams) and (stored.trigrams == counted.trigrams).all()


def test_a_forest(release, tmp_path):
    def choices(path):
        lines = path.read_text("utf-8").splitlines()
        return [item for line in lines for item in line.split("\t")[9:] if "Heads=" in item]

    for name in ("forest.conllu", "forest.spacy"):
        assert run(["convert", str(release / name), "-o", str(tmp_path / f"{name}.conllu")]) == 0
        assert choices(tmp_path / f"{name}.conllu") == choices(release / "forest.conllu") != []
    docs = DocBin().from_disk(release / "forest.spacy").get_docs(spacy.blank("en").vocab)
    assert any(map(read_arcs, docs))
