"""The lemmas that a treebank and a lexicon have, and the candidates that they give a word."""

import struct
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain, compress, repeat
from typing import Any, NamedTuple

from spacy.parts_of_speech import IDS as UPOS_IDS
from spacy.strings import hash_string  # type: ignore[attr-defined]

from ..._formats.lemma_lists import LemmaEntry
from ..._models.words import plain_form
from .casing import Case, case_of, cased_like, lower_case, name_case
from .lemma_rules import Rule, RuleIndex
from .ranking import Options

_EVIDENCE = (
    "prior",  # a score, which is all that a tiny treebank has to go by
    "seen_as",  # a bit for each UPOS with which the treebank gives the form this candidate
    "given_as",  # the same for the lexicon, if the treebank never does
    "pair",  # a hash of the form and the candidate, if the treebank has them together
    "seen",  # how often it has
    "share",  # of the form's count
    "known",  # how often it has the lemma, with any form
    "known_as",  # with which UPOS
    "listed",  # whether the lexicon has the lemma, and gives it for this form
    "listed_as",  # a bit for each of the lexicon's own parts of speech
)
LEMMA_EVIDENCE = (*_EVIDENCE, "listing", "rule", "fit", "changed", "rival", "end", "size")
CASE_EVIDENCE = (*_EVIDENCE, "kind", "alike")
SETS = ("seen_as", "known_as", "listed_as")
_LEMMA_ROW = struct.Struct(f"={len(LEMMA_EVIDENCE)}Q")
_CASE_ROW = struct.Struct(f"={len(CASE_EVIDENCE)}Q")
_ONLY_LEMMA, _ONLY_CASE = bytes(_LEMMA_ROW.size), bytes(_CASE_ROW.size)

COMMON = 30  # a form that was seen in so many contexts is left to the tables
MAX_GUESSES = 4  # lemmas by rule alone, for a form that was not seen
FEW_USES = 500  # with fewer, a rule that one form has may well be regular, and guesses too
MIN_FIT = 0.01  # a rule that is right for less of the forms that it fits is a misspelling's
# A lexicon with more forms is saved as its lemmas, the changes of ending that many forms share,
# and the other forms.
MAX_LISTED_FORMS, MIN_REGULAR = 30_000, 20
MAX_ACRONYM = 4
MAX_LENGTH = 60  # no rule is learned from a longer form


class Use(NamedTuple):
    """One way in which the treebank has a word."""

    form: str  # in lower case, like the lemma
    lemma: str
    spelling: str  # the lemma as the treebank has it
    case: int  # the form's
    upos: int


