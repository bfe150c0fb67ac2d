"""`graphdep train --raw-text`."""

import pytest
import spacy

from spacy_graphdep._cli import run
from tests import tiny
from tests.pipeline.test_orthography import RAW


def command(folder, *more):
    (folder / "tiny.conllu").write_text(tiny.treebank(("frames",)))
    (folder / "raw.txt").write_text(RAW * 8)
    files = [str(folder / "tiny.conllu")] * 2
    flags = ["--lang", "en", "--set", "training.max_steps=2", "--raw-text", str(folder / "raw.txt")]
    return ["train", *files, "--output", str(folder / "out"), *flags, *more]


@pytest.mark.parametrize("preset", ["default", "linear"])
def test_what_it_teaches_is_saved(tmp_path, preset):
    assert run(command(tmp_path, "--preset", preset)) == 0
    (tmp_path / "raw.txt").unlink()
    doc = spacy.load(tmp_path / "out" / "model-best")("- ask Kapo. Smith\n- ask the com-\nmittee")
    assert (doc[2].text, doc[-1].norm_) == ("Kapo.", "committee")
    assert doc[5].is_sent_start and not doc[3].is_sent_start


def test_a_missing_text_is_named(tmp_path, capsys):
    assert run(command(tmp_path, "--raw-text", str(tmp_path / "missing"))) == 2
    assert "missing: no such file" in capsys.readouterr().err
