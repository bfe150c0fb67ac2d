"""Training from `propbank` files, and what is gold in them once they are Docs."""

import pytest
import spacy
from spacy.tokens import Doc, DocBin

from spacy_graphdep import GraphdepError
from spacy_graphdep._annotations.frames import verbs_only_ranges
from spacy_graphdep._formats.docs import to_doc, with_spans
from spacy_graphdep._models.words import Words
from spacy_graphdep._pipeline.alignment import WordAlignment
from spacy_graphdep._pipeline.framing.gold import GoldFrames
from spacy_graphdep._pipeline.scores import score_predicates, score_roles
from spacy_graphdep._training.corpus import make_corpus
from tests import tiny
from tests.formats.samples import UP, read, write

VERBS = """\
a 0 0 The   DT  (TOP(S(NP* -    -       (ARG1*
a 0 1 price NN  *)         -    -       *)
a 0 2 rose  VBD (VP*       rise rise.01 (V*)
a 0 3 in    IN  (PP*       -    -       (ARGM-TMP*
a 0 4 May   NNP (NP*)))))  -    -       *)

"""


@pytest.fixture
def examples(tmp_path):
    def examples(treebank, *extra, nlp=None):
        paths = [tmp_path / str(number) for number in range(1 + len(extra))]
        for path, content in zip(paths, (treebank, *extra)):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        corpus = make_corpus(paths[0], extra=paths[1:], max_sentences=1)
        return list(corpus(nlp or spacy.blank("en")))

    return examples


def gold_frames(examples, **options):
    return GoldFrames(WordAlignment(Words(eg.predicted for eg in examples), examples), **options)


def arguments(examples):
    return [argument[:3] for frame in gold_frames(examples).frames for argument in frame.arguments]


def test_brackets_give_the_tree_and_the_heads_of_roles(examples):
    (example,) = examples(VERBS)
    assert [token.head.i for token in example.reference] == [1, 2, 2, 2, 3]
    assert arguments([example]) == [("ARG1", 1, (0, 2)), ("ARGM-TMP", 3, (3, 5))]


def test_a_file_without_brackets_needs_trees(examples):
    with pytest.raises(GraphdepError, match="holds no trees.*--trees FILE"):
        examples(VERBS.replace("(TOP(S(NP*", "*"))


def test_an_extra_file_gets_heads_only_where_the_treebank_does(examples):
    assert examples(VERBS, VERBS)[-1].reference.has_annotation("DEP")
    beside = examples(UP, VERBS)[-1:]
    assert not beside[0].reference.has_annotation("DEP")
    assert [span for _, _, span in arguments(beside)] == [(0, 2), (3, 5)]


def test_spans_that_were_filled_in_are_not_gold(examples):
    filled = write(map(with_spans, read(UP)), "conllu")
    for data in (
        examples(UP),
        examples(write(read(UP), "spacy")),
        examples(UP, filled),
        tiny.examples(spacy.blank("en").vocab),
    ):
        assert {span for _, _, span in arguments(data)} == {None}
        assert score_roles(data)["srl_span_f"] is None
    assert gold_frames(examples(filled)).has_spans


def test_the_log_scores_spans(examples):
    (example,) = examples(VERBS)
    (other,) = examples(VERBS.replace("(ARG1*", "*").replace("-       *)", "- (ARG1*)", 1))
    example.predicted = other.reference
    scores = score_roles([example])
    assert (scores["srl_f"], scores["srl_span_f"]) == (1, 0.5)


def test_a_file_of_verbs_says_nothing_of_other_words(examples):
    alone = examples(VERBS * 20)[:1]
    assert gold_frames(alone).known.tolist() == [False, False, True, False, False]
    assert gold_frames(alone, finds_only_verbs=True).known.all()
    alone[0].predicted = alone[0].reference.copy()
    tiny.set_frames(alone[0].predicted, [{"predicate": 1}, {"predicate": 2}])
    assert score_predicates(alone)["predicate_f"] == 1
    first, *_, last = examples(tiny.treebank(), VERBS * 20)
    assert gold_frames([first, last]).known.tolist() == [True] * 7 + [False, False, True] + [0, 0]


def test_the_mark_of_verbs_stays_on_a_doc(examples):
    docs = [example.reference for example in examples(VERBS * 20)[:2]]
    joined = Doc.from_docs([to_doc(docs[0].vocab, read(UP)[:1]), *docs])
    assert verbs_only_ranges(joined) == [(len(joined) - n, len(joined) - n + 5) for n in (10, 5)]
    stored = examples(DocBin(docs=[joined]).to_bytes())
    assert [bool(verbs_only_ranges(eg.reference)) for eg in stored] == [False, True, True]


@pytest.mark.parametrize("knows_nouns", [False, True])
def test_only_a_component_that_never_saw_more_learns_that_nouns_are_none(examples, knows_nouns):
    nlp = tiny.pipeline(["graphdep_predicates"])
    verbs = examples(VERBS * 20, nlp=nlp)[:1]
    with_noun = examples(VERBS, nlp=nlp)
    tiny.set_frames(with_noun[0].reference, [{"predicate": 1}, {"predicate": 2}])
    tiny.train(nlp, with_noun if knows_nouns else verbs)
    optimizer = nlp.resume_training(sgd=tiny.Adam(0.015))
    for _ in range(30):
        nlp.update(verbs, sgd=optimizer)
    found = [frame.predicate.i for frame in nlp("The price rose in May")._.frames]
    assert 1 in found if knows_nouns else found == [2]
