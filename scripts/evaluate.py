"""Parse the words of a corpus's test set, and save what `graphdep evaluate --json` says."""

import argparse
import io
import json
from contextlib import redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

from common import arguments, graphdep

from spacy_graphdep._atomic import atomic_file

HEADLINES = ("upos", "uas", "las", "semantic_f1", "bracket_f1")


def scores_on(model: Path, gold: Path, *options: str) -> dict[str, float]:
    with TemporaryDirectory() as scratch, redirect_stdout(io.StringIO()) as printed:
        system = Path(scratch, gold.name)
        graphdep("parse", gold, "--model", model, "--output", system, *options)
        graphdep("evaluate", gold, system, "--json")
    return json.loads(printed.getvalue())


def evaluate(model: Path, corpus: Path, output: Path) -> None:
    scores = scores_on(model, corpus / "test.conllu")
    if (corpus / "test.ptb").exists() and (model / "graphdep_constituency").exists():
        scores = scores_on(model, corpus / "test.ptb") | scores
    output.parent.mkdir(parents=True, exist_ok=True)
    with atomic_file(output) as stream:
        stream.write(json.dumps(scores, indent=1).encode())
    print("test:", ", ".join(f"{name} {scores[name]:.2f}" for name in HEADLINES if name in scores))


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("model", type=Path)
    options.add_argument("corpus", type=Path)
    options.add_argument("--output", type=Path, required=True)
    evaluate(**vars(options.parse_args(arguments())))
