"""Put a stored pipeline in the place of this clone's bundled one."""

import argparse
import shutil
from pathlib import Path

import srsly
from common import run_step
from compact import META

from spacy_graphdep._atomic import atomic_folder
from spacy_graphdep._errors import GraphdepError


def replace_bundled(stored: Path, bundled: Path) -> None:
    if srsly.read_json(stored / "meta.json")["name"] != META["name"]:
        raise GraphdepError(
            f"{stored} is not the default preset trained on EWT: ship it as a package of its own."
        )
    with atomic_folder(bundled) as draft:
        shutil.copytree(stored, draft, dirs_exist_ok=True)


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("stored", type=Path)
    options.add_argument("bundled", type=Path)
    run_step(replace_bundled, options)
