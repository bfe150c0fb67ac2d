"""`graphdep parse` against `nlp.pipe` with the same components, in CPU time on one core.

    python benchmarks/command.py DATA [--words N] [--rounds N] [--to FORMAT]

The text is that of DATA/en_ewt/train.conllu, repeated. Each side runs in a new process, and the
medians of the rounds are compared. `nlp.pipe` is timed from its first text to its last Doc. The
command is given whole, and less its start-up, which is its time on one sentence.
"""

import argparse
import multiprocessing
import statistics
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from common import print_table  # isort: skip - it keeps NumPy to one thread

from scaling import measure, write_inputs

import spacy_graphdep
from spacy_graphdep._engine.annotating import CONSTITUENCY
from spacy_graphdep._formats.catalog import FORMATS


def pipe_seconds(model, format, path):
    nlp = spacy_graphdep.load(model, exclude=[] if FORMATS[format].constituents else [CONSTITUENCY])
    texts = path.read_text(encoding="utf-8").strip().split("\n\n")
    start = time.process_time()
    for _ in nlp.pipe(texts):
        pass
    return time.process_time() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--model", default="en")
    parser.add_argument("--words", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--to", default="conllu")
    arguments = parser.parse_args()
    treebank = (arguments.data / "en_ewt" / "train.conllu").read_text(encoding="utf-8")
    options = "--model", arguments.model, "--to", arguments.to
    rounds = []
    with tempfile.TemporaryDirectory() as folder:
        short, text = (
            write_inputs(Path(folder), treebank.strip().split("\n\n"), words)["txt"]
            for words in (1, arguments.words)
        )
        for _ in range(arguments.rounds):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
                in_pipe = process.submit(pipe_seconds, arguments.model, arguments.to, text).result()
            whole, start_up = (measure("parse", path, *options).seconds for path in (text, short))
            rounds.append((in_pipe, whole, whole - start_up))
    times = list(map(statistics.median, zip(*rounds)))
    names = "nlp.pipe", "graphdep parse", "less its start-up"
    rows = [(name, t, 1e6 * t / arguments.words, times[0] / t) for name, t in zip(names, times)]
    print_table(("", "seconds", "µs a word", "speed"), rows)


if __name__ == "__main__":
    main()
