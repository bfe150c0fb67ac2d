"""A pipeline's entities on EWT, and its supersenses on SemCor beside each lemma's commonest.

Usage: python benchmarks/stretches.py DATA_FOLDER [--model NAME_OR_PATH] [--split dev]
"""

import argparse
import time
from collections import Counter, defaultdict
from pathlib import Path

from common import print_table, script  # isort: skip - it keeps NumPy to one thread

from spacy.scorer import PRFScore

import spacy_graphdep
from spacy_graphdep._annotations.supersenses import read_supersenses
from spacy_graphdep._training.corpus import make_corpus

LABELS = ["PER=PERSON", "OTH="]
LENGTHS = 4, 3, 2, 1
LABELLERS = ["graphdep_entities", "graphdep_supersenses"]
UNUSED = ["graphdep_predicates", "graphdep_srl", "graphdep_constituency"]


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


def measure(data, model, split, work):
    script("semcor.py", data / "semcor.tar.gz", "--output", work)
    nlp = spacy_graphdep.load(model, exclude=UNUSED)
    for name in LABELLERS:
        nlp.enable_pipe(name)
    entities = str(data / f"entities/en_ewt.{split}.iob2.gz")
    ewt = list(
        make_corpus(data / f"en_ewt/{split}.conllu", entities=entities, entity_labels=LABELS)(nlp)
    )
    rows = [["entity F1", 100 * nlp.evaluate(ewt)["ents_f"]]]
    semcor = list(make_corpus(work / f"{split}.conllu")(nlp))
    commonest, has_sense = commonest_senses(nlp, work / "train.conllu")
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
    for name in LABELLERS:
        with nlp.select_pipes(disable=name):
            docs = list(nlp.pipe(eg.predicted.copy() for eg in semcor))
        start = time.process_time()
        words = sum(map(len, nlp.get_pipe(name).pipe(docs)))
        rows.append([f"{name}, µs a word", 1e6 * (time.process_time() - start) / words])
    print_table(["", ""], rows)


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("--model", default="en")
    options.add_argument("--split", choices=["dev", "test"], default="test")
    options.add_argument("--work", type=Path, default=Path("work/semcor"))
    measure(**vars(options.parse_args()))
