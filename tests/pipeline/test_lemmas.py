"""The choice among known lemmas, and of their case, in both presets."""

import itertools
import pickle
import random

import numpy as np
import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import fix_random_seed

from spacy_graphdep._formats.lemma_lists import LemmaEntry
from spacy_graphdep._models.words import plain_form
from spacy_graphdep._pipeline.word_forms import known_lemmas
from spacy_graphdep._pipeline.word_forms.casing import (
    Case,
    case_of,
    cased_like,
    lower_case,
    mark_runs_of_capitals,
    name_case,
)
from spacy_graphdep._pipeline.word_forms.known_lemmas import KnownLemmas
from tests import tiny

# An invented language. Its past tense hides whether a verb ends in e, so only a lexicon can tell.
STEMS = ["".join(letters) for letters in itertools.product("bdgkm", "aiou", "lnr", "kpt")]
random.Random(0).shuffle(STEMS)
VERBS = {f"{stem}ed": stem + "e" * (number % 2) for number, stem in enumerate(STEMS[:120])}
UNSEEN = list(VERBS)[90:]
NOUNS, NAMES = [f"{stem}o" for stem in STEMS[120:]], [f"{stem.title()}ia" for stem in STEMS[120:]]
LEXICON = [(lemma, lemma, "verb") for lemma in VERBS.values()] + [("fought", "fight", "verb")]
LEXICON += [(noun, noun, "noun") for noun in NOUNS]


def example(vocab, words, lemmas, pos):
    morphs = [f"Kind={tag}" for tag in pos]
    return Example(Doc(vocab, words), Doc(vocab, words, lemmas=lemmas, pos=pos, morphs=morphs))


def treebank(vocab):
    for number, (form, lemma) in enumerate(list(VERBS.items())[:90]):
        noun, name = NOUNS[number % 50], NAMES[number % 50]
        words, lemmas = [f"{noun.title()}s", form, "in", name], [noun, lemma, "in", name]
        yield example(vocab, words, lemmas, ["NOUN", "VERB", "ADP", "PROPN"])
    yield example(vocab, ["brought", "DNA"], ["bring", "DNA"], ["VERB", "NOUN"])


@pytest.fixture(scope="module", params=["graphdep_lemmatizer", "graphdep_lexical"])
def nlp(request, tmp_path_factory):
    fix_random_seed(0)
    lexicon = tmp_path_factory.mktemp("lexicon") / "lemmas.tsv"
    lexicon.write_text("".join("\t".join(entry) + "\n" for entry in LEXICON))
    is_dense = request.param == "graphdep_lemmatizer"
    nlp = tiny.pipeline([request.param]) if is_dense else spacy.blank("en")
    if not is_dense:
        nlp.add_pipe(request.param)
    nlp.config["initialize"]["components"][request.param] = {"lemmas": str(lexicon)}
    tiny.train(nlp, list(treebank(nlp.vocab)), steps=15 * is_dense)
    lexicon.unlink()  # what is needed is saved with the model
    nlp.to_disk(folder := tmp_path_factory.mktemp("model"))
    return spacy.load(folder)


def lemmas(nlp, text):
    return [token.lemma_ for token in nlp(Doc(nlp.vocab, text.split()))]


def test_an_unseen_form_gets_the_lemma_that_the_lexicon_knows(nlp):
    found = [lemmas(nlp, f"{NOUNS[0].title()}s {form} in {NAMES[0]}")[1] for form in UNSEEN]
    assert found == [VERBS[form] for form in UNSEEN]


def test_an_irregular_form_comes_from_the_treebank_or_the_lexicon(nlp):
    assert [lemmas(nlp, f"{form} DNA")[0] for form in ("brought", "fought")] == ["bring", "fight"]


@pytest.mark.parametrize("change", [str, str.upper])
def test_case_is_as_the_treebank_has_it(nlp, change):
    text = f"{NOUNS[55].title()}s {UNSEEN[0]} in {NAMES[3]} DNA"
    assert lemmas(nlp, change(text)) == [NOUNS[55], VERBS[UNSEEN[0]], "in", NAMES[3], "DNA"]


def test_an_unseen_name_or_acronym_keeps_its_capitals(nlp):
    assert lemmas(nlp, f"RNA {UNSEEN[0]} in {NAMES[55]}")[::3] == ["RNA", NAMES[55]]
    assert lemmas(nlp, "in McQueen")[1] == "McQueen"


WORDS = st.text("asedASEDİıißẞǅǆΣσςЯяԱաᎠꭰ漢'-.3", min_size=1, max_size=8) | st.text(
    st.characters(categories=["Lu", "Ll", "Lt", "Lo"]), min_size=1, max_size=5
)


@given(st.lists(WORDS, min_size=1, max_size=4))
def test_no_lemma_has_mangled_case(nlp, words):
    doc = nlp(Doc(nlp.vocab, words))
    for token in doc:
        form, lemma = plain_form(token.text), token.lemma_
        shared = len(list(itertools.takewhile(lambda pair: pair[0] == pair[1], zip(form, lemma))))
        is_own = shared and lemma[shared:] == lemma[shared:].lower()
        is_name = all(part[1:] == part[1:].lower() for part in lemma.split("-"))
        assert lemma and (is_own or is_name or lemma == lemma.upper())
        assert "\u0307" not in lemma or "\u0307" in form  # which `"İ".lower()` adds


