"""All that a format can hold comes back."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_graphdep._annotations.frames import ArgumentRecord, FrameRecord
from spacy_graphdep._formats import plain
from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.spacing import word_gaps

from . import strategies
from .samples import read, write

quick = settings(max_examples=30)

TREE = ("forms", "lemmas", "xpos", "heads")
UD = (*TREE, "upos", "feats", "deprels", "enhanced", "misc", "multiwords", "empty_nodes")
HELD = {
    "conllu": (*UD, "comments", "frames"),
    "json": (*UD, "comments", "frames"),
    "up": UD,
    "conll09": (*TREE, "feats", "deprels"),
    "conll08": (*TREE, "multiwords"),
    "conllx": (*TREE, "upos", "feats"),
    "spacy": (*TREE, "upos", "feats"),
}


def arguments(sentence, format):
    return [
        (
            frame.predicate,
            frame.sense,
            [argument[: 3 if format == "spacy" else 2] for argument in roles],
        )
        for frame in sentence.frames or ()
        for roles in [[r for r in frame.arguments if format != "up" or r.head != frame.predicate]]
    ]


@pytest.mark.parametrize("format", HELD)
@quick
@given(st.lists(strategies.sentences(), min_size=1, max_size=2))
def test_treebank_formats(format, sentences):
    again = read(write(sentences, format), format)
    assert len(again) == len(sentences)
    for before, after in zip(sentences, again):
        for layer in HELD[format]:
            assert getattr(after, layer) == getattr(before, layer), layer
        assert [label.lower() for label in after.deprels] == [x.lower() for x in before.deprels]
        if format != "conllx":
            assert arguments(after, format) == arguments(before, format)
        if format in ("up", "spacy"):
            assert (after.frames is None) == (before.frames is None)
        if format == "spacy":
            assert word_gaps(after) == word_gaps(before)


@quick
@given(
    st.lists(st.tuples(st.sampled_from(strategies.ROLES + [None]), st.integers(1, 3)), min_size=1)
)
def test_propbank(stretches):
    cells, roles = ["(V*)"], []
    for label, length in stretches:
        start = len(cells)
        cells += ["*"] * length
        if label:
            cells[start] = f"({label}*"
            cells[-1] += ")"
            roles.append(ArgumentRecord(label, start, (start, len(cells))))
    text = "".join(
        f"doc 0 {word} w NN * {'- -' if word else 'go go.01'} {cell}\n"
        for word, cell in enumerate(cells)
    )
    assert read(text, need_roles=False)[0].frames == [FrameRecord(0, "go.01", tuple(roles))]


@settings(max_examples=100)
@given(st.lists(st.text("ab. \t\r\n\xa0\u2029。", max_size=12)), st.integers(2, 30))
def test_text_is_cut_without_loss(pieces, limit):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plain, "MAX_PARAGRAPH_CHARACTERS", limit)
        passages = list(plain.split_paragraphs("x", pieces))
    text = "".join(pieces)
    assert "".join(p.before + p.text + p.after for p in passages) == (text if text.strip() else "")
    assert all(0 < len(p.text) <= limit and p.text == p.text.strip() for p in passages)


@quick
@given(
    st.lists(st.lists(st.sampled_from(["a", "#", "1", "10\xa0000", "天"]), min_size=1), min_size=1),
    st.sampled_from(["\n", "\r\n", "\r", " \n\n"]),
)
def test_lines_and_tokens(lines, end):
    text = end.join(map(" ".join, lines))
    assert [list(sentence.forms) for sentence in read(text, "tokens")] == lines
    assert [passage.text for passage in read(text, "lines")] == list(map(" ".join, lines))


@pytest.mark.parametrize(
    "text, expected",
    [
        ("a\r\nb\r\n \r\nc", ["a\r\nb", "c"]),
        ("one two. three\nfour five", ["one two. three", "four five"]),
        ("one two three. four five", ["one two three.", "four five"]),
        ("one two three four five", ["one two three four", "five"]),
        ("天" * 14 + "。" + "天" * 9, ["天" * 14 + "。", "天" * 9]),
        ("x" * 21, ["x" * 20, "x"]),
    ],
)
def test_long_paragraph_is_cut_at_its_weakest_point(monkeypatch, text, expected):
    monkeypatch.setattr(plain, "MAX_PARAGRAPH_CHARACTERS", 20)
    assert [passage.text for passage in read(text, "text")] == expected


@pytest.mark.parametrize(
    "name", ["en_ewt/dev.conllu", "de_gsd/dev.conllu", "zh_gsd/dev.conllu", "conll09/es.trial.txt"]
)
def test_real_files_come_back_byte_for_byte(data_dir, name):
    sentences = list(read_sentences(data_dir / name))
    assert write(sentences, sentences[0].origin.format).encode() == (data_dir / name).read_bytes()


@pytest.mark.parametrize("name, predicates", [("en", 4977), ("es", 4574), ("zh", 1257)])
def test_published_up_files(data_dir, name, predicates):
    sentences = list(read_sentences(data_dir / "up_dialects" / f"{name}.conllu"))
    assert sum(len(sentence.frames or ()) for sentence in sentences) == predicates
    again = read(write(read(write(sentences[-400:], "conllu")), "up"))
    assert [s.frames for s in again] == [s.frames for s in sentences[-400:]]


def test_ewt_is_rebuilt_from_the_skeletons(data_dir):
    def items(sentences):
        return {
            (number, frame.predicate, frame.sense, *argument[:2])
            for number, sentence in enumerate(sentences)
            for frame in sentence.frames or ()
            for argument in (*frame.arguments, ())
        }

    dev = data_dir / "en_ewt" / "dev.conllu"
    gold = items(read_sentences(dev))
    built = items(read_sentences(data_dir / "propbank" / "ewt_skeletons.tar.gz", trees=dev))
    assert 2 * len(gold & built) / (len(gold) + len(built)) > 0.999
