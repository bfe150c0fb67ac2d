"""Rules that turn a form into its lemma by changing its ends: `gemacht` drops `ge` and `t`."""

from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import Any, NamedTuple

from ..._errors import GraphdepError
from ..._models.words import plain_form


def checked_pair(label: Any, owner: str, expected: str = "a (form, lemma) pair") -> tuple[str, str]:
    """The form and the lemma that were given to `add_label`."""
    is_pair = isinstance(label, tuple | list) and len(label) == 2
    if not is_pair or not all(isinstance(text, str) and text for text in label):
        raise GraphdepError(f"A label of '{owner}' must be {expected}, not {label!r}.")
    return plain_form(label[0]), plain_form(label[1])


class Rule(NamedTuple):
    lower: bool
    old_prefix: str
    new_prefix: str
    old_suffix: str
    new_suffix: str

    @classmethod
    def between(cls, form: str, lemma: str) -> "Rule":
        lower = lemma == lemma.lower()
        form = form.lower() if lower else form
        if form == lemma:
            return cls(lower, "", "", "", "")
        start, lemma_start, size = SequenceMatcher(None, form, lemma).find_longest_match()
        if size < 3 and (start or lemma_start):  # too little in common to be a stem
            start = lemma_start = size = 0
        suffixes = form[start + size :], lemma[lemma_start + size :]
        return cls(lower, form[:start], lemma[:lemma_start], *suffixes)

    def __str__(self) -> str:
        return f"{self.old_prefix}*{self.old_suffix}>{self.new_prefix}*{self.new_suffix}"

    def apply(self, form: str) -> str:
        """The lemma, or an empty string if the rule does not fit."""
        form = form.lower() if self.lower else form
        start, end = len(self.old_prefix), len(form) - len(self.old_suffix)
        if start > end or not (form.startswith(self.old_prefix) and form.endswith(self.old_suffix)):
            return ""
        return self.new_prefix + form[start:end] + self.new_suffix


class RuleIndex:
    def __init__(self, rules: Sequence[Rule]) -> None:
        self.rules = rules
        # Without and with lower-casing: the numbers of the rules, by old suffix and old prefix.
        self._numbers: tuple[dict[str, dict[str, list[int]]], ...] = ({}, {})
        for number, rule in enumerate(rules):
            by_prefix = self._numbers[rule.lower].setdefault(rule.old_suffix, {})
            by_prefix.setdefault(rule.old_prefix, []).append(number)
        self._longest_prefix = max((len(rule.old_prefix) for rule in rules), default=0)
        self._longest_suffix = max((len(rule.old_suffix) for rule in rules), default=0)

    def fitting(self, form: str) -> list[int]:
        """The numbers of the rules that give the form a lemma."""
        found: list[int] = []
        for text, by_suffix in zip((form, form.lower()), self._numbers):
            for end in range(max(len(text) - self._longest_suffix, 0), len(text) + 1):
                if not (by_prefix := by_suffix.get(text[end:])):
                    continue
                has_prefix = len(by_prefix) > ("" in by_prefix)
                for start in range(min(end, self._longest_prefix) + 1 if has_prefix else 1):
                    if numbers := by_prefix.get(text[:start]):
                        if start == end:  # no stem is left, so the lemma may be empty
                            numbers = [n for n in numbers if self.rules[n].apply(form)]
                        found += numbers
        return found
