"""Put a language's package in this clone, from where pip installs it by folder or by git URL."""

import argparse
import shutil
from pathlib import Path

import srsly
from common import run_step
from language_credits import Credit, restrictions

from spacy_graphdep._atomic import atomic_folder
from spacy_graphdep._errors import GraphdepError

MAX_BYTES = 12_000_000
# Git must not change the weights' line ends, and pip builds inside the folder.
_FOR_GIT = {".gitattributes": "* -text\n", ".gitignore": "/build/\n*.egg-info/\n__pycache__/\n"}


def ship(source: Path, pipelines: Path) -> None:
    meta = srsly.read_json(source / "meta.json")
    if reasons := restrictions([Credit(**each) for each in meta["sources"]]):
        raise GraphdepError(f"{reasons[0]} Keep it out of {pipelines}, and install its wheel.")
    size = sum(file.stat().st_size for file in source.rglob("*") if file.is_file())
    if size > MAX_BYTES:
        raise GraphdepError(
            f"{source} has {size:,} bytes, over the {MAX_BYTES:,} that {pipelines} allows: train "
            "with --vars.settings components.tok2vec.model.rows=20000, or fewer."
        )
    folder = pipelines / (meta["name"].removesuffix("graphdep").rstrip("_") or meta["lang"])
    with atomic_folder(folder) as draft:
        shutil.copytree(source, draft, dirs_exist_ok=True)
        for name, content in _FOR_GIT.items():
            (draft / name).write_text(content)
    print(f"{folder}: {size / 1e6:.1f} MB")


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("source", type=Path)
    options.add_argument("pipelines", type=Path)
    run_step(ship, options)
