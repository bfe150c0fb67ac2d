"""Upper and lower case, in any script that has them."""

import numpy as np

from ..._arrays import Hashes, Ints
from ..._sequences import shared_start


class Case:
    """How a word is written. Saved models depend on the numbers."""

    UNCASED, LOWER, CAPITALISED, MIXED, ONE_CAPITAL, CAPITALS = range(6)
    TWO_IN_CAPITALS, TEXT_IN_CAPITALS = 6, 7


def lower_case(text: str, dotless: bool = False) -> str:
    """Letter for letter, which `str.lower` is not for İ. With `dotless`, I is Turkish ı."""
    if dotless:
        text = text.replace("I", "ı")
    return text.replace("İ", "i").lower()


def upper_case(text: str, dotless: bool = False) -> str:
    return (text.replace("i", "İ") if dotless else text).upper()


def capitalised(text: str, dotless: bool = False) -> str:
    return ("İ" if dotless and text[0] == "i" else text[0].title()) + text[1:]


def name_case(text: str, dotless: bool = False) -> str:
    """As a name is written, if it could be one: `Jean-Paul`, but `l.p.` stays as it is."""
    if text.isalpha() and len(text) > 1:
        return capitalised(text, dotless)
    parts = text.split("-")
    is_name = all(part[:1].isalpha() and part[1:2].isalpha() for part in parts) and "." not in text
    return "-".join(capitalised(part, dotless) for part in parts) if is_name else text


def case_of(form: str) -> int:
    if form.islower():
        return Case.LOWER
    if form.isupper():
        return Case.CAPITALS if sum(map(str.isupper, form)) > 1 else Case.ONE_CAPITAL
    if form == form.lower():
        return Case.UNCASED
    return Case.CAPITALISED if form[1:] == form[1:].lower() else Case.MIXED


def cased_like(form: str, lemma: str, dotless: bool = False) -> str:
    """A lower-case lemma in its word's case: `PhDs` gives `PhD`, and `WENT` gives `GO`."""
    lower = lower_case(form, dotless)
    shared = len(lemma) if lower.startswith(lemma) else shared_start(lower, lemma)
    case = case_of(form)
    if case == Case.CAPITALS:
        return form[:shared] + upper_case(lemma[shared:], dotless)
    if not shared and case in (Case.CAPITALISED, Case.ONE_CAPITAL):
        return capitalised(lemma, dotless)
    return form[:shared] + lemma[shared:]


def mark_runs_of_capitals(cases: Hashes, paragraph_starts: Ints) -> None:
    """Give a case of their own to words in capitals that stand together, since theirs says little.

    `cases` has each word's `case_of`. Words with no case, or of one capital, break no run.
    """
    if np.count_nonzero(cases == Case.CAPITALS) < 2:
        return
    words = np.flatnonzero((cases != Case.UNCASED) & (cases != Case.ONE_CAPITAL))
    in_capitals = cases[words] == Case.CAPITALS
    runs = (np.cumsum(~in_capitals) + paragraph_starts.searchsorted(words, "right"))[in_capitals]
    cases[words[in_capitals]] = np.minimum(
        Case.CAPITALS - 1 + np.bincount(runs)[runs], Case.TEXT_IN_CAPITALS
    )
