import copy
import pickle

import numpy as np
import pytest
import spacy
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import fix_random_seed

from spacy_graphdep import GraphdepError
from spacy_graphdep._decoders.chart import Chart
from spacy_graphdep._decoders.lattice import Lattice
from spacy_graphdep._decoders.pruning import Thresholds, prune_heads, prune_tags
from spacy_graphdep._features.weights import Learning, finish_update
from spacy_graphdep._models.words import Words
from tests import tiny

PARSER = "graphdep_parser"
SPARSE = {"@architectures": "graphdep.SparseScorer.v1", "bits": 16, "folds": 2, "learn_rate": 0.1}
HEADS = np.array([1, 2, 2, 2, 5, 2, 2], np.int32)  # of the first tiny sentence


def parser(model=SPARSE, **settings):
    fix_random_seed(0)
    nlp = spacy.blank("en")
    nlp.add_pipe(PARSER, config={"model": model, "max_heads": 4, **settings})
    return nlp


def assert_overfits(nlp, folder):
    nlp = tiny.train(nlp, steps=25)
    nlp.to_disk(folder)
    for other in spacy.load(folder), pickle.loads(pickle.dumps(nlp)):
        data = tiny.examples(other.vocab)
        for eg, doc in zip(data, other.pipe(eg.predicted for eg in data)):
            assert tiny.tree_of(doc) == tiny.tree_of(eg.reference)
            assert tiny.scores_of(doc) == pytest.approx(tiny.scores_of(nlp(doc.text)), abs=1e-4)


@pytest.mark.parametrize(
    "settings",
    [
        {"order": "first", "tagging": "pipeline", "loss": "perceptron"},
        {"order": "grandchild", "label_k1": 4, "label_k2": 2},
        {"order": "third", "tagging": "joint-context", "relabel": True, "max_tags": 2},
        {"projectivity": "spanning-tree", "order": "third"},
    ],
    ids=str,
)
def test_it_overfits_saves_and_reloads(settings, tmp_path):
    # Where the first pass settles the tags, jackknifing hides the right ones from training.
    settled = settings.get("tagging") == "pipeline" or "projectivity" in settings
    assert_overfits(parser({**SPARSE, "folds": 0 if settled else 2}, **settings), tmp_path)


def test_it_adds_to_the_dense_scorer(tmp_path):
    dense = {"@architectures": "graphdep.DenseScorer.v1", "tok2vec": tiny.ENCODER}
    both = {"@architectures": "graphdep.SumScorer.v1", "scorers": {"a": dense, "b": SPARSE}}
    nlp = parser(both, head_ratio=0.0)
    assert_overfits(nlp, tmp_path)
    pipe = nlp.get_pipe(PARSER)
    before = pipe.kbest(next(nlp(tiny.TEXT).sents), 2)[1].score
    pipe.model.layers[1].attrs["parts"].reset()
    assert pipe.kbest(next(nlp(tiny.TEXT).sents), 2)[1].score > before


def test_a_margin_keeps_learning_from_what_is_already_right():
    losses = []
    for margin in (0.0, 5.0):
        nlp = tiny.train(parser({**SPARSE, "folds": 0}, margin=margin, head_ratio=0.0), steps=0)
        losses.append(nlp.update(tiny.examples(nlp.vocab))[PARSER])
    assert losses[1] > losses[0] + 100
    with pytest.raises(GraphdepError, match="margin cannot be negative"):
        parser(margin=-1.0)


@pytest.fixture(scope="module")
def initialized():
    return tiny.train(parser(), steps=0)


def stages(nlp, model, is_train=True, context=False):
    """A chart of the first tiny sentence, and a function to call for each stage's scores."""
    scoring, _ = model(Words([tiny.bare(tiny.gold_doc(nlp.vocab, tiny.SENTENCES[0]))]), is_train)
    starts, wide = np.array([0, 7], np.int32), Thresholds(0, 2, 0, 3)
    tag_scores, _ = scoring.tags(starts)
    tags = tag_scores.argmax(axis=1).astype(np.int32)
    deps, heads = prune_heads(starts, scoring.heads(tags)[0], wide)
    lattice = Lattice(starts, *prune_tags(tag_scores, wide), deps, heads, np.full_like(deps, -1))
    chart = Chart(lattice, "third", context)
    return chart, {
        "boundaries": scoring.boundaries,
        "parts": lambda: scoring.parts(chart),
        "labels": lambda: scoring.labels(heads, deps, tags),
        "relabels": lambda: scoring.relabels(HEADS, np.array([0, 1, -1, 2, 0, 3, 4]), tags),
    }


