"""The edges of arguments' spans: the candidates, the search, the scorers and what teaches them."""

import shutil
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.tokens import Doc
from spacy.training import Example

from spacy_graphdep import GraphdepError, set_frames
from spacy_graphdep._annotations.spans import SpanFinder
from spacy_graphdep._pipeline.roles.edge_search import MEASURES, SLOTS, EdgeLister, best_spans
from spacy_graphdep._pipeline.roles.model import add_span_scorer, remove_added_layers, span_scorer
from tests import tiny
from tests.formats import strategies
from tests.models.test_gradients import assert_parameter_gradients, shake

RELEASE = Path(__file__).parents[1] / "releases" / "format-1"
SPARSE = {
    "@architectures": "graphdep.SparseRoles.v1",
    "templates": ["label_path sense", "arg.word sense"],
    "rate": 0.5,
}
TREE_SPANS = ["The baker", "Mira", "a loaf", "Owls", "at night"]
# No tree gives these: one is narrower at its start, and one wider at its end.
GOLD_SPANS = ["baker", "Mira", "a loaf .", "Owls", "at night"]


@st.composite
def frames(draw):
    """Any tree, crossing arcs and all; a predicate; and its arguments' heads."""
    size = draw(st.integers(1, 8))
    heads = [head - 1 if head else word for word, head in enumerate(draw(strategies.trees(size)))]
    words = st.integers(0, size - 1)
    return heads, draw(words), sorted(draw(st.sets(words, min_size=1, max_size=3)))


def listed(heads, predicate, arguments, reach=25, words=None):
    finder = SpanFinder(heads, ["dep"] * len(heads))
    table = finder.table(np.full(len(arguments), predicate, "i"), np.array(arguments, "i"))
    lister = EdgeLister(np.array(heads, "i"), np.array(words or [0] * len(heads), "u8"), [1])
    return table, *lister.edges(table, reach)


def are_apart(spans):
    return all(end <= start for (_, end), (start, _) in pairwise(spans))


@settings(max_examples=300)
@given(frames(), st.integers(0, 10**6))
def test_the_search_equals_enumeration(frame, seed):
    heads, predicate, arguments = frame
    table, starts, slots, _ = listed(*frame)
    scores = np.random.default_rng(seed).normal(size=len(slots)).astype("f")
    runs = [dict(zip(slots[a:b, 0].tolist(), scores[a:b].tolist())) for a, b in pairwise(starts)]

    def allowed(head):
        others = {predicate, *arguments} - {head}
        spans = product(range(head + 1), range(head + 1, len(heads) + 1))
        return (
            [(head, head + 1)]
            if head == predicate
            else [span for span in spans if others.isdisjoint(range(*span))]
        )

    def score(spans):
        return sum(runs[2 * k][a] + runs[2 * k + 1][b - 1] for k, (a, b) in enumerate(spans))

    best = max(filter(are_apart, product(*map(allowed, arguments))), key=score)
    assert list(map(tuple, best_spans(scores, slots[:, 0], starts, table[:, 0]).tolist())) == [
        *best
    ]


@settings(max_examples=300)
@given(frames(), st.integers(1, 3))
def test_the_trees_spans_are_apart_and_are_candidates(frame, reach):
    table, starts, slots, _ = listed(*frame, reach)
    assert are_apart(table[:, 2:].tolist())
    is_the_trees = (slots[:, SLOTS.index("moved")] < 0).astype("f")
    assert (best_spans(is_the_trees, slots[:, 0], starts, table[:, 0]) == table[:, 2:]).all()


def test_crossing_subtrees_give_spans_that_are_apart():
    assert SpanFinder([4, 3, 0, 4, 4], ["dep"] * 5).spans(4, [0, 3]) == [(0, 1), (1, 4)]


def test_the_spans_of_different_frames_may_overlap():
    words, starts = np.array([0, 0, 1, 1, 2, 2], "i"), np.array([0, 1, 3, 5, 6], "i")
    scores = np.array([0, 0, 2, 1, 0, 0], "f")
    apart, free = (best_spans(scores, words, starts, np.array(f, "i")) for f in ([5, 5], [5, 6]))
    assert (apart.tolist(), free.tolist()) == ([[0, 2], [2, 3]], [[0, 2], [1, 3]])


