import pickle
import re
import unicodedata

import spacy
from hypothesis import given
from hypothesis import strategies as st
from spacy.tokens import Doc
from spacy.training import Example

from spacy_graphdep._models.words import plain_form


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
        Doc(nlp.vocab, words=[verb, "e-mail", verb[0] + "-ray"], spaces=[True] * 3)
        for verb in ("Send", "Read")
    ]
    nlp.initialize(lambda: [Example(nlp(gold.text), gold) for gold in golds * 2])
    nlp.to_disk(tmp_path)
    for loaded in (spacy.load(tmp_path), pickle.loads(pickle.dumps(nlp))):
        assert [t.text for t in loaded("(e-mail) S-ray")] == "( e-mail ) S - ray".split()  # noqa: SIM905


def taught(*sentences):
    """Each sentence has `|` between the words that touch."""
    nlp = blank()
    golds = []
    for sentence in sentences:
        pieces = re.findall(r"([^ |]+)([ |]?)", sentence)
        golds.append(Doc(nlp.vocab, [w for w, _ in pieces], [gap == " " for _, gap in pieces]))
    nlp.initialize(lambda: [Example(nlp(gold.text), gold) for gold in golds])
    return nlp


def test_a_treebanks_habits_carry_over_to_new_strings(tmp_path):
    text = "Wow?!?! ***** call 555-0199, non-toxic well-made"
    taught(
        "Good|!! Call 123-4567 or 765-4321|.",
        "What|?? *** A non-issue|, non-stop|.",
        "So|!? **** well|-|known well|-|read",
    ).to_disk(tmp_path)
    found = " ".join(token.text for token in spacy.load(tmp_path)(text))
    assert found == "Wow ?!?! ***** call 555-0199 , non-toxic well - made"
    assert len(NLP(text)) == 21


def test_a_pattern_that_the_treebank_mostly_contradicts_is_left_out():
    nlp = taught("Good|!!", "Bad|??", "So|!|?", "No|!|!", "Yes|?|!")
    assert [token.text for token in nlp("Wow?!")] == ["Wow", "?", "!"]
