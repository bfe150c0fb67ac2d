"""Role inference compared, as in che2009 table 2, and the accuracy of argument spans.

Usage: python benchmarks/roles.py DATA [--model NAME_OR_PATH] [--split dev|test] [--only-spans]
"""

import argparse
import json
from dataclasses import replace
from pathlib import Path

from common import print_table, treebank_scores

import spacy_graphdep
from spacy_graphdep._annotations.frames import ArgumentRecord
from spacy_graphdep._engine.annotating import Annotator
from spacy_graphdep._evaluation.pairing import Treebank
from spacy_graphdep._evaluation.report import as_object
from spacy_graphdep._evaluation.scoring import score
from spacy_graphdep._formats.docs import with_spans
from spacy_graphdep._formats.options import ReadOptions
from spacy_graphdep._formats.reading import read_sentences, read_treebank


def read_with_spans(treebank, split):
    """The sentences, with the spans that lie in a file beside them."""
    sentences = {s.comment("sent_id"): s for s in read_sentences(treebank / f"{split}.conllu")}
    for line in (treebank / f"{split}.spans.jsonl").read_text(encoding="utf-8").splitlines():
        record = json.loads(line)
        sentence = sentences[record["sent_id"]]
        arguments = {
            frame["predicate"]: [
                ArgumentRecord(arg["role"], arg["head"], (arg["start"], arg["end"]))
                for arg in frame["arguments"]
            ]
            for frame in record["frames"]
        }
        sentence.frames = [f._replace(arguments=arguments[f.predicate]) for f in sentence.frames]
    return list(sentences.values())


def changed(sentences, change):
    """With `change` applied to each argument."""
    for sentence in sentences:
        frames = sentence.frames and [
            frame._replace(arguments=list(map(change, frame.arguments)))
            for frame in sentence.frames
        ]
        yield replace(sentence, frames=frames)


def with_tree_spans(sentences):
    return list(map(with_spans, changed(sentences, lambda arg: arg._replace(span=None))))


def as_whole(argument):
    """Under another name, a continuation is scored as an argument of its own."""
    role = argument.role
    return argument if role == "C-V" else argument._replace(role=role.replace("C-", "piece-", 1))


def span_scores(gold, system):
    """Precision, recall and F1 by the CoNLL-2005 rule; then F1 with each piece counted alone."""
    joined, apart = (
        as_object(score(Treebank("gold", iter(right)), [Treebank("system", iter(found))]))
        for right, found in ((gold, system), (changed(gold, as_whole), changed(system, as_whole)))
    )
    return [*(joined[f"span_{part}"] for part in ("precision", "recall", "f1")), apart["span_f1"]]


def compare_spans(data, model, split):
    ewt = read_with_spans(data / "en_ewt", split)
    masc = read_treebank(data / "en_masc" / f"{split}.gold_conll", ReadOptions(need_roles=False))
    annotate = Annotator(spacy_graphdep.load(model, exclude=["graphdep_constituency"]))
    rows = [["EWT", "the gold tree's, on gold heads", *span_scores(ewt, with_tree_spans(ewt))]]
    for name, gold in (("EWT", ewt), ("MASC", list(masc))):
        system = list(annotate(gold))
        rows.append([name, "the predicted tree's", *span_scores(gold, with_tree_spans(system))])
        rows.append([name, "the pipeline's", *span_scores(gold, system)])
    print_table([split, "spans", "precision", "recall", "F1", "F1 of pieces"], rows)


def compare_inference(data, model, split, work):
    work.mkdir(exist_ok=True)
    rows = []
    for inference in ("simple", "greedy", "ilp"):
        setting = {"components.graphdep_srl.inference": inference}
        scores = treebank_scores(model, data / "en_ewt" / f"{split}.conllu", work, **setting)
        rows.append(
            [inference, *(scores[f"semantic_{part}"] for part in ("precision", "recall", "f1"))]
        )
    print_table(["inference", "precision", "recall", "F1"], rows)
    print()


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("--model", default="en")
    options.add_argument("--split", choices=["dev", "test"], default="dev")
    options.add_argument("--only-spans", action="store_true")
    options.add_argument("--work", type=Path, default=Path("work"))
    args = options.parse_args()
    if not args.only_spans:
        compare_inference(args.data, args.model, args.split, args.work)
    compare_spans(args.data, args.model, args.split)


if __name__ == "__main__":
    main()
