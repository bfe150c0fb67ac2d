"""Ordinary uses of the bundled pipeline that cross several of its parts."""

import pytest
from spacy.tokens import Doc

import spacy_graphdep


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
