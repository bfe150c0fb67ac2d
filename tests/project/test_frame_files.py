"""The recipe's use of frame files: what overlaps held-out data, and examples as role data."""

from pathlib import Path

import pytest

from spacy_graphdep._formats.sentence import Sentence
from tests.formats.test_rolesets import FILE, NEWER, OLDER

HELD_OUT = [
    "Of all the boats , it 's a close race between Heron and Petrel .",
    "The lake froze over in January of 1963 at minus twenty .",
    "Very friendly boatmen indeed .",
    "他 昨天 在 港口 买 了 一 条 旧 船 。",
]


@pytest.fixture(autouse=True)
def scripts(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "scripts")


def held_out():
    from overlap import HeldOut

    return HeldOut(Sentence.from_words(sentence.split()) for sentence in HELD_OUT)


@pytest.mark.parametrize(
    ("text", "overlaps"),
    [
        ("It was a close race between Heron and Petrel.", True),
        ("The lake froze over at minus twenty", True),
        ("We rowed out twice and met very friendly boatmen indeed on both days.", True),
        ("他昨天在码头买了一条旧船。", True),
        ("It was a close race between the two oldest crews.", False),
        ("At minus twenty, in 1963, over the lake it froze.", False),
        ("The lake froze.", False),
        ("他昨天在家里看电视。", False),
    ],
)
def test_near_copies_overlap(text, overlaps):
    assert held_out().overlaps(text) == overlaps


def test_only_the_overlapping_example_is_dropped():
    from frame_files import drop_overlapping, example_texts

    copy = "<example><text>[The lake]-1 froze over *trace*-1 at minus twenty.</text></example>"
    content, dropped = drop_overlapping(FILE.format(copy + OLDER).encode(), held_out())
    assert dropped == 1 and [text[:7] for text in example_texts(content)] == ["Mr. Oak"]


@pytest.mark.parametrize("markup", [OLDER, NEWER])
def test_examples_become_frames_unless_an_argument_is_lost(markup):
    from frame_examples import annotated_frames

    ((frame,),) = annotated_frames([FILE.format(markup).encode()]).values()
    assert (frame.predicate, frame.sense) == (6, "mop_up.02")
    assert [role.role for role in frame.arguments] == ["C-V", "ARG0", "ARG1", "ARGM-ADV"]
    assert annotated_frames([FILE.format(markup).replace(">the tea<", ">milk<").encode()]) == {}
