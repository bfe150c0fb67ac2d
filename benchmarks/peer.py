"""spaCy's tagger and parser as a peer, and speed measured beside it."""

import gc
import subprocess
import sys
import time
from statistics import median

from common import words_per_cpu_second

import spacy_graphdep
from spacy_graphdep._formats.docs import to_doc
from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._models.sparse.words import spelling_row

ROUNDS = 5
SHORT = range(7, 13)  # words
SYNTAX = {"tok2vec", "tagger", "parser", "graphdep_parser"}
TREES, FRAMES, EVERYTHING = "tags and trees", "all but constituents", "every component"


def train_spacy(treebank, work, steps, lang="en"):
    """Outside English, it learns on the treebank's words, which its tokenizer would not give."""
    import spacy
    from spacy.tokens import DocBin

    if not (work / "model-best").exists():
        work.mkdir(parents=True, exist_ok=True)
        vocab = spacy.blank(lang).vocab
        for split in ("train", "dev"):
            sentences = list(read_sentences(treebank / f"{split}.conllu"))
            docs = [to_doc(vocab, sentences[i : i + 10]) for i in range(0, len(sentences), 10)]
            for doc in docs:
                doc.has_unknown_spaces = lang != "en"
            DocBin(docs=docs).to_disk(work / f"{split}.spacy")
        tagger = "tagger," * any(doc.has_annotation("TAG") for doc in docs)
        for command in (
            f"init config config.cfg --lang {lang} --pipeline {tagger}morphologizer,parser "
            "--optimize efficiency --force",
            "train config.cfg --paths.train train.spacy --paths.dev dev.spacy --output run "
            f"--training.max_steps {steps}",
        ):
            line = [sys.executable, "-m", "spacy", *command.split()]
            subprocess.run(line, cwd=work, check=True, stdout=sys.stderr)
        (work / "run" / "model-best").rename(work / "model-best")
    return work / "model-best"


def load(model, extent):
    """For tags and trees: the parser, the tagger, and whatever runs before them."""
    nlp = spacy_graphdep.load(model, exclude=["graphdep_constituency"] * (extent != EVERYTHING))
    if extent == TREES:
        names = nlp.pipe_names
        needed = names[: names.index("graphdep_parser")] if "graphdep_parser" in names else []
        if {"tagger", "graphdep_parser"}.isdisjoint(names):  # a treebank with UPOS alone
            needed = ["morphologizer"]
        nlp.select_pipes(enable=[name for name in names if name in SYNTAX or name in needed])
    return nlp


def speeds(pipelines, texts, warm_up, rounds=ROUNDS):
    """Words a second: the median of interleaved passes, each by a newly loaded (model, extent).

    A first pass over other text maps the memory, whose cost would fall mostly on spaCy.
    """
    runs = {key: [] for key in pipelines}
    for _ in range(rounds):
        for key, measured in runs.items():
            spelling_row.cache_clear()  # the sparse models' outlives a pipeline
            nlp = load(*key)
            words_per_cpu_second(nlp, warm_up)
            gc.collect()  # or this pass would pay for freeing the pipeline before
            measured.append(words_per_cpu_second(nlp, texts))
    return {key: median(measured) for key, measured in runs.items()}


def short_sentences(treebank):
    return [s.comment("text") for s in read_sentences(treebank) if len(s) in SHORT]


def latencies(pipelines, sentences):
    """Median CPU milliseconds of `nlp(text)`. The pipelines take turns, ten sentences each."""
    loaded = {key: load(*key) for key in pipelines}
    waits = {key: [] for key in pipelines}
    for first in range(0, len(sentences), 10):
        for key, nlp in loaded.items():
            for sentence in sentences[first : first + 10]:
                start = time.thread_time()
                nlp(sentence)
                waits[key].append(1000 * (time.thread_time() - start))
    return {key: median(measured) for key, measured in waits.items()}
