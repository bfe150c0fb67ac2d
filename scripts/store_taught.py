"""Store the student in the bundled pipeline's form, or the teacher as it is, with the credits."""

import argparse
import shutil
from pathlib import Path

import compact
import credits
import srsly
from common import run_step
from spacy.util import load_config

from spacy_graphdep._atomic import atomic_folder


def store_taught(which: str, corpus: Path, work: Path, output: Path) -> None:
    teacher = work / "full-teacher"
    encoder = load_config(teacher / "config.cfg")["components"].get("tok2vec", {})
    sources = credits.of_corpora(corpus)
    transformer = encoder.get("model", {}).get("name")
    sources += [credits.of_transformer(transformer)] if transformer else []
    if which == "student":
        # The last weights are the averaged ones that the falling rate has settled.
        student = work / "student" / "model-last"
        sources += credits.of_texts(srsly.read_json(work / "chosen" / "genres.json"))
        compact.store(student, corpus / "dev.conllu", output, sources)
        return
    with atomic_folder(output) as draft:
        shutil.copytree(teacher, draft, dirs_exist_ok=True)
        own = {"license": credits.LICENCE, "sources": [*credits.EWT, *sources]}
        srsly.write_json(draft / "meta.json", srsly.read_json(teacher / "meta.json") | own)


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("which", choices=["student", "teacher"])
    options.add_argument("corpus", type=Path)
    options.add_argument("--work", type=Path, required=True, help="the folder of the runs")
    options.add_argument("--output", type=Path, required=True)
    run_step(store_taught, options)
