"""Going on from the bundled pipeline: to a new domain, with labels and without, and to new layers.

Usage: python benchmarks/tuning.py DATA_FOLDER atis|adapt|layers [--work FOLDER] [--teacher MODEL]
"""

import argparse
import json
import subprocess
import sys
import time
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import islice
from pathlib import Path

from common import graphdep, print_table, trained  # isort: skip - it keeps NumPy to one thread

from spacy.scorer import PRFScore

import spacy_graphdep
from spacy_graphdep._annotations.supersenses import read_supersenses
from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.writing import encode_sentences
from spacy_graphdep._training.corpus import make_corpus

SCRIPTS = Path(__file__).parents[1] / "scripts"
LABELS = ["PER=PERSON", "OTH="]
LENGTHS = 4, 3, 2, 1
UNUSED = ["graphdep_predicates", "graphdep_srl", "graphdep_constituency"]


def write(path, sentences):
    path.write_bytes(b"".join(encode_sentences(sentences, "conllu")))
    return path


def script(name, *arguments):
    subprocess.run([sys.executable, SCRIPTS / name, *map(str, arguments)], check=True)


def compare(model, data, work):
    def scores(model, gold):
        graphdep("parse", gold, "--model", model, "--output", work / "system.conllu")
        return json.loads(graphdep("evaluate", gold, work / "system.conllu", "--json"))

    rows = []
    for name, each in (("before", "en"), ("after", model)):
        atis, ewt = (
            scores(each, data / f) for f in ("en_atis/test.conllu.gz", "en_ewt/test.conllu")
        )
        rows.append([name, atis["las"], ewt["las"], ewt["semantic_f1"]])
    print_table(["", "ATIS LAS", "EWT LAS", "EWT semantic F1"], rows)


def atis(data, work, _):
    train = write(
        work / "atis.conllu", islice(read_sentences(data / "en_atis/train.conllu.gz"), 200)
    )
    dev = data / "en_atis/dev.conllu.gz"
    compare(trained(train, dev, "en", work / "atis", "--start-from", "en"), data, work)


def adapt(data, work, teachers):
    sentences = read_sentences(data / "en_atis/train.conllu.gz")
    (work / "atis.txt").write_text("".join(" ".join(s.forms) + "\n" for s in sentences))
    options = ["--trained", work, "--epochs", 2, "--teachers", *teachers]
    script("adapt.py", "en", work / "atis.txt", *options, "--output", work / "adapted")
    compare(work / "adapted/model-best", data, work)


def train_layers(data, work):
    spacy_graphdep.load("en", exclude=UNUSED).to_disk(work / "start")
    trees = [
        write(
            work / f"{split}.conllu",
            (replace(s, frames=None) for s in read_sentences(data / f"en_ewt/{split}.conllu")),
        )
        for split in ("train", "dev")
    ]
    options = ["--start-from", work / "start", "--epochs", 4, "--entities"]
    options += [data / f"entities/en_ewt.{split}.iob2.gz" for split in ("train", "dev")]
    options += [word for label in LABELS for word in ("--entity-label", label)]
    options += ["--extra", work / "semcor/train.conllu", "--extra-share", 0.6]
    trained(*trees, "en", work / "layers", *options)


def commonest_senses(nlp, semcor):
    """The commonest supersense of each expression's lemmas and first UPOS, and of each UPOS.

    Also the expressions that have a sense more often than not. The pipeline lemmatises and tags.
    """
    examples, counts, uses = list(make_corpus(semcor)(nlp)), defaultdict(Counter), Counter()
    docs = [words_of(doc) for doc in nlp.pipe(eg.predicted for eg in examples)]
    for eg, words in zip(examples, docs):
        for start, end, label in read_supersenses(eg.reference):
            for key in (expression(words, start, end), words[start][1]):
                counts[key][label] += 1
    for words in docs:
        keys = (expression(words, i, i + n) for n in LENGTHS for i in range(len(words) - n + 1))
        uses.update(key for key in keys if key in counts)
    commonest = {key: labels.most_common(1)[0][0] for key, labels in counts.items()}
    return commonest, {key: 2 * counts[key].total() > uses[key] for key in uses}


def words_of(doc):
    return [(token.lemma_.lower(), token.pos_) for token in doc]


def expression(words, start, end):
    return words[start][1], *(lemma for lemma, _ in words[start:end])


def by_commonest(words, commonest, has_sense):
    """The longest known expression at each place. An unknown noun or verb goes by its UPOS."""
    start = 0
    while start < len(words):
        keys = (expression(words, start, start + n) for n in LENGTHS if start + n <= len(words))
        key, upos = next(filter(has_sense.get, keys), None), words[start][1]
        if key:
            yield start, start + len(key) - 1, commonest[key]
        elif (
            upos in ("NOUN", "PROPN", "VERB")
            and expression(words, start, start + 1) not in has_sense
        ):
            yield start, start + 1, commonest[upos]
        start += len(key) - 1 if key else 1


def layers(data, work, _):
    script("semcor.py", data / "semcor.tar.gz", "--output", work / "semcor")
    if not (work / "layers/model-best").exists():
        train_layers(data, work)
    nlp = spacy_graphdep.load(work / "layers/model-best")
    entities = str(data / "entities/en_ewt.test.iob2.gz")
    ewt = list(
        make_corpus(data / "en_ewt/test.conllu", entities=entities, entity_labels=LABELS)(nlp)
    )
    rows = [["entity F1", 100 * nlp.evaluate(ewt)["ents_f"]]]
    semcor = list(make_corpus(work / "semcor/test.conllu")(nlp))
    commonest, has_sense = commonest_senses(nlp, work / "semcor/train.conllu")
    f1, right, total = {"ours": PRFScore(), "commonest": PRFScore()}, Counter(), 0
    for eg, doc in zip(semcor, nlp.pipe(eg.predicted.copy() for eg in semcor)):
        gold, words = read_supersenses(eg.reference), words_of(doc)
        f1["ours"].score_set(set(read_supersenses(doc)), set(gold))
        f1["commonest"].score_set(set(by_commonest(words, commonest, has_sense)), set(gold))
        for start, end, label in gold:
            guess = commonest.get(expression(words, start, end), commonest.get(words[start][1]))
            right.update(ours=doc[start]._.supersense == label, commonest=guess == label)
        total += len(gold)
    rows += [[f"supersense F1, {name}", 100 * score.fscore] for name, score in f1.items()]
    rows += [[f"right on the gold expressions, {name}", 100 * right[name] / total] for name in f1]
    for name in ("graphdep_entities", "graphdep_supersenses"):
        with nlp.select_pipes(disable=name):
            docs = list(nlp.pipe(eg.predicted.copy() for eg in semcor))
        start = time.process_time()
        words = sum(map(len, nlp.get_pipe(name).pipe(docs)))
        rows.append([f"{name}, µs a word", 1e6 * (time.process_time() - start) / words])
    print_table(["", ""], rows)


if __name__ == "__main__":
    rows = {row.__name__: row for row in (atis, adapt, layers)}
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("row", choices=rows)
    options.add_argument("--work", type=Path, default=Path("work/tuning"))
    options.add_argument("--teacher", action="append", default=[], help="for adapt; repeatable")
    args = options.parse_args()
    args.work.mkdir(parents=True, exist_ok=True)
    rows[args.row](args.data, args.work, args.teacher)