def test_what_a_template_sees_of_a_last_word():
    # Buy tea ( green ) . | Go
    _, starts, slots, measures = listed([0, 0, 3, 1, 3, 0, 6], 0, [1], words=[0, 0, 1, 0, 1, 0, 0])
    rows = np.hstack([slots, measures])[starts[1] :]
    found = dict(zip((*SLOTS, *MEASURES), rows.T.tolist()))
    assert (found["edge"], found["beyond"]) == ([1, 2, 3, 4, 5], [2, 3, 4, 5, -1])
    assert (found["top"], found["outer"]) == ([1, 3, 3, 0, -1], [3, -1, 4, 5, -1])
    assert (found["moved"], found["shift"]) == ([3, 3, 4, -1, 5], [2, 3, 4, 5, 6])
    assert (found["unpaired"], found["level"]) == ([0, 1, 1, 0, 0], [1, 3, 3, 2, 0])


def test_bad_arrays_are_refused():
    words = np.zeros(2, "u8")
    for heads in ([1, 0], [0, 2]):
        with pytest.raises(ValueError, match="not trees"):
            EdgeLister(np.array(heads, "i"), words, [])
    lister = EdgeLister(np.zeros(2, "i"), words, [])
    for table in ([[0, 1, 1, 3]], [[0, 1, 1, 2], [0, 0, 0, 1]]):
        with pytest.raises(ValueError, match="must"):
            lister.edges(np.array(table, "i"), 5)
    with pytest.raises(ValueError, match="two runs"):
        best_spans(np.zeros(1, "f"), np.zeros(1, "i"), np.array([0, 1, 1], "i"), np.zeros(1, "i"))


def with_gold_spans(vocab):
    gave, hunt = (tiny.gold_doc(vocab, sentence) for sentence in tiny.SENTENCES[:2])
    for doc, predicate, sense, arguments in (
        (gave, 2, "give.01", [("ARG0", 1, 1, 2), ("ARG2", 3, 3, 4), ("ARG1", 5, 4, 7)]),
        (hunt, 1, "hunt.01", [("ARG0", 0, 0, 1), ("ARGM-TMP", 3, 2, 4)]),
    ):
        roles = [dict(zip(("role", "head", "start", "end"), argument)) for argument in arguments]
        set_frames(doc, [{"predicate": predicate, "sense": sense, "arguments": roles}])
    return [Example(tiny.bare(doc), doc) for doc in (gave, hunt, Doc.from_docs([gave, hunt]))]


def spans_of(doc):
    return [argument.span.text for frame in doc._.frames for argument in frame.arguments]


def scorer_of(nlp):
    return span_scorer(nlp.get_pipe("graphdep_srl").model)


def pipeline(model=None, **settings):
    nlp = tiny.pipeline(["graphdep_parser", "graphdep_predicates"], **settings)
    model = model or {"tok2vec": tiny.LISTENER, "rows": 500, "span_rows": 200}
    nlp.add_pipe("graphdep_srl", config={"model": model, **settings.get("graphdep_srl", {})})
    return nlp


@pytest.mark.parametrize("model", [None, SPARSE], ids=["dense", "sparse"])
def test_gold_spans_are_learned_and_saved(model, tmp_path, monkeypatch):
    nlp = pipeline(model)
    data = with_gold_spans(nlp.vocab)
    tiny.train(nlp, data).to_disk(tmp_path)
    assert nlp.evaluate(data)["srl_span_f"] == 1
    for trained in (nlp, spacy.load(tmp_path), pipeline(model).from_bytes(nlp.to_bytes())):
        assert spans_of(trained(tiny.TEXT)) == GOLD_SPANS
    spaced = nlp(tiny.TEXT.replace("at ", "at\t"))
    assert spans_of(spaced) == [*GOLD_SPANS[:-1], "at\tnight"]
    monkeypatch.setattr("spacy_graphdep._pipeline.roles.component.PREDICATES_AT_ONCE", 1)
    assert list(map(spans_of, nlp.pipe([tiny.TEXT, "", tiny.TEXT]))) == [GOLD_SPANS, [], GOLD_SPANS]


