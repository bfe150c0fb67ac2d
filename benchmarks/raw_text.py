"""Parse raw Chinese or German with a pipeline trained on a treebank, and score it by UD's scorer.

Usage: python benchmarks/raw_text.py DATA_FOLDER chinese|german [--preset NAME]
"""

import argparse
from dataclasses import replace
from pathlib import Path

from common import graphdep, print_table, trained, treebank_scores, ud_scores
from runs import write_conllu
from treebanks import treebank_files

from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.spacing import one_line_text

FULL_WIDTH = dict(zip(",.:;()?!", "，。：；（）？！"))
MEASURES = ["Words", "Sentences", "UPOS", "UAS", "LAS"]
SENTENCES_A_PARAGRAPH = 5


def raw_scores(model, sentences, space, work):
    gold, raw, system = write_conllu(work / "raw.conllu", sentences), work / "raw.txt", work / "out"
    texts = [one_line_text(sentence).replace(" ", space) for sentence in sentences]
    starts = range(0, len(texts), SENTENCES_A_PARAGRAPH)
    paragraphs = (space.join(texts[start : start + SENTENCES_A_PARAGRAPH]) for start in starts)
    raw.write_text("\n\n".join(paragraphs), encoding="utf-8")
    graphdep("parse", raw, "--model", model, "--to", "conllu", "--output", system)
    return ud_scores(gold, system, work)


def typeset(sentence):
    return replace(sentence, forms=[FULL_WIDTH.get(form, form) for form in sentence.forms])


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("language", choices=["chinese", "german"])
    options.add_argument("--preset", default="default")
    options.add_argument("--work", type=Path, default=Path("work"))
    args = options.parse_args()
    args.work.mkdir(exist_ok=True)
    lang, train, dev, test = treebank_files(args.language, args.data, args.work)
    space = "" if lang == "zh" else " "
    model = trained(
        train, dev, lang, args.work / f"{lang}-{args.preset}-pseudo", "--preset", args.preset
    )
    sentences = list(read_sentences(test))
    rows = {
        "gold words": treebank_scores(model, test, args.work),
        "raw text": raw_scores(model, sentences, space, args.work),
    }
    if lang == "zh":
        rows["full-width"] = raw_scores(model, list(map(typeset, sentences)), space, args.work)
    print_table(["", *MEASURES], ([name, *map(row.get, MEASURES)] for name, row in rows.items()))


if __name__ == "__main__":
    main()
