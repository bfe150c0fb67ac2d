"""Role inference compared, as in che2009 table 2, and the accuracy of argument spans.

Usage: python benchmarks/roles.py DATA_FOLDER [--model NAME_OR_PATH]
"""

import argparse
import json
from pathlib import Path

from common import print_table, treebank_scores

from spacy_graphdep._annotations.spans import SpanFinder
from spacy_graphdep._formats.reading import read_sentences


def exact_spans(treebank):
    """The share of arguments whose span is found, given gold trees and head words."""
    sentences = {s.comment("sent_id"): s for s in read_sentences(treebank / "dev.conllu")}
    right = []
    for line in (treebank / "dev.spans.jsonl").read_text(encoding="utf-8").splitlines():
        record = json.loads(line)
        sentence = sentences[record["sent_id"]]
        heads = [head - 1 if head else word for word, head in enumerate(sentence.heads)]
        finder = SpanFinder(heads, sentence.deprels, sentence.forms)
        for frame in record["frames"]:
            gold = frame["arguments"]
            words = [argument["head"] for argument in gold]
            found = finder.spans(frame["predicate"], words)
            right += [span == (arg["start"], arg["end"]) for span, arg in zip(found, gold)]
    return 100 * sum(right) / len(right)


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("--model", default="en")
    options.add_argument("--work", type=Path, default=Path("work"))
    args = options.parse_args()
    args.work.mkdir(exist_ok=True)
    treebank, rows = args.data / "en_ewt", []
    for inference in ("simple", "greedy", "ilp"):
        setting = {"components.graphdep_srl.inference": inference}
        scores = treebank_scores(args.model, treebank / "dev.conllu", args.work, **setting)
        rows.append(
            [inference, *(scores[f"semantic_{part}"] for part in ("precision", "recall", "f1"))]
        )
    print_table(["inference", "precision", "recall", "F1"], rows)
    print(f"\nExact argument spans, given gold trees and heads: {exact_spans(treebank):.2f}")


if __name__ == "__main__":
    main()
