import pickle
import re
import unicodedata

import pytest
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


def tokens(nlp, text):
    return "".join(token.text + (token.whitespace_ or "|") for token in nlp(text)).rstrip("|")


CASES = {
    "curly": ["rock’n’", "roll"],
    "one that spaCy has": ["don’t"],
    "quoted": ["“so", "”"],
    "decomposed": ["cafe\u0301", "-bar"],
}


@pytest.mark.parametrize("words", CASES.values(), ids=CASES)
@pytest.mark.parametrize("by_assignment", [False, True])
def test_a_special_case_holds_in_any_typography(words, by_assignment, tmp_path):
    nlp, string = blank(), "".join(words)
    case = [{"ORTH": word, "NORM": "x"} for word in words]
    if by_assignment:
        nlp.tokenizer.rules = {**nlp.tokenizer.rules, string: case}
    else:
        nlp.tokenizer.add_special_case(string, case)
    nlp.tokenizer.url_match = None  # which makes spaCy load the cases again
    nlp.to_disk(tmp_path)
    for loaded in (nlp, spacy.load(tmp_path), pickle.loads(pickle.dumps(nlp))):
        assert [(t.text, t.norm_) for t in loaded(f"({string})")[1:-1]] == [(w, "x") for w in words]
        assert [t.text for t in loaded(plain_form(string))] == list(map(plain_form, words))
        assert [word for _, word in loaded.tokenizer.explain(string)] == words


def test_a_plain_special_case_is_not_undone_by_spacys_curly_one():
    nlp = blank()
    nlp.tokenizer.add_special_case("don't", [{"ORTH": "don't"}])
    nlp.tokenizer.url_match = None
    nlp.tokenizer.from_bytes(nlp.tokenizer.to_bytes())
    assert tokens(nlp, "don't don’t") == "don't don’t"


@pytest.fixture(scope="module")
def plainly_taught():
    return taught("Owls hunt|.")


@pytest.mark.parametrize(
    "text",
    [
        "WE WO|N'T|, SHE|’S OUT|, I CAN|NOT",
        "Yes|—|I|'m in|—|is|n't|--|it|...|they|'re",
        "I ca|n`t|, it|´s O´Neil|´s|, the dogs|'ve",
        "Big|.|[|12|]|[|a|] Old|,|[|note 1|] red|.|² 5 km² wide|.|4 Yes",
        "Why|?|No|;|so|!|Go in 2020|,|we left in 1999|.|Then",
        "He left --|we did|-- so",
        "www.a.com/x?y=b;c a@b.com 3.14 1,000 v1.2 file.txt",
    ],
)
def test_marks_that_a_treebank_seldom_shows(plainly_taught, text):
    assert tokens(plainly_taught, text.replace("|", "")) == text


def test_a_presumed_pattern_yields_to_the_treebank():
    assert tokens(taught("See a;b|.", "Or c;d|."), "e;f") == "e;f"
