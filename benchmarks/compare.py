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
from pathlib import Path

from common import (
    graphdep,
    paragraphs,
    print_table,
    treebank_scores,
    ud_scores,
    words_per_cpu_second,
)

import spacy_graphdep
from spacy_graphdep.formats.docs import to_doc
from spacy_graphdep.formats.reading import read_sentences
from spacy_graphdep.models.sparse_words import spelling_row

ROUNDS = 4
SYNTAX = {"tok2vec", "tagger", "parser", "graphdep_parser"}


def train_spacy(treebank, work, steps):
    import spacy
    from spacy.tokens import DocBin

    if not (work / "model-best").exists():
        work.mkdir(parents=True, exist_ok=True)
        vocab = spacy.blank("en").vocab
        for split in ("train", "dev"):
            sentences = list(read_sentences(treebank / f"{split}.conllu"))
            docs = (to_doc(vocab, sentences[i : i + 10]) for i in range(0, len(sentences), 10))
            DocBin(docs=docs).to_disk(work / f"{split}.spacy")
        for command in (
            "init config config.cfg --lang en --pipeline tagger,morphologizer,parser "
            "--optimize efficiency --force",
            "train config.cfg --paths.train train.spacy --paths.dev dev.spacy --output run "
            f"--training.max_steps {steps}",
        ):
            line = [sys.executable, "-m", "spacy", *command.split()]
            subprocess.run(line, cwd=work, check=True, stdout=sys.stderr)
        (work / "run" / "model-best").rename(work / "model-best")
    return work / "model-best"


def load(model, everything):
    """For tags and trees: the parser, the tagger, and whatever runs before them."""
    nlp = spacy_graphdep.load(model)
    if not everything:
        names = nlp.pipe_names
        needed = names[: names.index("graphdep_parser")] if "graphdep_parser" in names else []
        nlp.select_pipes(enable=[name for name in names if name in SYNTAX or name in needed])
    return nlp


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


def speeds(models, texts, warm_up):
    """The fastest of interleaved passes, each by a newly loaded pipeline.

    A first pass over other text maps the memory, whose cost would fall mostly on spaCy.
    """
    runs = {(model, everything): [] for model in models for everything in (False, True)}
    for _ in range(ROUNDS):
        for key, measured in runs.items():
            spelling_row.cache_clear()  # the sparse models' outlives a pipeline
            nlp = load(*key)
            words_per_cpu_second(nlp, warm_up)
            measured.append(words_per_cpu_second(nlp, texts))
    return {key: max(measured) for key, measured in runs.items()}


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
    speed = speeds(models, texts, paragraphs(gold.with_name("train.conllu"))[:400])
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
                "words/s, tags and trees": speed[model, False],
                "times spaCy's, tags and trees": speed[model, False] / speed[peer, False],
                "words/s, every component": speed[model, True],
                "times spaCy's tags and trees": speed[model, True] / speed[peer, False],
                "seconds to load": seconds,
                "peak memory, MB": round(megabytes),
                "size, MB": sum(file.stat().st_size for file in files if file.is_file()) / 1e6,
            }
        )
    rows = [[name, *(column[name] for column in columns)] for name in columns[0]]
    print_table(["", "spaCy", *models[1:]], rows)


if __name__ == "__main__":
    main()
