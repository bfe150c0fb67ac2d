"""What the workflow `language` made, beside spaCy's `efficiency` config trained on the same files.

Usage: python benchmarks/languages.py TREEBANK [--spacy-steps N], in the folder of project.yml

Both parse the test set's own words. For speed, they get those with a space after each.
"""

import argparse
import json
from pathlib import Path

from common import print_table, treebank_scores
from peer import TREES, speeds, train_spacy

from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._pipeline.tokenizers.segmenter import is_unspaced

MEASURES = ["UPOS", "UAS", "LAS"]
SENTENCES_A_PARAGRAPH = 5


def spaced_words(sentences):
    starts = range(0, len(sentences), SENTENCES_A_PARAGRAPH)
    runs = (sentences[start : start + SENTENCES_A_PARAGRAPH] for start in starts)
    return [" ".join(form for sentence in run for form in sentence.forms) for run in runs]


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("treebank", help="such as UD_Portuguese-Bosque")
    options.add_argument("--spacy-steps", type=int, default=6600)
    options.add_argument("--work", type=Path, default=Path("work"))
    args = options.parse_args()
    corpus, work = Path("corpus", args.treebank), args.work / args.treebank
    dev, test = (list(read_sentences(corpus / f"{split}.conllu")) for split in ("dev", "test"))
    # spaCy's own segmenters are other packages.
    lang = "xx" if is_unspaced(test) else json.loads((corpus / "meta.json").read_bytes())["lang"]
    models = {
        "spaCy": train_spacy(corpus, work / "spacy", args.spacy_steps, lang),
        "ours": Path("training", args.treebank, "stored"),
    }
    pipelines = [(model, TREES) for model in models.values()]
    rates = list(speeds(pipelines, spaced_words(test), spaced_words(dev)).values())
    rows = []
    for (name, model), rate in zip(models.items(), rates):
        scores = treebank_scores(model, corpus / "test.conllu", work)
        rows.append([name, *map(scores.get, MEASURES), rate, rate / rates[0]])
    print_table([args.treebank, *MEASURES, "words/s", "times spaCy's"], rows)


if __name__ == "__main__":
    main()
