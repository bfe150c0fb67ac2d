"""What raw text teaches the tokenizer, and the cues on sentences that follow from it."""

import gzip
import math
import pickle

import numpy as np
import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.tokens import Doc
from spacy.training import Example

from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._models.words import Words
from spacy_graphdep._pipeline.parser.sentences import find_sentences
from spacy_graphdep._pipeline.tokenizers.orthography import Orthography
from spacy_graphdep._pipeline.tokenizers.punkt import punkt_score
from spacy_graphdep._typography import ORTHOGRAPHY_TABLE
from tests.pipeline.test_tokenizer import blank, taught, tokens

# "Obz." and "Kapo." are made up, so only this text can have taught them.
RAW = """\
The trend in Obz. 4 is well known, and most of it is in the committee report. It is long.
We met Kapo. Moss and Kapo. Reed at the mill. The mill is old, and we ate a fig there.
Most people take vitamin C or vitamin E daily. It is a well-known cure for a long-term cold.
"It is late," Anna cried. We left. They wed in June, and we'd go if it were near.
Then we'd go home, and we'd like that. The results were sent to Moss by the international office.
Results came late. Install it, or install the tool. It is so.
"""


def learned(folder, text=RAW * 8):
    (folder / "raw").mkdir()
    (folder / "raw" / "a.txt.gz").write_bytes(gzip.compress(text.encode()))
    nlp = blank()
    gold = Doc(nlp.vocab, ["Owls", "hunt", "."], [True, False, False])
    nlp.tokenizer.initialize(lambda: [Example(gold, gold)], raw_text=folder / "raw")
    return nlp


@pytest.fixture(scope="module")
def nlp(tmp_path_factory):
    return learned(tmp_path_factory.mktemp("raw"))


IN_CONTEXT = [
    "See Obz. 7 and OBZ. 8|, or Obz.|9",
    "It is in the Obz|. The end",
    "Ask Kapo. Smith|.",
    "Ask Sgt. Smith at the mill|. Smith knows|.",
    "Ask Kapo|.|\n\n|Smith",
    "It lacks vitamin D|. Most do|. Take vitamin K|. Smith does|.",
    "Ask John F. Smith for plan B|. It is old|.",
    "They wed in May|, and we|d go too",
    "I love NYC|.|We go",
    "The com-\nmittee is inter-\r\n  national|, well|-|\n|known and anti|-|\n|Moss",
    "We can|-|\n|not|, the mill-|\n\n|report",
]


@pytest.mark.parametrize("text", IN_CONTEXT)
def test_tokens_in_context(nlp, text):
    plain = text.replace("|", "")
    assert tokens(nlp, plain) == text
    assert [word for _, word in nlp.tokenizer.explain(plain)] == [
        token.text for token in nlp(plain) if not token.is_space
    ]


def test_it_is_saved(nlp, tmp_path):
    nlp.to_disk(tmp_path)
    copies = (
        spacy.load(tmp_path),
        pickle.loads(pickle.dumps(nlp)),
        blank().from_bytes(nlp.to_bytes()),
    )
    for loaded in copies:
        assert [tokens(loaded, text.replace("|", "")) for text in IN_CONTEXT] == IN_CONTEXT


PIECES = [
    "Obz",
    "D",
    "vitamin",
    "wed",
    "can",
    "not",
    "n",
    "t",
    "The",
    "e\u0301",
    "\u0301",
    "4",
    "²",
]
PIECES += [*".-’´`[]!; \n\r\t\xad\xa0\u2000", "-\n", "- \n ", ". ", "\u1100\u1161"]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES) | st.characters(codec="utf-8"), max_size=14).map("".join))
def test_tokens_always_spell_the_text(nlp, text):
    doc = nlp(text)
    assert doc.text == text
    assert all(token.text == text[token.idx : token.idx + len(token)] != "" for token in doc)
    assert all(
        token.is_space or token.text == token.text.strip() for token in doc if text.isascii()
    )
    words = Words([doc])
    starts = find_sentences(words, np.zeros(len(words), np.float32), 0.5).tolist()
    assert starts == sorted({0, *starts, len(words)})


def test_models_read_a_word_whole_and_with_its_apostrophe(nlp):
    doc = nlp("The com-\nmittee don´t re\xadport")
    forms, types = Words([doc]).types
    assert [forms[index] for index in types] == ["The", "committee", "do", "n't", "report"]
    assert doc[1].norm_ == "committee"
    # The first release's pipelines have no orthography.
    old = Doc(blank().vocab, [token.text for token in doc])
    assert sorted(Words([old]).types[0]) == sorted(token.text for token in doc)


