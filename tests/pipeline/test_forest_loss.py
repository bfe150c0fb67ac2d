"""From a forest in CoNLL-U to the parser's loss."""

import numpy as np
import pytest
from spacy.training import Example

from spacy_graphdep._decoders.parts import BaseChart
from spacy_graphdep._formats.docs import to_doc
from spacy_graphdep._formats.forests import forest_of
from tests import forests, tiny
from tests.decoders.enumeration import enumerate_trees, expectation

PARSER = "graphdep_parser"
TREE = "Owls>2:nsubj hunt>0 at>4:case night>2:obl"


def example(nlp, text):
    gold = to_doc(nlp.vocab, [forests.sentence(text)])
    return Example(tiny.bare(gold), gold)


@pytest.fixture(params=[("sibling", "pseudo"), ("third", "projective"), ("first", "spanning-tree")])
def nlp(request):
    """Nothing is pruned, and there is one tag."""
    settings = dict(zip(("order", "projectivity"), request.param), head_ratio=0.0)
    nlp = tiny.pipeline([PARSER], shared=False, graphdep_parser=settings)
    return tiny.train(nlp, [example(nlp, TREE)], steps=1)


@pytest.fixture
def learn(nlp, monkeypatch):
    """Gives the whole loss, then the chart, its scores, the trees' loss and its gradient."""
    calls, loss = [], BaseChart.loss

    def spy(chart, scores, *arguments, **settings):
        calls.append((chart, scores, *loss(chart, scores, *arguments, **settings)))
        return calls[-1][2:]

    monkeypatch.setattr(BaseChart, "loss", spy)
    return lambda text: (nlp.get_pipe(PARSER).update([example(nlp, text)])[PARSER], *calls[-1])


@pytest.mark.parametrize(
    "text", [TREE, "Owls>2,4 hunt>0,1 at>2,4:case night", "Owls hunt at>4 night", "a>3 b c>0,4 d"]
)
def test_the_loss_and_its_gradient_equal_enumeration(nlp, learn, text):
    _, chart, scores, loss, gradient = learn(text)
    (trees,) = enumerate_trees(chart, not nlp.get_pipe(PARSER)._settings.spanning)
    assert len(trees) in (30, 64)  # all projective trees of four words, or all trees
    forest = forest_of(forests.sentence(text))

    def is_allowed(tree):
        heads = chart.lattice.arc_heads[tree.arcs].tolist()
        ids = [0 if head == word else head + 1 for word, head in enumerate(heads)]
        return all(not choices or head in choices for head, choices in zip(ids, forest))

    log_z, marginals = expectation(trees, scores)
    forest_z, forest_marginals = expectation(list(filter(is_allowed, trees)), scores)
    assert loss == pytest.approx(log_z - forest_z, abs=1e-4) and loss > 0.01
    np.testing.assert_allclose(gradient, marginals - forest_marginals, atol=1e-4)


def test_a_forest_of_one_tree_gives_the_ordinary_loss(learn):
    *_, loss, gradient = learn(TREE)
    # The other heads would make a cycle, or a second root.
    *_, forest_loss, forest_gradient = learn("Owls>0,2 hunt>0 at>4 night>2,3")
    assert forest_loss == pytest.approx(loss, abs=1e-5)
    np.testing.assert_allclose(forest_gradient, gradient, atol=1e-5)


def test_a_forest_of_all_trees_gives_no_loss(learn):
    total, *_, loss, gradient = learn("Owls>0,2,3,4 hunt>0,1,3,4 at>0,1,2,4 night>0,1,2,3")
    assert loss == 0 and not gradient.any()
    assert total == pytest.approx(learn("Owls hunt at night")[0])  # that of the boundaries


SPARSE = {"@architectures": "graphdep.SparseScorer.v1", "bits": 16, "folds": 0}


@pytest.mark.parametrize("sparse", [False, True])
def test_a_tree_is_learned_from_forests_that_share_only_it(sparse):
    nlp = tiny.pipeline([] if sparse else [PARSER], shared=False)
    if sparse:
        nlp.add_pipe(PARSER, config={"model": SPARSE})
    texts = [
        "Owls>2:nsubj,3:x hunt>0,1:x at>4:case,1:x night>2:obl,2:x,1:x",
        "Owls>2:nsubj,4:x hunt>0,4:x at>4:case,2:x night>2:obl,2:case,3:x",
    ]
    data = [example(nlp, text) for text in texts]
    doc = tiny.train(nlp, data)(tiny.bare(data[0].reference))
    expected = [(1, "nsubj"), (1, "ROOT"), (3, "case"), (1, "obl")]
    assert [(token.head.i, token.dep_) for token in doc] == expected
