"""Store a trained pipeline for shipping.

One that learned from EWT gets its credits and licence, and under the default preset the bundled
pipeline's compact form.
"""

import argparse
import shutil
from pathlib import Path

import compact
import srsly
from common import is_ewt, run_step

from spacy_graphdep._atomic import atomic_folder


def store(model: Path, corpus: Path, train: Path, preset: str, output: Path) -> None:
    if is_ewt(train) and preset == "default":
        compact.store(model, corpus / "dev.conllu", output)
        return
    with atomic_folder(output) as draft:
        shutil.copytree(model, draft, dirs_exist_ok=True)
        if is_ewt(train):
            credits = {key: compact.META[key] for key in ("license", "sources")}
            srsly.write_json(draft / "meta.json", srsly.read_json(model / "meta.json") | credits)


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("model", type=Path)
    options.add_argument("corpus", type=Path)
    options.add_argument("--train", type=Path, required=True, help="the corpus's source")
    options.add_argument("--preset", required=True)
    options.add_argument("--output", type=Path, required=True)
    run_step(store, options)
