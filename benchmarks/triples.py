"""Triples against people's on CaRB's dev set, and what triples and the predictor cost in time.

    python benchmarks/triples.py DATA [--model NAME_OR_PATH] [--speed]

CaRB (Bhardwaj, Aggarwal and Mausam, 2019) compares tuples of three fields by their shared words:
the relation, the first argument, and the other arguments joined.
"""

import argparse
import time
from collections import Counter, defaultdict
from functools import partial
from pathlib import Path

from common import paragraphs, print_table
from spacy.tokens import Doc
from spacy.util import minibatch

import spacy_graphdep

FORMS_OF_BE = {"be", "is", "am", "are", "was", "were", "been", "being"}
SAYING = {"said", "says", "told", "adds", "added"}


def fields(relation, arguments):
    """The words of each field. A tuple with one argument has two fields."""
    joined = [relation, *arguments[:1], *([" ".join(arguments[1:])] if arguments[1:] else [])]
    return [Counter(field.split()) for field in joined]


def read_gold(path):
    gold = defaultdict(list)
    for line in Path(path).read_text("utf-8").splitlines():
        sentence, relation, *arguments = line.strip().split("\t")
        gold[sentence].append(fields(relation, [a for a in arguments if "C: " not in a]))
    return gold


def found_tuples(doc):
    """Each triple's score and fields. One without a subject has an empty first argument."""
    found = []
    for triple in doc._.triples:
        others = [triple.object, *(extra.span for extra in triple.extras)]
        texts = [str(triple.subject or ""), *(span.text for span in others if span is not None)]
        found.append((triple.score, fields(triple.relation, texts)))
    return found


def overlap(gold, found):
    """The precision and recall of one found tuple against one gold tuple."""
    shared = (gold[0] & found[0]).total()
    if (found[0] - gold[0])["be"] and FORMS_OF_BE & (gold[0] - found[0]).keys():
        shared += 1
    if not shared or len(found) < len(gold):
        return 0.0, 0.0
    shared += sum((ours & theirs).total() for ours, theirs in zip(found[1:], gold[1:]))
    return shared / sum(map(Counter.total, found)), shared / sum(map(Counter.total, gold))


def match(gold, found):
    if SAYING & gold[0].keys() and len(found) == 3:
        return max(overlap(gold, found), overlap(gold, [found[0], found[2], found[1]]))
    return overlap(gold, found)


def sentence_sums(table, kept):
    """Summed precision and recall. `table` has a row for each gold tuple, of which `kept` count."""
    recall = sum(max((row[column][1] for column in kept), default=0) for row in table)
    pairs = [(row[column][0], at, column) for at, row in enumerate(table) for column in kept]
    precision, rows, columns = 0.0, set(), set()
    for value, row, column in sorted(pairs, key=lambda pair: -pair[0]):
        if row not in rows and column not in columns:
            precision += value
            rows.add(row)
            columns.add(column)
    return precision, recall


def curve(golds, founds):
    """(F1, precision, recall, threshold) at each threshold on the score, from the highest."""
    steps = defaultdict(lambda: [0.0, 0.0, 0])
    for gold, found in zip(golds, founds):
        table = [[match(one, other) for _, other in found] for one in gold]
        before = 0.0, 0.0, 0
        for threshold in sorted({score for score, _ in found}, reverse=True):
            kept = [column for column, (score, _) in enumerate(found) if score >= threshold]
            now = *sentence_sums(table, kept), len(kept)
            steps[threshold] = [s + a - b for s, a, b in zip(steps[threshold], now, before)]
            before = now
    points, sums = [], [0.0, 0.0, 0]
    for threshold in sorted(steps, reverse=True):
        sums = [a + b for a, b in zip(sums, steps[threshold])]
        precision, recall = 100 * sums[0] / sums[2], 100 * sums[1] / sum(map(len, golds))
        f1 = 2 * precision * recall / (precision + recall or 1)
        points.append((f1, precision, recall, threshold))
    return points


def accuracy(nlp, data):
    gold = read_gold(data / "carb" / "dev.tsv")
    docs = (
        Doc(nlp.vocab, words=words, sent_starts=[True] + [False] * (len(words) - 1))
        for words in map(str.split, gold)
    )
    golds, founds = list(gold.values()), list(map(found_tuples, nlp.pipe(docs)))
    half = len(golds) // 2
    parts = {"first half": slice(half), "second half": slice(half, None), "all": slice(None)}
    curves = {name: curve(golds[part], founds[part]) for name, part in parts.items()}
    rows = [[name, *max(points), points[-1][0]] for name, points in curves.items()]
    print_table(["sentences", "F1", "precision", "recall", "threshold", "F1 of all triples"], rows)


def speed(nlp, data, chunk=256):
    """The ways take turns on small parts of the text, so that a busy machine slows them alike."""
    texts = paragraphs(data / "en_ewt" / "dev.conllu")
    sentences = [sentence.text for doc in nlp.pipe(texts) for sentence in doc.sents]
    predictor = spacy_graphdep.AllenNLPPredictor(nlp)
    times = Counter()

    def timed(name, work):
        start = time.process_time()
        result = list(work())
        times[name] += time.process_time() - start
        return result

    def rows(docs):
        return [(t.subject, t.relation, t.object) for doc in docs for t in doc._.triples]

    for part in minibatch(texts, chunk):
        timed("triples", partial(rows, timed("paragraphs", partial(nlp.pipe, part))))
    for part in minibatch(sentences, chunk):
        timed("sentences", partial(nlp.pipe, part))
        timed("predictor", partial(predictor.predict_batch_json, [{"sentence": s} for s in part]))
    shares = [
        ["nlp.pipe and triples", times["paragraphs"] / (times["paragraphs"] + times["triples"])],
        ["the predictor in batches", times["sentences"] / times["predictor"]],
    ]
    print_table(["", "% of the speed of nlp.pipe"], [[name, 100 * s] for name, s in shares])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--model", default="en")
    parser.add_argument("--speed", action="store_true")
    options = parser.parse_args()
    (speed if options.speed else accuracy)(spacy_graphdep.load(options.model), options.data)