def test_a_special_case_wins_over_the_context(tmp_path):
    nlp = learned(tmp_path)
    nlp.tokenizer.add_special_case("Obz.", [{"ORTH": "Obz"}, {"ORTH": "."}])
    nlp.tokenizer.add_special_case("vitamin D.", [{"ORTH": "vitamin D."}])
    nlp.tokenizer.add_special_case("wed", [{"ORTH": "wed"}])
    assert [t.text for t in nlp("Obz. 4 vitamin D. We and wed go")] == [
        *["Obz", ".", "4", "vitamin D.", "We", "and", "wed", "go"]
    ]


def test_the_treebank_says_whether_an_abbreviation_keeps_its_stop():
    kept = taught(*(f"See Obz. {n} here|." for n in range(9)))
    apart = taught(*(f"See Obz|. {n} here|." for n in range(9)))
    assert (tokens(kept, "Qrs. 4"), tokens(apart, "Qrs. 4")) == ("Qrs. 4", "Qrs|. 4")
    assert sentences(apart, "See Obz. 4 here", 3) == "See Obz. 4 here"


def test_a_smaller_text_does_not_replace_what_was_learned(tmp_path):
    nlp = learned(tmp_path)
    nlp.initialize()
    assert tokens(nlp, "Obz. 4 wed") == "Obz. 4 wed"


def test_punkt_score():
    ratio = math.log(0.99**9 * 0.01 / (0.05**9 * 0.95))
    assert punkt_score("e.g", 9, 10, 0.05) == pytest.approx(2 * ratio * math.exp(-2) * 2)


def test_bad_input(nlp, tmp_path):
    with pytest.raises(GraphdepError, match="has no text"):
        learned(tmp_path, " \n")
    with pytest.raises(GraphdepError, match="no such file"):
        blank().tokenizer.initialize(list, raw_text=tmp_path / "missing")
    (tmp_path / "old.txt").write_bytes("A café.".encode("cp1252"))
    with pytest.raises(GraphdepError, match="old.txt:1: byte 0xe9 .* save the raw text as UTF-8"):
        blank().tokenizer.initialize(list, raw_text=tmp_path / "old.txt")
    vocab = blank().vocab
    vocab.lookups.add_table(ORTHOGRAPHY_TABLE, {"packed": b"junk"})
    with pytest.raises(GraphdepError, match="damaged"):
        Orthography.of(vocab)


def sentences(nlp, text, after_a_stop):
    """With a scorer that knows only the stops, and gives any other place log odds of -6."""
    doc = nlp(text)
    words = Words([doc])
    follows = [i > 0 and doc[int(words.tokens[i - 1])].text[-1] in ".!?" for i in range(len(words))]
    scores = np.where(follows, after_a_stop, -6).astype(np.float32)
    starts = [doc[int(i)].idx for i in words.tokens[find_sentences(words, scores, 0.5)[:-1]]]
    return "|".join(text[start:end] for start, end in zip(starts, [*starts[1:], None]))


@pytest.mark.parametrize(
    "text",
    [
        "See Obz. 4 and Kapo. Moss. |It is so.",
        "Ask John F. Smith. |He knows.",
        "It fell.[3][note 1] |It rose.² |It is so. [4] |The end.",
        'He said "go." |"No," she said.',
        '"Help!" Anna cried to us. |"Go!" |Anna ran to us. |"Go!" |We cried.',
        "The results\n|Install the tool before you go on.",
        "To do\n|- open the file\n|- save the file",
        "1. open the file\n|2. save the file",
        "# The tool\n|pip is needed",
        "The committee, after a long debate, gave\nMaria the prize for her work on\nEurope.",
        "The plan, which nobody on the board liked\n- or so he said - was dropped.",
        "We locked the shed\n   before dark",
        "After a debate that took a week, the com-\nmittee gave the first prize of the year to\n"
        "Maria, who works for a firm that is in\nLeeds and Hull",
    ],
)
def test_sentences(nlp, text):
    assert sentences(nlp, text.replace("|", ""), 3) == text


def test_a_letters_stop_ends_a_sentence_that_the_scorer_doubts(nlp):
    assert sentences(nlp, "Take vitamin D. Most do.", -3) == "Take vitamin D. |Most do."


def test_without_an_orthography_there_are_no_cues():
    assert sentences(blank(), "To do\n- open it\n- save it", 3) == "To do\n- open it\n- save it"
