"""Store the bundled pipeline after some of its parts were trained anew. It keeps its credits."""

import argparse
from pathlib import Path

import compact
import srsly
from common import run_step


def store_retrained(model: Path, corpus: Path, output: Path) -> None:
    credited = srsly.read_json(model / "meta.json")["sources"]
    more = [source for source in credited if source not in compact.META["sources"]]
    compact.store(model, corpus / "dev.conllu", output, more)


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("model", type=Path)
    options.add_argument("corpus", type=Path)
    options.add_argument("--output", type=Path, required=True)
    run_step(store_retrained, options)
