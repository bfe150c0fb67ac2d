"""Accuracy, speed and memory on English-EWT, beside spaCy's tagger and parser, in one run.

Usage: python benchmarks/compare.py DATA_FOLDER [--model NAME_OR_PATH]... [--split dev]

spaCy's pipeline is trained once, from its `efficiency` config, and kept in the work folder.
"""

import argparse
import json
import resource
import subprocess
import sys
import time
from itertools import product
from pathlib import Path

from common import (
    graphdep,
    paragraphs,
    print_table,
    treebank_scores,
    ud_scores,
    words_per_cpu_second,
)
from peer import EVERYTHING, FRAMES, TREES, speeds, train_spacy

import spacy_graphdep


def footprint(model, gold):
    """In a process of its own: CPU seconds to load, and peak megabytes after parsing."""
    start = time.process_time()
    nlp = spacy_graphdep.load(model)
    seconds = time.process_time() - start
    words_per_cpu_second(nlp, paragraphs(gold))
    if sys.platform == "linux":  # where getrusage would count the parent's peak too
        peak = 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    else:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(json.dumps([seconds, peak / 1e6]))


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("--model", action="append")
    options.add_argument("--split", default="test")
    options.add_argument("--spacy-steps", type=int, default=20000, help="the most that it trains")
    options.add_argument("--work", type=Path, default=Path("work"))
    options.add_argument("--footprint", help=argparse.SUPPRESS)
    args = options.parse_args()
    gold = args.data / "en_ewt" / f"{args.split}.conllu"
    if args.footprint:
        return footprint(args.footprint, gold)

    peer = str(train_spacy(gold.parent, args.work / "spacy", args.spacy_steps))
    models, texts = [peer, *(args.model or ["en"])], paragraphs(gold)
    raw = args.work / "raw.txt"
    raw.write_text("\n\n".join(texts), encoding="utf-8")
    extents = (TREES, FRAMES, EVERYTHING)
    pipelines = [(peer, TREES), *product(models[1:], extents)]
    speed = speeds(pipelines, texts, paragraphs(gold.with_name("train.conllu"))[:400])
    ratios = {key: value / speed[peer, TREES] for key, value in speed.items()}
    columns = []
    for model in models:
        words = treebank_scores(model, gold, args.work)
        graphdep("parse", raw, "--from", "text", "--model", model, "-o", args.work / "raw.conllu")
        text = ud_scores(gold, args.work / "raw.conllu", args.work)
        line = [sys.executable, __file__, args.data, "--split", args.split, "--footprint", model]
        seconds, megabytes = json.loads(subprocess.check_output(line))
        files = spacy_graphdep.load(model).path.rglob("*")
        columns.append(
            {
                **{f"gold words: {name}": words[name] for name in ("UPOS", "XPOS", "UAS", "LAS")},
                **{f"gold words: {name}": words[name] for name in ("Lemmas", "UFeats")},
                "gold words: predicate F1": words.get("predicate_f1"),
                "gold words: semantic F1": words.get("semantic_f1"),
                **{f"raw text: {name}": text[name] for name in ("Words", "Sentences", "LAS")},
                "words/s, tags and trees": speed[model, TREES],
                **{f"times spaCy's, {extent}": ratios.get((model, extent)) for extent in extents},
                "seconds to load": seconds,
                "peak memory, MB": round(megabytes),
                "size, MB": sum(file.stat().st_size for file in files if file.is_file()) / 1e6,
            }
        )
    rows = [[name, *(column[name] for column in columns)] for name in columns[0]]
    print_table(["", "spaCy", *models[1:]], rows)


if __name__ == "__main__":
    main()
