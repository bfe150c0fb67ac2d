import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from weasel.cli import run as weasel_run

ROOT = Path(__file__).parents[2]


def fresh_clone(folder):
    """With the package's sources uncompiled, as they are beside an install that is not editable."""
    shutil.copy(ROOT / "project.yml", folder)
    for name in ("scripts", "assets/demo"):
        shutil.copytree(ROOT / name, folder / name)
    (folder / "spacy_graphdep").mkdir()
    (folder / "spacy_graphdep" / "__init__.py").write_text("raise ImportError('not compiled')")
    return folder


def run_demo(clone):
    done = subprocess.run(
        [sys.executable, "-m", "spacy", "project", "run", "demo"],
        cwd=clone,
        env={**os.environ, "PIP_NO_INDEX": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """A clone after `spacy project run demo`. Do not change it."""
    run_demo(clone := fresh_clone(tmp_path_factory.mktemp("demo")))
    return clone


@pytest.fixture
def workflow(tmp_path, monkeypatch):
    """Runs a workflow in a fresh clone, with its scripts in this process; returns their names."""
    monkeypatch.chdir(fresh_clone(tmp_path))
    monkeypatch.syspath_prepend(ROOT / "scripts")
    scripts = []

    def run_script(command, **_):
        assert command[0] == sys.executable
        scripts.append(Path(command[1]).stem)
        monkeypatch.setattr(sys, "argv", command[1:])
        try:
            runpy.run_path(command[1], run_name="__main__")
        except SystemExit as done:
            if done.code:
                raise

    def run(name, /, **variables):
        scripts.clear()
        overrides = {f"vars.{key}": value for key, value in variables.items()}
        weasel_run.project_run(tmp_path, name, overrides=overrides)
        return list(scripts)

    monkeypatch.setattr(weasel_run, "run_command", run_script)
    return run