class KnownLemmas:
    """Forms and lemmas are filed in lower case.

    In training, a word is `held_out` of the counts, so that it looks as a word of new text would.
    """

    def __init__(self, dotless: bool = False) -> None:
        self.dotless = dotless
        self.counts: dict[Use, int] = {}  # in how many contexts
        self._of_form: dict[str, list[Use]] = defaultdict(list)
        self._of_lemma: dict[str, list[Use]] = defaultdict(list)
        self._settled: dict[str, str] = {}
        self._cased: set[str] = set()  # the lemmas that the treebank spells with capitals
        self._set_rules([])
        self._listed: dict[str, int] = {}  # each lemma's `listed_as`
        self._listed_spellings: dict[str, str] = {}
        self._set_given({})
        self._listed_rules = RuleIndex([])

    def lower(self, text: str) -> str:
        return lower_case(text, self.dotless)

    def use(self, form: str, lemma: str, upos: int) -> Use:
        return Use(self.lower(form), self.lower(lemma), lemma, case_of(form), upos)

    def add(self, counts: dict[Use, int]) -> None:
        """Add uses that it does not have."""
        self.counts.update(counts)
        self._settled = {}
        for use in counts:
            self._of_form[use.form].append(use)
            self._of_lemma[use.lemma].append(use)
        self._cased.update(use.lemma for use in counts if use.spelling != use.lemma)

    def settle(self) -> None:
        """Note the treebank's forms that have one candidate, to spare prediction the search."""
        found = ((form, self.lemmas(form).texts) for form in self._of_form)
        self._settled = {form: lemmas[0] for form, lemmas in found if len(lemmas) == 1}

    def learn_rules(self) -> None:
        """Learn them anew, if there are a tenth more words to learn from than last time."""
        if len(self.counts) <= 1.1 * self._uses_for_rules:
            return
        pairs = dict.fromkeys(use[:2] for use in self.counts if len(use.form) <= MAX_LENGTH)
        right = Counter(Rule.between(*pair) for pair in pairs)
        index = RuleIndex(list(right))
        fitted = Counter(chain.from_iterable(index.fitting(form) for form, _ in pairs))
        rules = [
            (rule, count, fitted[number])
            for number, (rule, count) in enumerate(right.items())
            if count >= MIN_FIT * fitted[number]
        ]
        self._set_rules(sorted(rules, key=lambda row: -row[1] / (row[2] + 5)))

    def _set_rules(self, rules: list[tuple[Rule, int, int]]) -> None:
        """Each rule, best first, with for how many forms it is right, and how many it fits."""
        self._rules, self._uses_for_rules = rules, len(self.counts)
        self._index = RuleIndex([rule for rule, _, _ in rules])
        self._rule_keys = [hash_string(str(rule)) for rule in self._index.rules]

    def add_lexicon(self, entries: Iterable[LemmaEntry]) -> None:
        bits: dict[str, int] = {}
        pairs = []
        for form, spelling, pos in entries:
            spelling = plain_form(spelling)
            form, lemma = self.lower(plain_form(form)), self.lower(spelling)
            if " " in lemma or "_" in lemma or " " in form:
                continue  # many words
            if lemma == spelling:
                self._listed_spellings.pop(lemma, None)
            elif lemma not in self._listed:
                self._listed_spellings[lemma] = spelling
            bit = bits.setdefault(pos, _bit(len(bits)))
            self._listed[lemma] = self._listed.get(lemma, 0) | bit
            if form != lemma:
                pairs.append((form, lemma, pos, _endings(form, lemma)))
        counts = Counter(pair[-1] for pair in pairs if len(pairs) > MAX_LISTED_FORMS)
        regular = {endings: None for endings, count in counts.items() if count >= MIN_REGULAR}
        self._listed_rules = RuleIndex([Rule(True, "", "", *endings) for endings in regular])
        given: dict[str, dict[str, int]] = {}
        for form, lemma, pos, endings in pairs:
            if endings not in regular:
                upos, lemmas = UPOS_IDS.get(pos.upper(), 0), given.setdefault(form, {})
                lemmas[lemma] = lemmas.get(lemma, 0) | (_bit(upos) if upos else 0)
        self._set_given(given)

    def _set_given(self, given: dict[str, dict[str, int]]) -> None:
        """Each form's lemmas in the lexicon, with their `given_as`."""
        self._given = given
        self._given_endings = {
            (lemma, form[-2:]) for form in given for lemma in given[form] if form.startswith(lemma)
        }

    def _tally(self, uses: Iterable[Use], held_out: Use | None) -> tuple[int, int]:
        """Their number of contexts, and a bit for each UPOS among them."""
        total = tags = 0
        for use in uses:
            if count := self.counts[use] - (use == held_out):
                total += count
                tags |= 1 << use.upos % 64
        return total, tags

    def _seen(self, uses: Sequence[Use], held_out: Use | None) -> Sequence[Use]:
        is_gone = held_out is not None and self.counts.get(held_out) == 1
        return [use for use in uses if use != held_out] if is_gone else uses

    def lemmas(self, form: str, held_out: Use | None = None) -> Options:
        """The lower-case lemmas that a lower-case form may have, with LEMMA_EVIDENCE."""
        if held_out is None and form in self._settled:
            return Options([self._settled[form]], _ONLY_LEMMA)
        uses, given = self._seen(self._of_form.get(form, ()), held_out), self._given.get(form, {})
        total = self._tally(uses, held_out)[0]
        lemmas = [*(use.lemma for use in uses), *given]
        if total >= COMMON and len(set(lemmas)) == 1:
            return Options(lemmas[:1], _ONLY_LEMMA)
        derived = self._derived(form, held_out.lemma if held_out and not total else None)
        if total < COMMON:
            lemmas += [
                lemma
                for lemma in derived
                if lemma in self._listed or self._seen(self._of_lemma.get(lemma, ()), held_out)
            ]
        if not total:
            is_small = len(self.counts) < FEW_USES
            lemmas += [each for each, (_, fit) in derived.items() if fit or is_small][:MAX_GUESSES]
        if len(lemmas := list(dict.fromkeys(lemmas + [form] * (total < 2)))) == 1:
            return Options(lemmas, _ONLY_LEMMA)
        rows = []
        for lemma in lemmas:
            count, seen_as = self._tally([use for use in uses if use.lemma == lemma], held_out)
            known, known_as = self._tally(self._of_lemma.get(lemma, ()), held_out)
            listed_as, is_given = self._listed.get(lemma, 0), lemma in given
            # The lexicon may add this ending in another way: `finned` tells against `fin`.
            is_attested = count or is_given or lemma == form
            rival = not is_attested and (lemma, form[-2:]) in self._given_endings
            prior = 2 * (count > 0) + is_given + (known > 0) + (listed_as > 0) + 2 * (not rival)
            row = _LEMMA_ROW.pack(
                *(prior, seen_as, 0 if count else given.get(lemma, 0)),
                hash_string(f"{form} {lemma}") if count else 0,
                *(_magnitude(count), _share(count, total), _magnitude(known), known_as),
                *((listed_as > 0) + is_given, listed_as, listed_as),
                *derived.get(lemma, (0, 0)),
                *(lemma != form, rival, hash_string(lemma[-3:]), min(len(lemma), 7)),
            )
            rows.append(row)
        return Options(lemmas, b"".join(rows))

    def _derived(self, form: str, unseen: str | None) -> dict[str, tuple[int, int]]:
        """What the rules make of a form, best first: each with its rule, and how well that fits.

        A rule of one other form, or of the lexicon, counts as no rule in particular, and fits at 0.
        """
        derived: dict[str, tuple[int, int]] = {}
        for number in sorted(self._index.fitting(form)):
            rule, right, fitted = self._rules[number]
            lemma = rule.apply(form)
            right -= lemma == unseen
            if right and lemma not in derived:
                fit = 1 + 8 * right // (fitted + 1)
                derived[lemma] = (self._rule_keys[number], fit) if right > 1 else (1, 0)
        for number in self._listed_rules.fitting(form) if self._listed_rules.rules else ():
            if (lemma := self._listed_rules.rules[number].apply(form)) in self._listed:
                derived.setdefault(lemma, (2, 0))
        return derived

    def spellings(self, form: str, lemma: str, case: int, held_out: Use | None = None) -> Options:
        """The ways to case a form's lower-case lemma, with CASE_EVIDENCE. `case` is the word's."""
        if case <= Case.LOWER and lemma not in self._cased and lemma not in self._listed_spellings:
            return Options([lemma], _ONLY_CASE)
        uses = self._seen(self._of_lemma.get(lemma, ()), held_out)
        listed, listed_as = self._listed_spellings.get(lemma, lemma), self._listed.get(lemma, 0)
        spellings = [lemma, listed, *(use.spelling for use in uses)]
        own = title = lemma
        if case > Case.LOWER:
            own, title = cased_like(form, lemma, self.dotless), name_case(lemma, self.dotless)
            spellings += [own, title] if case >= Case.CAPITALS else [own]
        is_acronym = case == Case.CAPITALS and len(lemma) <= MAX_ACRONYM
        if is_acronym and listed_as.bit_count() < 2 or case == Case.MIXED:
            # The capitals of `RNA` and `PhDs` are their own, unless the word was seen without.
            is_word = any(use.case in (Case.LOWER, Case.CAPITALISED) for use in uses)
            spellings = spellings if is_word else [own]
        if len(spellings := list(dict.fromkeys(spellings))) == 1:
            return Options(spellings, _ONLY_CASE)
        (total, known_as), rows = self._tally(uses, held_out), []
        for spelling in spellings:
            same = [use for use in uses if use.spelling == spelling]
            count, seen_as = self._tally(same, held_out)
            row = _CASE_ROW.pack(
                *(2 * (count > 0), seen_as, 0),
                hash_string(spelling) if count else 0,
                *(_magnitude(count), _share(count, total), _magnitude(total), known_as),
                *(listed_as and 1 + (spelling == listed), listed_as),
                (spelling == lemma) + 2 * (spelling == own) + 4 * (spelling == title),
                any(use.case == min(case, Case.CAPITALS) for use in same),
            )
            rows.append(row)
        return Options(spellings, b"".join(rows))

    def to_json(self) -> dict[str, Any]:
        listed = defaultdict(list)
        for lemma, tags in sorted(self._listed.items()):
            listed[tags].append(lemma)
        uses = [
            (form, "" if spelling == form else spelling, case, upos, count, form in self._settled)
            for (form, _, spelling, case, upos), count in self.counts.items()
        ]
        return {
            "dotless": self.dotless,
            "uses": list(zip(*uses)) or [()] * 6,  # columns compress better than rows
            "rules": self._rules,
            "listed": list(listed.items()),
            "listed_spellings": self._listed_spellings,
            "listed_rules": self._listed_rules.rules,
            "given": self._given,
        }

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> "KnownLemmas":
        known = cls(saved["dotless"])
        forms, spellings, cases, tags, counts, settled = saved["uses"]
        lemmas = [known.lower(each) if each else form for form, each in zip(forms, spellings)]
        spellings = [each or form for form, each in zip(forms, spellings)]
        known.add(dict(zip(map(Use._make, zip(forms, lemmas, spellings, cases, tags)), counts)))
        known._settled = dict(compress(zip(forms, lemmas), settled))
        known._set_rules([(Rule(*rule), right, fitted) for rule, right, fitted in saved["rules"]])
        for listed_as, lemmas in saved["listed"]:
            known._listed.update(zip(lemmas, repeat(listed_as)))
        known._listed_spellings = saved["listed_spellings"]
        known._listed_rules = RuleIndex([Rule(*rule) for rule in saved["listed_rules"]])
        known._set_given(saved["given"])
        return known


def _bit(number: int) -> int:
    return 1 << number % 64


def _endings(form: str, lemma: str) -> tuple[str, str]:
    shared = min(len(form), len(lemma))
    while form[:shared] != lemma[:shared]:
        shared -= 1
    return form[shared:], lemma[shared:]


def _magnitude(count: int) -> int:
    return min(count.bit_length(), 6)


def _share(count: int, total: int) -> int:
    """In a few steps. A share of nothing is 0."""
    return total and 1 + (count > 0) + 4 * count // total
