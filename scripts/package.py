"""`spacy package --build wheel`, offline: that one fetches setuptools for a new environment."""

import argparse
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import srsly
from common import run_step
from spacy.cli import package

from spacy_graphdep._atomic import atomic_folder
from spacy_graphdep._errors import GraphdepError

_BUILD = "from setuptools import build_meta; build_meta.build_wheel('dist')"


def build_wheel(
    model: Path, name: str | None, version: str, output: Path, keep_source: Path | None = None
) -> None:
    name = srsly.read_json(model / "meta.json")["name"] if name is None else name
    if not (name.isascii() and name.isidentifier() and name[0].isalnum() and name[-1].isalnum()):
        raise GraphdepError(f"'{name}' cannot name a package: use letters, digits and inner _.")
    with TemporaryDirectory() as scratch:
        package(model, Path(scratch), name=name, version=version, create_sdist=False)
        (source,) = Path(scratch).iterdir()
        if keep_source:
            _keep(source, keep_source)
        built = subprocess.run([sys.executable, "-c", _BUILD], cwd=source, capture_output=True)
        if built.returncode:
            cause = built.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise GraphdepError(f"setuptools cannot build {source.name}: {cause}")
        (wheel,) = (source / "dist").iterdir()
        output.mkdir(parents=True, exist_ok=True)
        print(f"wheel: {shutil.copy(wheel, output)}")


def _keep(source: Path, target: Path) -> None:
    """With the copies of meta.json that its setup.py makes, so that pip changes no file there."""
    with atomic_folder(target) as draft:
        shutil.copytree(source, draft, dirs_exist_ok=True)
        (config,) = draft.glob("*/*/config.cfg")
        for folder in config.parents[:2]:
            shutil.copy(draft / "meta.json", folder)


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("model", type=Path)
    options.add_argument("--name", help="default: the pipeline's own")
    options.add_argument("--version", required=True)
    options.add_argument("--output", type=Path, required=True)
    options.add_argument("--keep-source", type=Path, help="a folder for pip to install from")
    run_step(build_wheel, options)
