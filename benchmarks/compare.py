"""Accuracy, speed and memory on English-EWT, beside spaCy and UDPipe 1, in one run.

Usage: python benchmarks/compare.py DATA_FOLDER [--model NAME_OR_PATH]... [--split dev]

The peers are trained once, which takes about an hour each, and kept in the work folder. For speed
alone, `--only speed --no-udpipe --spacy-steps 200` takes minutes.
"""

import argparse
import json
import resource
import subprocess
import sys
import time
from itertools import cycle, product
from pathlib import Path

from common import graphdep, paragraphs, print_table, treebank_scores, ud_scores
from peer import EVERYTHING, FRAMES, TREES, latencies, short_sentences, speeds, train_spacy
from udpipe import UDPipe, train_udpipe

import spacy_graphdep
from spacy_graphdep._models.numerics import simd

EXTENTS = (TREES, FRAMES, EVERYTHING)
LONG_DOC = 200_000  # words


def footprint(model, train, words):
    """In a process of its own: CPU seconds to load, and peak megabytes after parsing."""
    start = time.process_time()
    nlp = spacy_graphdep.load(model)
    seconds = time.process_time() - start
    docs = nlp.pipe(cycle(paragraphs(train)))
    while words > 0:
        words -= len(next(docs))
    print(json.dumps({"seconds to load": seconds, "peak memory, MB": peak_megabytes()}))


def long_doc_footprint(model, train):
    """In a process of its own: peak megabytes after parsing one long Doc."""
    nlp, texts, words = spacy_graphdep.load(model), [], 0
    for text in cycle(paragraphs(train)):
        if words >= LONG_DOC:
            break
        texts.append(text)
        words += len(nlp.make_doc(text))
    nlp.max_length = len(text := "\n\n".join(texts))
    nlp(text)
    print(json.dumps({f"peak memory, one Doc of {LONG_DOC:,} words": peak_megabytes()}))


def peak_megabytes():
    if sys.platform == "linux":  # where getrusage would count the parent's peak too
        peak = 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    else:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return round(peak / 1e6)


def scores(words, text):
    measures = ("UPOS", "XPOS", "UAS", "LAS", "Lemmas", "UFeats")
    return {
        **{f"gold words: {name}": words[name] for name in measures},
        "gold words: predicate F1": words.get("predicate_f1"),
        "gold words: semantic F1": words.get("semantic_f1"),
        **{f"raw text: {name}": text[name] for name in ("Words", "Sentences", "LAS")},
    }


def accuracy(models, udpipe, gold, work):
    raw, system = work / "raw.txt", work / "raw.conllu"
    raw.write_text("\n\n".join(paragraphs(gold)), encoding="utf-8")
    for model in models:
        graphdep("parse", raw, "--from", "text", "--model", model, "-o", system)
        yield scores(treebank_scores(model, gold, work), ud_scores(gold, system, work))
    if not udpipe:
        return
    found = []
    treebank = graphdep("convert", gold, "--to", "conllu")
    for text, layout in ((treebank, "conllu"), (raw.read_text("utf-8"), "tokenize")):
        system.write_text(udpipe.parse(text, layout), encoding="utf-8")
        found.append(ud_scores(gold, system, work))
    yield scores(*found)


def speed(models, udpipe, gold, work):
    peer, texts = models[0], paragraphs(gold)
    pipelines = [(peer, TREES), *product(models[1:], EXTENTS)]
    rates = speeds(pipelines, texts, paragraphs(gold.with_name("train.conllu"))[:400])
    if udpipe:
        rates[udpipe, TREES] = max(udpipe.words_per_cpu_second(texts[::3]) for _ in range(2))
    short = short_sentences(gold)
    waits = latencies([(peer, EVERYTHING), *product(models[1:], EXTENTS)], short)
    for model in filter(None, (*models, udpipe)):
        ratios = {e: rates[model, e] / rates[peer, TREES] for e in EXTENTS if (model, e) in rates}
        yield {
            "words/s, tags and trees": rates[model, TREES],
            **{f"times spaCy's, {extent}": ratios.get(extent) for extent in EXTENTS},
            **{f"ms a short sentence, {extent}": waits.get((model, extent)) for extent in EXTENTS},
            "of spaCy's time": (wait := waits.get((model, EVERYTHING)))
            and wait / waits[peer, EVERYTHING],
        }


def size(models, udpipe, gold, work):
    for model in models:
        line = [sys.executable, __file__, gold.parents[1], "--footprint", model]
        files = spacy_graphdep.load(model).path.rglob("*")
        megabytes = sum(file.stat().st_size for file in files if file.is_file()) / 1e6
        found = json.loads(subprocess.check_output(line)) | {"size, MB": megabytes}
        yield found | json.loads(subprocess.check_output([*line, "--long-doc"]))
    if udpipe:
        yield {"size, MB": udpipe.path.stat().st_size / 1e6}


def main():
    parts = {"accuracy": accuracy, "speed": speed, "size": size}
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("--model", action="append")
    options.add_argument("--split", default="test")
    options.add_argument("--only", action="append", choices=parts)
    options.add_argument("--spacy-steps", type=int, default=20000, help="the most that it trains")
    options.add_argument("--no-udpipe", action="store_true")
    options.add_argument(
        "--instruction-set", choices=simd.INSTRUCTION_SETS, default=simd.INSTRUCTION_SETS[-1]
    )
    options.add_argument("--work", type=Path, default=Path("work"))
    options.add_argument("--footprint", help=argparse.SUPPRESS)
    options.add_argument("--long-doc", action="store_true", help=argparse.SUPPRESS)
    args = options.parse_args()
    gold = args.data / "en_ewt" / f"{args.split}.conllu"
    if args.long_doc:
        return long_doc_footprint(args.footprint, gold.with_name("train.conllu"))
    if args.footprint:
        return footprint(args.footprint, gold.with_name("train.conllu"), 1_000_000)

    peer = str(train_spacy(gold.parent, args.work / "spacy", args.spacy_steps))
    udpipe = None if args.no_udpipe else UDPipe(train_udpipe(gold.parent, args.work / "udpipe"))
    models = [peer, *(args.model or ["en"])]
    for part in args.only or parts:
        with simd.instruction_set(args.instruction_set):  # in this process: for speed
            columns = list(parts[part](models, udpipe, gold, args.work))
        rows = [[name, *(column.get(name) for column in columns)] for name in columns[0]]
        print_table(["", "spaCy", *models[1:], *["UDPipe 1"] * bool(udpipe)], rows)


if __name__ == "__main__":
    main()
