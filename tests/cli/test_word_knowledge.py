"""`graphdep clusters` and `graphdep lexicon`, and the files that they write."""

import gzip
from itertools import product
from pathlib import Path

import pytest

from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._features.lexicon import Lexicon
from spacy_graphdep._formats.clusters import read_clusters
from tests import tiny
from tests.features.test_lexicon import look_up

CLASSES = [["the", "a"], ["owl", "cat", "yak"], ["sleeps", "hunts"]]


def test_words_with_the_same_neighbours_share_a_cluster(graphdep):
    lines = [" ".join(words).capitalize() for words in product(*CLASSES)]
    Path("text").write_text("\n".join([*lines, "the gnu hunts"]))
    result = graphdep("clusters text --from tokens --clusters 3 --output paths")
    assert result.status == 0 and "7 words in 3 clusters" in result.err
    paths = read_clusters(".")
    assert {frozenset(w for w in paths if paths[w] == path) for path in paths.values()} == {
        *map(frozenset, CLASSES)
    }
    assert sorted(map(len, set(paths.values()))) == [1, 2, 2]
    printed = graphdep("clusters text --from tokens --clusters 3").out
    assert printed == Path("paths").read_text() and f"{paths['the']}\tthe\t7\n" in printed


def test_the_lexicon_counts_all_its_files(graphdep):
    Path("tiny.conllu").write_text(tiny.treebank())
    Path("tiny.ptb").write_text("(S (NP (NNS Owls)) (VP (VBP hunt)))\n")
    assert graphdep("lexicon tiny.conllu tiny.ptb --output lexicon").status == 0
    assert look_up(Lexicon.from_disk("lexicon").counts, "owls", "hunt", "R")[0] == 2


@pytest.mark.parametrize(
    "line, message",
    [
        ("clusters ud.conllu --clusters 1", "--clusters must be from 2"),
        ("clusters ud.conllu --min-count 99", "too few to cluster"),
        ("clusters empty", "too few to cluster"),
        ("clusters missing", "missing"),
        ("lexicon ud.conllu --min-count 99", "lower --min-count"),
        ("lexicon empty", "no dependencies"),
    ],
)
def test_a_mistake_keeps_the_earlier_file(graphdep, line, message):
    Path("empty").touch()
    Path("out").write_text("earlier")
    assert message in graphdep(f"{line} --output out").refusal()
    assert Path("out").read_text() == "earlier"


LINES = "00\tcafé\t12\n01\t1984\t3\n1\tit’s\t2\n"


@pytest.mark.parametrize(
    "data",
    [
        LINES.encode(),
        LINES.replace("\n", "\r\n\r\n").encode("utf-8-sig"),
        LINES.encode("utf-16"),
        LINES.replace("\t", "  ").encode(),
        "00 cafe\u0301\n01 1984\n1\tit's".encode(),
        gzip.compress(LINES.encode(), mtime=0),
    ],
)
def test_cluster_files_as_other_tools_write_them(tmp_path, data):
    (tmp_path / "file").write_bytes(data)
    assert read_clusters(tmp_path / "file") == {"café": "00", "1984": "01", "it's": "1"}


@pytest.mark.parametrize(
    "data, message",
    [
        (b"00\towl\t3\ncat\t01\n", "file:2: .* is no line of a Brown cluster file"),
        (b"00\towl\t3\n01\n", "file:2"),
        (b"00\t\t3\n", "file:1"),
        (b"\n", "holds no clusters"),
        (b"00\tcaf\xe9\t3\n", "UTF-8"),
    ],
)
def test_bad_cluster_files(tmp_path, data, message):
    (tmp_path / "file").write_bytes(data)
    with pytest.raises(GraphdepError, match=message):
        read_clusters(tmp_path / "file")
