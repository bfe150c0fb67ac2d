from collections import Counter
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spacy_graphdep
from spacy_graphdep._pipeline.parser.tree_arrays import crowded_words
from spacy_graphdep._pipeline.parser.unique_labels import best_labels, learn_groups


@given(st.integers(0, 10**6), st.integers(1, 5))
def test_the_labels_are_the_best_that_obey_the_constraint(seed, count):
    random = np.random.default_rng(seed)
    groups, heads = np.array([0, 1, 1, 2, 0], np.int32), np.sort(random.integers(0, 2, count))
    scores = random.normal(0, 3, (count, len(groups))).astype("f")

    def is_legal(labels):
        bound = [(head, groups[label]) for head, label in zip(heads, labels) if groups[label]]
        return len(set(bound)) == len(bound)

    legal = filter(is_legal, product(range(len(groups)), repeat=count))
    best = max(scores[range(count), labels].sum() for labels in legal)
    found = best_labels(scores, heads, groups)
    assert is_legal(found) and scores[range(count), found].sum() == pytest.approx(best, abs=1e-4)


def test_only_heads_with_a_group_twice_are_labelled_again():
    heads, groups = np.array([2, 2, 2, 4, 2, 4]), np.array([1, 1, 0, 1, 0, 2])
    assert crowded_words(heads, groups).tolist() == [0, 1, 4]


def test_groups_are_learned_from_the_trees():
    clauses = [["nsubj", "obj", "iobj", "obl", "obl"]] * 30 + [["nsubj:pass"], ["csubj"]] * 3
    clauses += [["nsubj:outer", "nsubj"]] * 3
    heads, labels = [], []
    for clause in clauses:
        heads += [len(heads)] * (len(clause) + 1)
        labels += ["root", *clause]
    assert learn_groups(np.array(heads), labels) == [
        ["nsubj", "csubj", "nsubj:pass"],
        ["iobj"],
        ["obj"],
    ]


def test_no_head_gets_two_subjects_or_objects():
    texts = ["dogs cats we they eat food drinks it them", "I you he she like like him her it"]

    def repeats(unique_labels):
        config = {"components.graphdep_parser.unique_labels": unique_labels}
        nlp = spacy_graphdep.load("en", config=config)
        parser = nlp.get_pipe("graphdep_parser")
        parser.cfg.setdefault("unique_labels", [["nsubj"], ["obj"]])
        parser._restore()
        tokens = [token for doc in nlp.pipe(texts) for token in doc]
        uses = Counter((t.doc.text, t.head.i, t.dep_) for t in tokens if t.dep_ in ("nsubj", "obj"))
        return max(uses.values())

    assert repeats(False) > repeats(True) == 1
