"""A pattern is passed over only where it could not have matched."""

import re

import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st
from spacy.tokenizer import Tokenizer

from spacy_graphdep._pipeline.tokenizers.plain_words import cannot_match, first_start

ATOMS = ["a", "B", "-", ".", r"\d", r"\w", r"\W", r"\b", "$", "[a-]", "[^a]", "[0-9-]", "(?i:ſ)"]
SHAPES = ["{}{}", "(?:{}|{})", "({})?{}", "(?:{})+{}", "(?={}){}", "(?!{}){}", "(?:{})*?{}"]
PATTERNS = st.recursive(
    st.sampled_from(ATOMS),
    lambda inner: st.builds(str.format, st.sampled_from(SHAPES), inner, inner),
    max_leaves=6,
)


@given(PATTERNS, st.lists(st.text("aBs-1é", min_size=1, max_size=4), min_size=8, max_size=8))
def test_any_pattern(pattern, strings):
    search = re.compile(pattern).search
    assert not any(cannot_match(search, string) and search(string) for string in strings)


@given(
    PATTERNS,
    st.sampled_from(["", "(?<=-)", "(?<=[a-])", r"(?<=\d.)", "(?<!a)", "(?<=a(?=-))", "^"]),
    st.lists(st.text("aBs-1é", min_size=1, max_size=5), min_size=8, max_size=8),
)
def test_no_match_starts_before_the_first_start(pattern, behind, strings):
    search = re.compile(behind + pattern).search
    for string in strings:
        assert repr(search(string, first_start(search, string))) == repr(search(string))


def test_a_suffix_is_sought_past_the_letters_and_lexemes_are_spacys():
    config = {"nlp": {"tokenizer": {"@tokenizers": "graphdep.Tokenizer.v1"}}}
    ours, plain = spacy.blank("en", config=config), spacy.blank("en")
    assert first_start(ours.tokenizer.suffix_search, "word's,") == 4
    assert first_start(re.compile("-").match, "word-") == 0
    text = "Maria's well-known 10km run... (Zoë, U.S.A.) aaaaaaargh!! x2 naïve’s"
    described = [[(t.text, t.shape_, t.is_ascii) for t in nlp(text)] for nlp in (ours, plain)]
    assert described[0] == described[1]


@pytest.mark.parametrize("lang", ["en", "de"])
def test_a_languages_patterns_are_passed_over_until_a_user_adds_one(lang):
    config = {"nlp": {"tokenizer": {"@tokenizers": "graphdep.Tokenizer.v1"}}}
    tokenizer = spacy.blank(lang, config=config).tokenizer
    for rule in (tokenizer.prefix_search, tokenizer.suffix_search, tokenizer.infix_finditer):
        assert cannot_match(rule, "camelCase") and not cannot_match(rule, "10km")
    for string in ("camelCase", "US$5", "10km", "(well-known)", "x"):
        assert tokenizer.find_prefix(string) == Tokenizer.find_prefix(tokenizer, string)
        assert tokenizer.find_suffix(string) == Tokenizer.find_suffix(tokenizer, string)
    tokenizer.infix_finditer = re.compile("(?<=[a-z])(?=[A-Z])").finditer
    tokenizer.suffix_search = lambda string: re.search("(?<=.)s$", string)
    assert [token.text for token in tokenizer("camelCases")] == ["camel", "Case", "s"]
