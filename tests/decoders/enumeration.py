"""Random lattices, and every analysis of them by brute force."""

import itertools
from collections import namedtuple
from functools import cache

import numpy as np

from spacy_graphdep._decoders.lattice import Lattice
from spacy_graphdep._packing import offsets

Tree = namedtuple("Tree", "nodes arcs parts")


def is_tree(heads):
    def top(word):
        for _ in heads:
            word = heads[word]
        return word

    root = top(0)
    return heads[root] == root and all(top(word) == root for word in range(len(heads)))


def crosses(heads):
    spans = [
        (-1, dep) if head == dep else (min(head, dep), max(head, dep))
        for dep, head in enumerate(heads)
        if head >= 0
    ]
    return any(a < c < b < d for a, b in spans for c, d in spans)


@cache
def all_trees(n, projective):
    candidates = itertools.product(range(n), repeat=n)
    return [h for h in candidates if is_tree(h) and not (projective and crosses(h))]


def make_lattice(lengths, tag_counts, arcs):
    """`arcs` holds (dependent, head, label), sorted by dependent."""
    words = np.repeat(np.arange(len(tag_counts)), tag_counts).astype(np.int32)
    tags = np.concatenate([np.arange(count) for count in tag_counts]).astype(np.int32)
    return Lattice(offsets(lengths), words, tags, *np.array(arcs, dtype=np.int32).T)


def full_lattice(n, n_tags=1):
    return make_lattice([n], [n_tags] * n, [(d, h, -1) for d in range(n) for h in range(n)])


def random_lattice(rng, lengths, *, projective=True, max_tags=3, labelled=False, density=0.5):
    arcs = []
    for start, n in zip(offsets(lengths), lengths):
        trees = all_trees(n, projective)
        for dep, sure in enumerate(trees[rng.integers(len(trees))]):
            own = [
                (start + dep, start + head, label if labelled else -1)
                for head in range(n)
                if head == sure or rng.random() < density
                for label in range(1 + (labelled and rng.random() < 0.3))
            ]
            arcs += [own[i] for i in rng.permutation(len(own))]
    tag_counts = np.minimum(rng.choice([1, 1, 2, 2, 3], sum(lengths)), max_tags)
    return make_lattice(lengths, tag_counts, arcs)


def tree_parts(heads, nodes, arcs):
    """Every part of a tagged tree, of every kind, straight from the definitions."""
    node = dict(enumerate(nodes))
    for dep, head in enumerate(heads):
        before, own, after = (node.get(dep + step, -1) for step in (-1, 0, 1))
        yield "tag", (own,)
        yield "trigram", (before, own, after)
        if dep:
            yield "bigram", (before, own)
        if head == dep:
            yield "arc", (-1, own, arcs[dep])
            yield "arc_context", (-1, own, -1, -1, before, after)
            continue
        yield "arc", (node[head], own, arcs[dep])
        around = (node.get(head - 1, -1), node.get(head + 1, -1))
        yield "arc_context", (node[head], own, *around, before, after)
        inwards = range(dep - 1, head, -1) if head < dep else range(dep + 1, head)
        sibling = next((node[word] for word in inwards if heads[word] == head), -1)
        grandparent = -1 if heads[head] == head else node[heads[head]]
        yield "sibling", (node[head], sibling, own)
        yield "grandchild", (grandparent, node[head], own, arcs[head])
        yield "grand_sibling", (grandparent, node[head], sibling, own)


def enumerate_trees(chart, projective=True):
    """For each sentence, every analysis. Fails if the chart lacks one of their parts."""
    lattice = chart.lattice
    index = {
        (kind, tuple(row)): chart.slices[kind].start + i
        for kind, table in chart.parts.items()
        for i, row in enumerate(table.tolist())
    }
    sentences = []
    for start, end in itertools.pairwise(lattice.starts):
        own_nodes = [np.flatnonzero(lattice.node_words == w).tolist() for w in range(start, end)]
        own_arcs = [np.flatnonzero(lattice.arc_deps == w).tolist() for w in range(start, end)]
        relative = (lattice.arc_heads - start).tolist()
        trees = []
        for arcs in itertools.product(*own_arcs):
            heads = [relative[arc] for arc in arcs]
            if not is_tree(heads) or (projective and crosses(heads)):
                continue
            for nodes in itertools.product(*own_nodes):
                parts = [index[p] for p in tree_parts(heads, nodes, arcs) if p[0] in chart.parts]
                trees.append(Tree(list(nodes), list(arcs), sorted(parts)))
        sentences.append(trees)
    return sentences


def tree_scores(trees, scores):
    return scores.astype(float)[[tree.parts for tree in trees]].sum(axis=1)


def expectation(trees, scores):
    """log Z over the trees, and each part's marginal."""
    totals = tree_scores(trees, scores)
    weights = np.exp(totals - totals.max())
    parts = np.array([tree.parts for tree in trees])
    shares = np.repeat(weights / weights.sum(), parts.shape[1])
    return totals.max() + np.log(weights.sum()), np.bincount(parts.ravel(), shares, len(scores))


def least_faulty(trees, allowed_nodes, allowed_arcs):
    faults = [(~allowed_nodes[t.nodes]).sum() + (~allowed_arcs[t.arcs]).sum() for t in trees]
    fewest = min(faults)
    return [tree for tree, count in zip(trees, faults) if count == fewest]
