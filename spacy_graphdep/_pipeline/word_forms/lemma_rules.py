"""Rules that turn a form into its lemma by changing its ends: `gemacht` drops `ge` and `t`."""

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
    def between(cls, form: str, lemma: str) -> Rule:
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
