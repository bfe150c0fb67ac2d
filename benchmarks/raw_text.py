"""Parse raw text, and score it by UD's scorer.

Usage: python benchmarks/raw_text.py DATA_FOLDER chinese|german [--preset NAME]
       python benchmarks/raw_text.py DATA_FOLDER english [--model NAME_OR_PATH]

Chinese and German get a pipeline trained on their treebanks. English is laid out in several ways.
"""

import argparse
import re
import textwrap
from dataclasses import replace
from pathlib import Path

from common import graphdep, paragraphs, print_table, trained, treebank_scores, ud_scores
from runs import write_conllu
from treebanks import treebank_files

import spacy_graphdep
from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.spacing import one_line_text

FULL_WIDTH = dict(zip(",.:;()?!", "，。：；（）？！"))
MEASURES = ["Words", "Sentences", "UPOS", "UAS", "LAS"]
SENTENCES_A_PARAGRAPH = 5
WIDTH = 60


def text_scores(model, gold, text, work):
    raw, system = work / "raw.txt", work / "out"
    raw.write_text(text, encoding="utf-8")
    graphdep("parse", raw, "--from", "text", "--model", model, "--to", "conllu", "-o", system)
    return ud_scores(gold, system, work)


def raw_scores(model, sentences, space, work):
    texts = [one_line_text(sentence).replace(" ", space) for sentence in sentences]
    starts = range(0, len(texts), SENTENCES_A_PARAGRAPH)
    runs = (space.join(texts[start : start + SENTENCES_A_PARAGRAPH]) for start in starts)
    return text_scores(model, write_conllu(work / "raw.conllu", sentences), "\n\n".join(runs), work)


def layout_scores(model, gold, work):
    texts = paragraphs(gold)
    wrapped = [
        textwrap.fill(text, WIDTH, break_long_words=False, break_on_hyphens=False) for text in texts
    ]
    layouts = {
        "a blank line after each paragraph": "\n\n".join(texts),
        "the same, wrapped": "\n\n".join(wrapped),
        "a paragraph a line": "\n".join(texts),
        "wrapped, and no blank lines": "\n".join(wrapped),
    }
    return {name: text_scores(model, gold, text, work) for name, text in layouts.items()}


def print_hyphens(model, gold):
    """Put a line's end after a hyphen in the middle of each long word, and in each compound."""
    tokenizer, text = spacy_graphdep.load(model).tokenizer, " ".join(paragraphs(gold))
    words = re.findall(r"(?<!\S)[A-Za-z][a-z]{5,}(?!\S)", text)
    whole = [len(tokenizer(f"{w[: len(w) // 2]}-\n{w[len(w) // 2 :]}")) == 1 for w in words]
    compounds = re.findall(r"(?<!\S)[A-Za-z]+-[A-Za-z]+(?!\S)", text)
    apart = [len(tokenizer(compound.replace("-", "-\n"))) == 4 for compound in compounds]
    for name, rights in (("cut words made whole", whole), ("compounds' hyphens kept", apart)):
        print(f"{name}: {sum(rights):,} of {len(rights):,}")


def typeset(sentence):
    return replace(sentence, forms=[FULL_WIDTH.get(form, form) for form in sentence.forms])


def treebank_rows(args):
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
    return rows


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("language", choices=["chinese", "german", "english"])
    options.add_argument("--preset", default="default")
    options.add_argument("--model", default="en")
    options.add_argument("--work", type=Path, default=Path("work"))
    args = options.parse_args()
    args.work.mkdir(exist_ok=True)
    if args.language == "english":
        test = args.data / "en_ewt" / "test.conllu"
        print_hyphens(args.model, test)
        rows = layout_scores(args.model, test, args.work)
    else:
        rows = treebank_rows(args)
    print_table(["", *MEASURES], ([name, *map(row.get, MEASURES)] for name, row in rows.items()))


if __name__ == "__main__":
    main()
