"""Adapt a pipeline to raw text: several models parse it, and the pipeline learns their forest."""

import argparse
from itertools import islice
from pathlib import Path

from common import graphdep, run_step

from spacy_graphdep._formats.faults import logger
from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.writing import encode_sentences

DEV_SENTENCES = 100


def adapt(
    model: str, text: Path, teachers: list[str], trained: Path, dev: str, epochs: int, output: Path
) -> None:
    output.mkdir(parents=True, exist_ok=True)
    at_hand = [trained / name / "model-best" for name in ("teacher", "second", "base")]
    teachers = teachers or [str(path) for path in at_hand if path.exists() and path != Path(model)]
    if not teachers:
        logger.warning(
            "no other model is at hand, so the pipeline learns only from itself, which gains "
            "little: name some in the variable `teachers`."
        )
    parses = [output / f"parsed-{number}.conllu" for number in range(1 + len(teachers))]
    graphdep("parse", text, "--from", "lines", "--model", model, "--output", parses[0])
    for teacher, parsed in zip(teachers, parses[1:]):
        graphdep("parse", parses[0], "--model", teacher, "--output", parsed)
    forest = output / "forest.conllu"
    graphdep("ensemble", *parses, "--output", forest)
    options = ["--epochs", epochs] if epochs else []
    if not dev:
        # The pipeline's own trees cannot choose among checkpoints, so only the last is made.
        own = islice(read_sentences(parses[0]), DEV_SENTENCES)
        (output / "own.conllu").write_bytes(b"".join(encode_sentences(own, "conllu")))
        options += ["--set", "training.eval_frequency=1000000"]
        logger.warning("without `adapt_dev`, the dev scores are against the pipeline's own trees.")
    dev = dev or str(output / "own.conllu")
    graphdep("train", forest, dev, "--start-from", model, "--force", "--output", output, *options)


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("model")
    options.add_argument("text", type=Path, help="a file or folder, with a sentence a line")
    options.add_argument("--trained", type=Path, required=True, help="where teachers may be")
    options.add_argument("--dev", default="", help="gold trees of the domain, if there are any")
    options.add_argument("--epochs", type=int, default=0)
    options.add_argument("--teachers", nargs="*", default=[])
    options.add_argument("--output", type=Path, required=True)
    run_step(adapt, options)
