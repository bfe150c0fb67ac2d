import io
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from spacy_graphdep._cli import run
from tests.formats.samples import CONLLU, UP


class Result(NamedTuple):
    status: int
    out: str
    err: str

    def refusal(self):
        assert self.status == 2 and self.err.count("\n") == 1, self
        return self.err


@pytest.fixture
def graphdep(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that holds ud.conllu and up.conllu."""
    monkeypatch.chdir(tmp_path)
    Path("ud.conllu").write_text(CONLLU, "utf-8")
    Path("up.conllu").write_text(UP, "utf-8")

    def command(line, *arguments, stdin=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        return Result(run([*line.split(), *map(str, arguments)]), *capsys.readouterr())

    return command
