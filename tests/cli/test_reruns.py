"""`parse` into a folder skips what is finished, and parses no more than the output shows."""

import errno
import os
import tarfile
from pathlib import Path

import pytest
import spacy
from spacy.training import Example

from spacy_graphdep._engine.annotating import Annotator
from spacy_graphdep._formats.catalog import WRITERS
from spacy_graphdep._formats.docs import to_doc
from spacy_graphdep._formats.writing import encode_sentences
from spacy_graphdep._pipeline.constituency.component import ConstituencyParser
from tests import tiny
from tests.display.samples import LONG
from tests.formats.samples import read


@pytest.fixture
def parsed_files(graphdep, tiny_nlp, monkeypatch):
    """Runs `parse` beside the folder `in`, and tells which files reached the pipeline."""
    tiny_nlp.to_disk(".model")
    Path("in/sub").mkdir(parents=True)
    for name in ("a.txt", "sub/b.txt"):
        Path("in", name).write_text(tiny.TEXT)
        os.utime(Path("in", name), (1e9, 1e9))
    annotate, seen = Annotator.annotate, set()

    def spy(self, batch, **options):
        seen.update(Path(item.origin.file).stem for item in batch)
        return annotate(self, batch, **options)

    def run(line):
        seen.clear()
        result = graphdep(f"parse {line} --model .model")
        assert result.status == 0, result
        return "".join(sorted(seen))

    monkeypatch.setattr(Annotator, "annotate", spy)
    return run


def test_rerun_parses_what_is_missing_or_changed(parsed_files):
    assert parsed_files("in -o out/") == "ab"
    whole = Path("out/sub/b.conllu").read_bytes()
    assert parsed_files("in -o out/") == ""
    Path("out/sub/b.conllu").unlink()
    assert parsed_files("in -o out/") == "b" and Path("out/sub/b.conllu").read_bytes() == whole
    Path("in/a.txt").write_text("Thanks.")
    assert parsed_files("in -o out/") == "a"
    assert read(Path("out/a.conllu").read_bytes())[0].forms == ("Thanks", ".")
    assert parsed_files("in -o out/ --overwrite") == "ab"


def test_rerun_parses_what_was_made_another_way(parsed_files, graphdep):
    try:
        os.setxattr("in", "user.test", b"")
    except AttributeError, OSError:
        pytest.skip("needs a file system with extended attributes")
    graphdep("convert in -o out/")
    assert parsed_files("in -o out/") == "ab"
    assert parsed_files("in -o out/ --from lines") == "ab"
    with open(".model/meta.json", "a") as file:
        file.write("\n")
    assert parsed_files("in -o out/ --from lines") == "ab"
    assert parsed_files("in -o out/ --from lines --jobs 2") == ""


def test_times_decide_without_extended_attributes(parsed_files, monkeypatch):
    def unsupported(*arguments):
        raise OSError(errno.ENOTSUP, "not supported")

    for name in ("getxattr", "setxattr"):
        monkeypatch.setattr(os, name, unsupported, raising=False)
    assert parsed_files("in -o out/") == "ab"
    os.utime("out/a.conllu", (1, 1))
    assert parsed_files("in -o out/") == "a"


def test_rerun_on_an_archive_and_with_the_output_inside_the_input(parsed_files):
    with tarfile.open("in.tar", "w") as archive:
        archive.add("in")
    assert [parsed_files("in.tar -o out/") for _ in range(2)] == ["ab", ""]
    assert [parsed_files("in -o in/out/") for _ in range(2)] == ["ab", ""]
    assert parsed_files("in -o in/out/ --overwrite") == "ab"
    assert sorted(path.name for path in Path("in/out").rglob("*.*")) == ["a.conllu", "b.conllu"]


@pytest.mark.parametrize("name", ["graphdep_constituency", "phrases"])
def test_constituency_runs_only_for_formats_that_show_it(graphdep, monkeypatch, name):
    nlp = spacy.blank("en")
    model = {"tok2vec": tiny.ENCODER, "rows": 100}
    nlp.add_pipe("graphdep_constituency", name, config={"model": model})
    gold = to_doc(nlp.vocab, [LONG])
    nlp.initialize(lambda: [Example(tiny.bare(gold), gold)])
    nlp.to_disk("model")
    predict, calls = ConstituencyParser.predict, []
    monkeypatch.setattr(ConstituencyParser, "predict", lambda *a: calls.append(a) or predict(*a))
    (bare,) = read(" ".join(LONG.forms), "tokens")
    (bracketed,) = read(" ".join(LONG.forms), "tokens")
    bracketed.brackets = LONG.brackets
    for format in WRITERS:
        shows = (
            format == "ptb"
            or len(
                {b"".join(encode_sentences([sentence], format)) for sentence in (bare, bracketed)}
            )
            == 2
        )
        calls.clear()
        result = graphdep(f"parse --model model --text Owls --output out --to {format}")
        assert (result.status, bool(calls)) == (0, shows), format
        assert "constituency" not in result.err and not (format == "ptb" and result.err)


def test_ptb_needs_a_constituency_parser(graphdep):
    spacy.blank("en").to_disk("model")
    assert "needs a model with" in graphdep("parse --model model --text Hi --to ptb").refusal()
