"""What the benchmarks share: one core, the command line, the scorers and a CPU clock."""

import json
import os
import subprocess
import sys
import time
from itertools import chain
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

from udtools import udeval  # noqa: E402

from spacy_graphdep._formats.reading import read_sentences  # noqa: E402
from spacy_graphdep._formats.spacing import one_line_text  # noqa: E402


def graphdep(*arguments, **settings):
    """Run a command, with `settings` for --set; return its output."""
    flags = [part for key, value in settings.items() for part in ("--set", f"{key}={value}")]
    command = [sys.executable, "-m", "spacy_graphdep", *map(str, arguments), *flags]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def script(name, *arguments):
    """Run a step of the project's workflows."""
    path = Path(__file__).parents[1] / "scripts" / name
    subprocess.run([sys.executable, path, *map(str, arguments)], check=True)


def trained(train, dev, lang, output, *arguments, **settings):
    """Train unless `output` holds a finished run; return the model's folder."""
    again = ["--resume"] if Path(output, "model-last").exists() else []
    graphdep(
        "train", train, dev, "--lang", lang, "--output", output, *arguments, *again, **settings
    )
    return Path(output, "model-best")


def ud_scores(gold, system, work):
    """F1 percentages from the official UD scorer."""
    plain = Path(work, "gold.conllu")
    graphdep("convert", gold, "--to", "conllu", "--output", plain)
    trees = []
    for path in (plain, system):
        with open(path, encoding="utf-8") as file:
            trees.append(udeval.load_conllu(file, str(path), {}))
    return {name: 100 * score.f1 for name, score in udeval.evaluate(*trees).items()}


def treebank_scores(model, gold, work, *arguments, **settings):
    """Parse a treebank's own words: the UD scorer's figures, and those of `graphdep evaluate`."""
    system = Path(work, "system.conllu")
    graphdep("parse", gold, "--model", model, "--output", system, *arguments, **settings)
    return {
        **json.loads(graphdep("evaluate", gold, system, "--json")),
        **ud_scores(gold, system, work),
    }


def paragraphs(path):
    """A treebank's raw text, a string for each paragraph."""
    found = []
    for sentence in read_sentences(path):
        if sentence.new_paragraph or not found:
            found.append([])
        found[-1].append(sentence.comment("text") or one_line_text(sentence))
    return [" ".join(sentences) for sentences in found]


def words_per_cpu_second(nlp, texts):
    """One pass of `nlp.pipe`. The texts may be Docs."""
    start = time.process_time()
    words = sum(len(doc) for doc in nlp.pipe(texts))
    return words / (time.process_time() - start)


def print_table(header, rows):
    """As Markdown."""

    def cell(value):
        if isinstance(value, float):
            return f"{value:,.0f}" if value >= 1000 else f"{value:.2f}"
        return "" if value is None else str(value)

    for row in chain([header, ["---"] * len(header)], rows):
        print("| " + " | ".join(map(cell, row)) + " |", flush=True)
