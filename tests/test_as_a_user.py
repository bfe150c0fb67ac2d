"""Ordinary uses of the bundled pipeline that cross several of its parts."""

import pickle
from itertools import islice

import pytest
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import warmup_linear

import spacy_graphdep
from spacy_graphdep._cli import run
from spacy_graphdep._pipeline.fine_tuning import make_schedule


@pytest.fixture(scope="module")
def nlp():
    return spacy_graphdep.load()


def senses(doc):
    return [frame.sense for frame in doc._.frames]


@pytest.mark.parametrize("ending", ["", "\n", "\t", "\n\n"])
@pytest.mark.parametrize("last", ["It rained.", " ", "\n\n"])
def test_a_repeated_doc_keeps_its_frames_after_a_doc_without_any(nlp, ending, last):
    twice = nlp("Ann left.\n\nBob came home.")
    docs = [twice, nlp.make_doc("Chapter two" + ending), twice, nlp(last)]
    joined = Doc.from_docs(docs, exclude=["tensor"])
    assert senses(twice)
    assert senses(joined) == [sense for doc in docs for sense in senses(doc)]


def test_a_pipeline_pickles_after_fine_tuning():
    nlp, text = spacy_graphdep.load(), "Ann sold the van."
    optimizer = nlp.resume_training()
    example = Example(nlp.make_doc(text), nlp(text))
    nlp.update([example], sgd=optimizer)
    nlp.rehearse([example], sgd=optimizer)
    assert senses(pickle.loads(pickle.dumps(nlp))(text)) == ["sell.01"]


@pytest.mark.parametrize(("warmup", "first"), [(0, 0.5), (1, 0.1), (4, 0.1), (10, 0.1)])
def test_the_schedule_is_thincs_after_its_first_rate(warmup, first):
    thincs = list(islice(warmup_linear(0.5, warmup, 10), 14))
    assert list(islice(make_schedule(0.5, warmup, 10), 14)) == [first, *thincs[1:]]


def start_from(model, folder, *options):
    (treebank := folder / "a.conllu").write_text("1\tGo\tgo\tVERB\tVB\t_\t0\troot\t_\t_\n\n")
    arguments = [treebank, treebank, "--start-from", model, "--output", folder / "out", *options]
    return run(["train", *map(str, arguments)])


def test_start_from_refuses_frame_files_that_it_would_not_read(tmp_path, capsys):
    assert start_from("en", tmp_path, "--frames", tmp_path) == 2
    assert "leave out --frames" in capsys.readouterr().err


def test_start_from_names_a_component_that_merges_words(tmp_path, capsys):
    nlp = spacy_graphdep.load()
    nlp.add_pipe("merge_noun_chunks", name="merger")
    nlp.to_disk(tmp_path / "start")
    assert start_from(tmp_path / "start", tmp_path) == 2
    assert "has merger, which would change" in capsys.readouterr().err
