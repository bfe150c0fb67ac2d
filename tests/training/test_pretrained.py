"""The transformer preset's refusals. `make test-transformer` runs the tests that need PyTorch."""

import pytest

from spacy_graphdep._cli import run
from spacy_graphdep._models.encoding import transformer
from tests import tiny


@pytest.mark.parametrize(
    ("flags", "installed", "message"),
    [
        ("--lang en --preset transformer", None, 'pip install "spacy-graphdep[transformer]"'),
        ("--lang de --preset transformer", True, "knows only English"),
        ("--lang en --transformer bert", True, "needs --preset transformer"),
    ],
)
def test_refusals(flags, installed, message, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(transformer, "find_spec", lambda name: installed)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tiny").write_text(tiny.treebank())
    assert run(f"train tiny tiny --output out {flags}".split()) == 2
    error = capsys.readouterr().err
    assert message in error and error.count("\n") == 1
    assert not (tmp_path / "out").exists()
