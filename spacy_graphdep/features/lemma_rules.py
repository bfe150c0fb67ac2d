"""Rules that turn a form into its lemma by changing its ends: `gemacht` drops `ge` and `t`."""

from collections import defaultdict
from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import NamedTuple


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
        self._by_suffix: dict[tuple[bool, str], list[int]] = defaultdict(list)
        for number, rule in enumerate(rules):
            self._by_suffix[rule.lower, rule.old_suffix].append(number)
        self._longest = max((len(rule.old_suffix) for rule in rules), default=0)

    def fitting(self, form: str) -> list[int]:
        """The numbers of the rules that give the form a lemma, in rising order."""
        return sorted(
            number
            for lower, text in ((False, form), (True, form.lower()))
            for start in range(max(len(text) - self._longest, 0), len(text) + 1)
            for number in self._by_suffix.get((lower, text[start:]), ())
            if text.startswith(self.rules[number].old_prefix) and self.rules[number].apply(form)
        )