def test_heads_alone_teach_no_spans(tiny_nlp):
    assert scorer_of(tiny_nlp) is None and spans_of(tiny_nlp(tiny.TEXT)) == TREE_SPANS
    nlp = pipeline()
    tiny.train(nlp, with_gold_spans(nlp.vocab), steps=0)
    optimizer = tiny.Adam(0.015)
    for _ in range(45):
        nlp.update(tiny.examples(nlp.vocab), sgd=optimizer)
    assert scorer_of(nlp) is not None and spans_of(nlp(tiny.TEXT)) == TREE_SPANS
    assert scorer_of(nlp.from_bytes(tiny.train(pipeline(), steps=1).to_bytes())) is None


@pytest.mark.parametrize("preset", ["default", "linear"])
def test_a_released_pipeline_keeps_the_trees_spans_until_it_is_taught(preset, tmp_path):
    shutil.unpack_archive(RELEASE / f"{preset}.tar.xz", tmp_path / "old")
    nlp = spacy.load(tmp_path / "old")
    optimizer, data = nlp.resume_training(), with_gold_spans(nlp.vocab)
    nlp.rehearse(data, sgd=optimizer)
    assert scorer_of(nlp) is None
    for _ in range(100):
        nlp.update(data, sgd=optimizer)
    nlp.to_disk(tmp_path / "new")
    assert spans_of(spacy.load(tmp_path / "new")(tiny.TEXT)) == GOLD_SPANS


def test_spans_without_a_tree_teach_the_heads_of_the_parsers_tree():
    predicted = {"trees": "predicted"}
    nlp = pipeline(graphdep_parser={"annotate_updates": True}, graphdep_srl=predicted)
    tree = tiny.gold_doc(nlp.vocab, tiny.SENTENCES[1])
    spans = tiny.bare(tree)
    tree.spans.clear()
    roles = [{"role": "ARGM-TMP", "head": 2, "start": 2, "end": 4}]
    set_frames(spans, [{"predicate": 1, "sense": "hunt.01", "arguments": roles}])
    tiny.train(nlp, [Example(tiny.bare(doc), doc) for doc in (tree, spans)])
    ((argument,),) = (frame.arguments for frame in nlp(tree.text)._.frames)
    assert (argument.head.text, argument.span.text) == ("night", "at night")


def test_the_dense_scorer_from_its_loss_to_the_embeddings(monkeypatch):
    nlp = tiny.pipeline(["graphdep_srl"], {**tiny.ENCODER, "width": 32}, shared=False)
    data = with_gold_spans(nlp.vocab)[1:]
    tiny.train(nlp, data, steps=15)  # so that the arguments are found, and stay the same
    pipe = nlp.get_pipe("graphdep_srl")
    remove_added_layers(pipe.model)  # for one that has everything to learn
    add_span_scorer(pipe.model)
    shake(scorer := scorer_of(nlp), 0.2)
    monkeypatch.setattr(
        "spacy_graphdep._pipeline.roles.component.row_loss", lambda scores, _: (0.0, 0 * scores)
    )
    assert pipe.update(data)[pipe.name] > 1
    assert all(layer.get_grad(layer.param_names[0]).any() for layer in scorer.layers)
    expected = {"feature_embed.E", "affine.W", "affine.b", "spelling.E", "bilstm.U"}
    # A longer step crosses the rectifiers' kinks.
    assert_parameter_gradients(pipe.model, lambda: pipe.update(data)[pipe.name], expected, 4e-3)


@pytest.mark.parametrize(
    ("model", "message"),
    [({"span_templates": ["edge.wrod"]}, "edge.wrod"), ({"span_width": 0}, "at least 1")],
)
def test_bad_settings_are_refused(model, message):
    with pytest.raises(GraphdepError, match=message):
        tiny.pipeline(graphdep_srl={"model": model})
