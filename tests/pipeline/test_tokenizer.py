import pickle
import unicodedata

import spacy
from hypothesis import given
from hypothesis import strategies as st
from spacy.tokens import Doc
from spacy.training import Example

from spacy_graphdep.models.words import plain_form


def blank():
    return spacy.blank(
        "en", config={"nlp": {"tokenizer": {"@tokenizers": "graphdep.Tokenizer.v1"}}}
    )


NLP = blank()


def test_typography_splits_as_its_plain_form():
    text = unicodedata.normalize("NFD", "“She’d left the café.” (Zoë’s, 한국.)")
    doc = NLP(text)
    assert doc.text == text
    assert [plain_form(t.text) for t in doc] == [t.text for t in NLP(plain_form(text))]
    assert "café" in [plain_form(t.text) for t in doc]


@given(st.text("ae\u0301\u0323\u0344\u212b\u2000\u1100\u1161\u0958’“ .\n", max_size=12))
def test_the_text_is_kept(text):
    assert NLP(text).text == text


def test_a_treebanks_exceptions_are_learned_and_saved(tmp_path):
    nlp = blank()
    golds = [
        Doc(nlp.vocab, words=[verb, "e-mail", "x-ray" + verb], spaces=[True] * 3)
        for verb in ("Send", "Read")
    ]
    nlp.initialize(lambda: [Example(nlp(gold.text), gold) for gold in golds * 2])
    nlp.to_disk(tmp_path)
    for loaded in (spacy.load(tmp_path), pickle.loads(pickle.dumps(nlp))):
        assert [t.text for t in loaded("(e-mail) x-raySend")] == "( e-mail ) x - raySend".split()  # noqa: SIM905