@pytest.mark.parametrize("stage", ["boundaries", "parts", "labels", "relabels"])
def test_each_stages_update_is_the_gradient_of_its_scores(initialized, stage):
    """A plain step along d moves linear scores by -J J'd, and J J' is symmetric and positive."""

    def change(seed):
        model = copy.deepcopy(initialized.get_pipe(PARSER).model)
        for name in ("boundaries", "parts", "labels"):
            model.attrs[name].learning = Learning(rate=1e6, damping=1e12)
        run = stages(initialized, model, context=True)[1][stage]
        before, backprop = run()
        direction = np.random.default_rng(seed).choice([-1, 1], before.shape).astype(np.float32)
        backprop(direction)
        finish_update(model)
        return direction.ravel(), (run()[0] - before).ravel()

    (first, first_change), (second, second_change) = change(0), change(1)
    assert first @ first_change < -len(first)
    assert first @ second_change == pytest.approx(second @ first_change, rel=1e-3)


def test_version_2_agrees_with_version_1_on_the_best_tags_and_only_there():
    nlp = tiny.train(parser(order="third"), steps=3)
    totals = []
    for context in (False, True):
        chart, run = stages(nlp, nlp.get_pipe(PARSER).model, False, context)
        scores = run["parts"]()[0]
        second_best = np.diff(chart.lattice.node_words, prepend=-1) == 0
        for shunned in (second_best, ~second_best):
            steered = scores.copy()
            steered[chart.slices["tag"]] -= 100 * shunned
            totals.append(chart.best(steered).scores[0])
    assert totals[0] == pytest.approx(totals[2], abs=1e-3)
    assert totals[1] != pytest.approx(totals[3], abs=1e-3)


@pytest.mark.parametrize("folds, remembered", [(3, False), (0, True)])
def test_training_sees_a_first_pass_that_never_saw_the_sentence(folds, remembered):
    nlp = parser({**SPARSE, "folds": folds})
    # Each word has a tag of its own, which nothing else gives away.
    docs = [
        Doc(nlp.vocab, [f"w{i}"], tags=[f"T{i:02}"], heads=[0], deps=["ROOT"]) for i in range(12)
    ]
    nlp.initialize(lambda: [Example(tiny.bare(doc), doc) for doc in docs * 2])
    for is_train, expected in ((True, remembered), (False, True)):
        scoring, _ = nlp.get_pipe(PARSER).model(Words(docs[::-1]), is_train)
        guesses = scoring.tags(np.arange(13, dtype=np.int32))[0].argmax(axis=1)
        assert (guesses[::-1] == np.arange(12)).tolist() == [expected] * 12


def test_a_template_added_in_the_config_is_used():
    found = []
    for more in ([], ["dep.suffix3"]):
        nlp = tiny.train(
            parser({**SPARSE, "label_templates": [], "more_templates": {"label": more}})
        )
        found.append(nlp("Owls hunt at night .")[0].dep_)
    assert found[0] != found[1] == "nsubj"


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"arc_templates": ["head.tag dep.wrod"]}, "arc template .* unknown atom 'dep.wrod'"),
        ({"first_tag_templates": ["node.tag"]}, "first_tag template .* unknown atom 'node.tag'"),
        ({"more_templates": {"arcs": ["dir"]}}, "Unknown group 'arcs'"),
        ({"folds": 1}, "2 folds or more"),
        ({"bits": 40}, "3 to 28 bits"),
        ({"learn_rate": 0.0}, "must exceed 0"),
    ],
)
def test_bad_settings_are_refused_when_the_config_loads(settings, message):
    with pytest.raises(GraphdepError, match=message):
        parser({**SPARSE, **settings})


def test_words_without_gold_give_no_signal_and_do_no_harm():
    nlp = parser(relabel=True)
    unknown = nlp.make_doc("Nobody has \n annotated these")
    nlp = tiny.train(nlp, [*tiny.examples(nlp.vocab), Example(unknown, unknown.copy())], steps=25)
    assert nlp.evaluate(tiny.examples(nlp.vocab))["dep_las"] == 1
    for text in ("", " \n", "x", " a\n\nb  c", "word " * 400):
        tiny.assert_well_formed(nlp(text))
