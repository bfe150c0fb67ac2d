import pytest
import spacy
from spacy.tokens import Doc
from spacy.training import Example

from spacy_graphdep import GraphdepError
from tests import tiny

LEXICAL = "graphdep_lexical"


def blank(**settings):
    nlp = spacy.blank("en")
    nlp.add_pipe(LEXICAL, config=settings)
    return nlp


def trained_on(**layers):
    nlp = blank()
    words = ["Owls", "hunt"]
    example = Example(Doc(nlp.vocab, words), Doc(nlp.vocab, words, **layers))
    return tiny.train(nlp, [example], steps=1)


def analysis(doc):
    return [(token.lemma_, str(token.morph)) for token in doc]


@pytest.fixture(scope="module")
def nlp():
    return tiny.train(blank(), steps=0)


def test_it_overfits_saves_and_reloads(nlp, tmp_path):
    nlp.to_disk(tmp_path)
    loaded = spacy.load(tmp_path)
    data = tiny.examples(loaded.vocab)
    for eg, doc in zip(data, loaded.pipe(eg.predicted for eg in data)):
        assert analysis(doc) == analysis(nlp(doc.text)) == analysis(eg.reference)
    scores = loaded.evaluate(tiny.examples(loaded.vocab))
    assert (scores["lemma_acc"], scores["morph_acc"]) == (1, 1)


def test_unseen_words_whitespace_and_empty_docs(nlp):
    empty, doc = nlp.pipe(["", "Bowls \n hunt at night ."])
    assert len(empty) == 0
    assert analysis(doc)[:2] == [("bowl", "Number=Plur"), ("\n ", "")]


def test_an_update_writes_predictions_that_never_saw_the_sentence(nlp):
    example = tiny.examples(nlp.vocab)[0]
    nlp.get_pipe(LEXICAL).update([example])
    assert example.predicted.has_annotation("LEMMA", require_complete=True)
    assert example.predicted[2].lemma_ != nlp(example.text)[2].lemma_ == "give"


@pytest.mark.parametrize("overwrite, expected", [(False, "mine"), (True, "owl")])
def test_overwrite(nlp, overwrite, expected):
    other = blank(overwrite=overwrite).from_bytes(nlp.to_bytes())
    doc = other.make_doc("Owls hunt at night .")
    doc[0].lemma_ = "mine"
    assert [token.lemma_ for token in other(doc)[:2]] == [expected, "hunt"]


def test_it_sets_only_the_layers_that_it_was_shown():
    doc = trained_on(lemmas=["owl", "hunt"])("Owls  hunt")
    assert (doc[0].lemma_, doc.has_annotation("MORPH")) == ("owl", False)
    doc = trained_on(morphs=["Number=Plur", "_"])("Owls  hunt")
    assert (str(doc[0].morph), doc.has_annotation("LEMMA")) == ("Number=Plur", False)
    with pytest.raises(GraphdepError, match="no lemmas or features"):
        trained_on()


def test_untrained_is_refused():
    with pytest.raises(GraphdepError, match="not trained"):
        blank()("Owls hunt")


def test_whitespace_gets_the_same_alone_and_in_a_batch():
    nlp = spacy.blank("en")
    nlp.add_pipe("graphdep_lexical")
    nlp.initialize(lambda: tiny.examples(nlp.vocab))
    batched, _ = nlp.pipe([" \n", tiny.TEXT])
    assert batched[0].lemma_ == nlp(" \n")[0].lemma_
