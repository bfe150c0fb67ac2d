"""Span F1 by the CoNLL 2005 rule, `propbank` files as gold, and files that annotate only verbs."""

import json
from dataclasses import replace

import pytest

from spacy_graphdep._annotations.frames import ArgumentRecord, FilledSpan, FrameRecord
from spacy_graphdep._cli import run
from spacy_graphdep._formats.sentence import Origin, Sentence
from spacy_graphdep._formats.verbs_only import VERBS_ONLY, is_verbs_only, mark_verbs_only
from tests.evaluation.test_scores import figures
from tests.formats.samples import PROPBANK, UP, read, write

WORDS = ["Tea", "prices", "she", "said", "will", "rise", "soon"]
TAGS = ["NN", "NNS", "PRP", "VBD", "MD", "VB", "RB"]


def sentence(*frames, words=WORDS, **others):
    """A frame is a predicate, then a (role, start, end) for each argument."""
    records = [
        FrameRecord(word, "x.01", [ArgumentRecord(role, a, (a, b)) for role, a, b in arguments])
        for word, *arguments in frames
    ]
    return replace(Sentence.from_words(words), xpos=TAGS[: len(words)], frames=records, **others)


def precision_and_recall(gold, system):
    found = figures([gold], [system])
    return found["span_precision"], found["span_recall"]


SAID = (3, ("ARG1", 0, 2), ("ARG0", 2, 3), ("C-ARG1", 4, 7))


@pytest.mark.parametrize(
    ("frames", "expected"),
    [
        ([SAID], (100, 100)),
        ([SAID[:3]], (50, 50)),  # a piece is missing
        ([(*SAID[:3], ("C-ARG1", 4, 6))], (50, 50)),
        ([(*SAID[:3], ("ARG1", 4, 7))], (33.33, 50)),
        ([(*SAID[:3], ("R-ARG1", 4, 7))], (33.33, 50)),
        ([(3, ("C-ARG0", 2, 3), ("C-V", 4, 5))], (100, 50)),  # a piece of nothing is the whole
        ([SAID, (5, ("ARG1", 0, 2), ("ARGM-TMP", 6, 7))], (50, 100)),
    ],
)
def test_an_argument_is_right_only_with_all_its_pieces(frames, expected):
    assert precision_and_recall(sentence(SAID), sentence(*frames)) == expected


def test_heads_and_senses_do_not_count():
    system = sentence()
    system.frames = [FrameRecord(5, "y.02", [ArgumentRecord("ARG1", 1, (0, 2))])]
    found = figures([sentence((5, ("ARG1", 0, 2)))], [system])
    assert (found["span_f1"], found["semantic_f1"]) == (100, 0)


def test_spans_match_across_tokenisations():
    system = sentence((4, ("ARG1", 0, 3)), words=["Tea", "-", "prices", "she", "said"])
    gold = sentence((3, ("ARG1", 0, 2)), words=["Tea", "-prices", "she", "said"])
    assert precision_and_recall(gold, system) == (0, 0)
    system.frames, gold.frames = (sentence((n, ("ARG1", 0, n))).frames for n in (4, 3))
    assert precision_and_recall(gold, system) == (100, 100)


def test_only_gold_spans_are_scored():
    gold, rise = sentence(SAID), (5, ("ARG1", 1, 2))
    filled = FrameRecord(5, "x.01", [ArgumentRecord("ARG1", 1, FilledSpan(0, 2))])
    gold.frames.append(filled)
    assert precision_and_recall(gold, sentence(SAID, rise)) == (100, 100)
    gold.frames = [filled]
    assert "span_f1" not in figures([gold], [sentence(rise)]) | figures(UP, UP)


def test_a_propbank_file_is_scored_without_trees(tmp_path, capsys):
    (gold := tmp_path / "gold").write_text(PROPBANK, "utf-8")
    (system := tmp_path / "system").write_text(PROPBANK.replace("(ARG1*", "(ARG2*"), "utf-8")
    assert run(["evaluate", str(gold), str(system), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["span_f1"], found["predicate_f1"], found["bracket_f1"]) == (66.67, 100, 100)
    assert not {"semantic_f1", "argument_f1", "las"} & found.keys()


def test_a_file_of_verbs_is_not_scored_on_other_predicates(caplog):
    gold, prices = [sentence(SAID)] * 20, (1, ("ARG1", 0, 1))
    system = [sentence(prices, SAID)] * 20
    found = figures(gold, system)
    assert found["predicate_f1"] == found["span_f1"] == 100 and "only verbs" in caplog.text
    assert figures(gold, [sentence(SAID, (5,))] * 20)["predicate_f1"] == 66.67
    assert figures(write(gold, "conll09"), system)["predicate_f1"] == 66.67
    stray = [sentence(prices, SAID)]
    assert figures(gold + stray, system + stray)["predicate_f1"] == 100


def test_comments_overrule_the_guess():
    system = [sentence((1,), SAID)]
    assert figures([sentence(SAID)], system)["predicate_f1"] == 66.67
    assert figures([sentence(SAID, comments=(VERBS_ONLY,))], system)["predicate_f1"] == 100
    denied = [sentence(SAID, comments=("# propbank = all",)), *[sentence(SAID)] * 29]
    assert figures(denied, system * 30)["predicate_f1"] == 66.67
    first, second = read(f"#begin document\n{VERBS_ONLY}\n{PROPBANK}", need_roles=False)
    assert first.comments == (VERBS_ONLY,) and not is_verbs_only(second)


def test_each_file_of_a_folder_is_judged_if_it_is_long_enough():
    def marks(*files):
        sentences = [
            sentence(*frames, origin=Origin(str(number)))
            for number, (frames, copies) in enumerate(files)
            for _ in range(copies)
        ]
        return sorted({(s.origin.file, is_verbs_only(s)) for s in mark_verbs_only(sentences)})

    mixed = marks(([SAID], 20), ([(1,), SAID], 20), ([SAID], 2))
    assert mixed == [("0", True), ("1", False), ("2", False)]
    assert marks(([SAID], 10), ([SAID], 10)) == [("0", True), ("1", True)]