def test_alone_in_a_batch_and_pickled(nlp):
    texts = [f"{UNSEEN[0].upper()}", "IN DNA", "", " ", f"{NOUNS[1].title()}s \n\n fought"]
    alone = [[token.lemma_ for token in nlp(text)] for text in texts]
    for pipeline in (nlp, pickle.loads(pickle.dumps(nlp))):
        assert [[token.lemma_ for token in doc] for doc in pipeline.pipe(texts)] == alone


def test_the_lexicon_outranks_a_reading_with_another_part_of_speech(tmp_path):
    (tmp_path / "lemmas").write_text("leaves\tleaf\tnoun\nleaves\tleave\tnoun\n")
    nlp = tiny.pipeline(["graphdep_lemmatizer"])
    data = [*treebank(nlp.vocab), example(nlp.vocab, ["leaves"], ["leave"], ["VERB"])]
    nlp.config["initialize"]["components"]["graphdep_lemmatizer"] = {"lemmas": str(tmp_path)}
    nlp.initialize(lambda: data)
    docs = nlp.pipe(Doc(nlp.vocab, ["leaves"], pos=[pos]) for pos in ("NOUN", "VERB"))
    assert [doc[0].lemma_ for doc in docs] == ["leaf", "leave"]


def test_a_rare_ambiguous_form_learns_from_its_lemmas_other_forms():
    nlp, tags = tiny.pipeline(["graphdep_lemmatizer"]), {"have": "VBN", "would": "VB"}

    def sentence(subject, form, lemma, verb, adverbs):
        words = [subject, form, *adverbs, verb]
        xpos = ["PRP", "MD", *["RB"] * len(adverbs), tags[lemma]]
        doc = Doc(nlp.vocab, words, tags=xpos, lemmas=[subject, lemma, *adverbs, verb])
        return Example(Doc(nlp.vocab, words, tags=xpos), doc)

    data = []
    for lemma, full in (("have", "had"), ("would", "would")):
        data += [sentence(stem, "'d", lemma, f"{stem}a", []) for stem in STEMS[:3]]
        data += [sentence(stem, full, lemma, f"{stem}a", ["never"]) for stem in STEMS[3:40]]
    nlp.initialize(lambda: data)
    docs = nlp.pipe(sentence("we", "'d", lemma, "go", ["never"]).predicted for lemma in tags)
    assert [doc[1].lemma_ for doc in docs] == list(tags)


def test_turkish_keeps_its_two_letters_i_apart():
    nlp = spacy.blank("tr")
    nlp.add_pipe("graphdep_lexical")
    words, gold = ["Irmak", "İnsan", "İzmir"], ["ırmak", "insan", "İzmir"]
    nlp.initialize(lambda: [example(nlp.vocab, words, gold, ["NOUN", "NOUN", "PROPN"])])
    assert lemmas(nlp, "IRMAK İNSAN İZMİR") == gold


def test_a_large_lexicon_is_saved_as_rules(monkeypatch):
    monkeypatch.setattr(known_lemmas, "MAX_LISTED_FORMS", 50)
    known = KnownLemmas()
    entries = [LemmaEntry(f"{stem}amos", f"{stem}ar", "") for stem in STEMS]
    known.add_lexicon([*entries, LemmaEntry("fomos", "ir", "")])
    saved = known.to_json()
    assert saved["given"] == {"fomos": {"ir": 0}}
    loaded = KnownLemmas.from_json(saved)
    assert all(lemma in loaded.lemmas(form)[0] for form, lemma, _ in entries)
    assert loaded.lemmas("zzzamos")[0] == ("zzzamos",)


@pytest.mark.parametrize(
    "form, lemma, own, name",
    [
        ("PhDs", "phd", "PhD", "Phd"),
        ("WENT", "go", "GO", "Go"),
        ("Went", "go", "Go", "Go"),
        ("JEAN-PAUL", "jean-paul", "JEAN-PAUL", "Jean-Paul"),
        ("L.P.", "l.p.", "L.P.", "l.p."),
        ("ΟΔΟΙ", "οδος", "ΟΔΟΣ", "Οδος"),
    ],
)
def test_ways_to_case_a_lemma(form, lemma, own, name):
    assert (cased_like(form, lemma), name_case(lemma)) == (own, name)


@given(st.text())
def test_lower_case_goes_letter_for_letter(text):
    assert len(lower_case(text)) == len(text) and cased_like(text, lower_case(text)) == text


def test_runs_of_capitals_end_with_the_paragraph():
    text = "the DNA of US FDA so I SAW A BIG , CAT\n\nGO"
    cases = np.array(list(map(case_of, text.split())))
    mark_runs_of_capitals(cases, np.array([0, 12, 13]))
    alone, two, more = Case.CAPITALS, Case.TWO_IN_CAPITALS, Case.TEXT_IN_CAPITALS
    assert cases[cases >= alone].tolist() == [alone, two, two, more, more, more, alone]
