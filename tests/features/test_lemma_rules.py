import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_graphdep._pipeline.word_forms.lemma_rules import Rule
from spacy_graphdep._pipeline.word_forms.rule_index import RuleIndex

TEXTS = st.text("abAİß", min_size=1, max_size=7)


@given(TEXTS, TEXTS)
def test_a_rule_fits_its_own_form_and_restores_the_lemma(form, lemma):
    rule = Rule.between(form, lemma)
    assert rule.apply(form) == lemma
    assert RuleIndex([rule]).fitting(form) == [0]


@pytest.mark.parametrize(
    "form, lemma, other, expected",
    [
        ("Cities", "city", "parties", "party"),
        ("gemacht", "machen", "gesagt", "sagen"),
        ("Hunde", "Hund", "Tage", "Tag"),
        ("cities", "city", "dogs", ""),
    ],
)
def test_rules_carry_over_to_other_words(form, lemma, other, expected):
    assert Rule.between(form, lemma).apply(other) == expected


@given(st.lists(st.tuples(TEXTS, TEXTS), max_size=8), TEXTS)
def test_the_index_finds_just_the_rules_that_apply(pairs, form):
    rules = [Rule.between(*pair) for pair in pairs]
    expected = [number for number, rule in enumerate(rules) if rule.apply(form)]
    assert sorted(RuleIndex(rules).fitting(form)) == expected
    assert dict(RuleIndex(rules).lemmas(form)) == {n: rules[n].apply(form) for n in expected}


def test_no_rule_may_leave_an_empty_lemma():
    index = RuleIndex([Rule.between("dogs", "dog"), Rule.between("a", "a")])
    assert (sorted(index.fitting("cats")), index.fitting("s")) == ([0, 1], [1])
