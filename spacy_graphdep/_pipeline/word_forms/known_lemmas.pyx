# cython: auto_pickle=False, cdivision=True
"""The lemmas that a treebank and a lexicon have, and the candidates that they give a word."""

cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from collections import Counter, defaultdict, namedtuple
from itertools import chain, compress, repeat

from spacy.parts_of_speech import IDS as UPOS_IDS
from spacy.strings import hash_string

from ..._models.words import plain_form
from .casing import Case, case_of, cased_like, lower_case, name_case
from .lemma_rules import Rule
from .rule_index import RuleIndex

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
_ONLY_LEMMA, _ONLY_CASE = bytes(8 * len(LEMMA_EVIDENCE)), bytes(8 * len(CASE_EVIDENCE))

cdef enum:
    COMMON = 30  # a form that was seen in so many contexts is left to the tables
    MAX_GUESSES = 4  # lemmas by rule alone, for a form that was not seen
    FEW_USES = 500  # with fewer, a rule that one form has may well be regular, and guesses too

MIN_FIT = 0.01  # a rule that is right for less of the forms that it fits is a misspelling's
# A lexicon with more forms is saved as its lemmas, the changes of ending that many forms share,
# and the other forms.
MAX_LISTED_FORMS, MIN_REGULAR = 30_000, 20
MAX_ACRONYM = 4
MAX_LENGTH = 60  # no rule is learned from a longer form

cdef int LOWER = Case.LOWER, CAPITALISED = Case.CAPITALISED
cdef int MIXED = Case.MIXED, CAPITALS = Case.CAPITALS

# One way in which the treebank has a word. The form and the lemma are in lower case, the spelling
# is the lemma as the treebank has it, and the case is the form's.
Use = namedtuple("Use", "form lemma spelling case upos", module=__name__)

cdef enum:
    FORM, LEMMA, SPELLING, CASE, UPOS

cdef struct Tally:
    long contexts
    uint64_t tags  # a bit for each UPOS


@cython.final
cdef class KnownLemmas:
    """Forms and lemmas are filed in lower case.

    In training, a word is `held_out` of the counts, so that it looks as a word of new text would.
    """

    cdef readonly bint dotless
    cdef readonly dict counts  # in how many contexts each `Use` was seen
    # Each use with its count, in plain tuples, which the garbage collector stops visiting.
    cdef dict _of_form, _of_lemma
    cdef dict _settled  # the forms that have one candidate
    cdef set _cased  # the lemmas that the treebank spells with capitals
    cdef dict _listed  # each lemma's `listed_as`
    cdef dict _listed_spellings, _given
    cdef set _given_endings
    cdef list _rules, _rule_keys
    cdef object _index, _listed_rules
    cdef Py_ssize_t _uses_for_rules

    def __init__(self, dotless=False):
        self.dotless, self.counts, self._of_form, self._of_lemma = dotless, {}, {}, {}
        self._settled, self._cased, self._listed, self._listed_spellings = {}, set(), {}, {}
        self._set_rules([])
        self._set_given({})
        self._listed_rules = RuleIndex([])

    def lower(self, text):
        return lower_case(text, self.dotless)

    def use(self, form, lemma, upos):
        return Use(self.lower(form), self.lower(lemma), lemma, case_of(form), upos)

    def add(self, counts):
        """Add uses that it does not have."""
        self.counts.update(counts)
        self._settled = {}
        for use, count in counts.items():
            form, lemma, spelling, _, _ = use
            counted = ((tuple(use), count),)
            self._of_form[form] = self._of_form.get(form, ()) + counted
            self._of_lemma[lemma] = self._of_lemma.get(lemma, ()) + counted
            if spelling != lemma:
                self._cased.add(lemma)

    def settle(self):
        """Note the treebank's forms that have one candidate, to spare prediction the search."""
        found = ((form, self.lemmas(form)[0]) for form in self._of_form)
        self._settled = {form: lemmas[0] for form, lemmas in found if len(lemmas) == 1}

    def learn_rules(self):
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

    cdef _set_rules(self, list rules):
        """Each rule, best first, with for how many forms it is right, and how many it fits."""
        self._rules, self._uses_for_rules = rules, len(self.counts)
        self._index = RuleIndex([rule for rule, _, _ in rules])
        self._rule_keys = [hash_string(str(rule)) for rule in self._index.rules]

    def add_lexicon(self, entries):
        bits = {}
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
        given = {}
        for form, lemma, pos, endings in pairs:
            if endings not in regular:
                upos, lemmas = UPOS_IDS.get(pos.upper(), 0), given.setdefault(form, {})
                lemmas[lemma] = lemmas.get(lemma, 0) | (_bit(upos) if upos else 0)
        self._set_given(given)

    cdef _set_given(self, dict given):
        """Each form's lemmas in the lexicon, with their `given_as`."""
        self._given = given
        self._given_endings = {
            (lemma, form[-2:]) for form in given for lemma in given[form] if form.startswith(lemma)
        }

    def lemmas(self, str form, held_out=None):
        """The `Options` among a lower-case form's lower-case lemmas, with LEMMA_EVIDENCE."""
        if held_out is None and (settled := self._settled.get(form)) is not None:
            return (settled,), _ONLY_LEMMA
        cdef tuple uses = _seen(self._of_form, form, held_out)
        cdef dict given = self._given.get(form) or {}
        cdef long total = _tally(uses).contexts
        cdef dict lemmas = {use[LEMMA]: None for use, _ in uses}
        lemmas.update(given)
        if total >= COMMON and len(lemmas) == 1:
            return tuple(lemmas), _ONLY_LEMMA
        cdef dict derived = self._derived(form, held_out[LEMMA] if held_out and not total else None)
        if total < COMMON:
            for lemma in derived:
                if lemma in self._listed or _seen(self._of_lemma, lemma, held_out):
                    lemmas[lemma] = None
        if not total:
            is_small = len(self.counts) < FEW_USES
            guesses = [each for each, (_, fit) in derived.items() if fit or is_small]
            for lemma in guesses[:MAX_GUESSES]:
                lemmas[lemma] = None
        if total < 2:
            lemmas[form] = None
        if len(lemmas) == 1:
            return tuple(lemmas), _ONLY_LEMMA
        cdef vector[uint64_t] rows
        cdef uint64_t[17] row
        cdef uint64_t listed_as
        cdef Tally own, known
        cdef bint is_given, is_changed, rival, is_seen, is_listed
        cdef str text
        for text in lemmas:
            own, known = _tally(uses, LEMMA, text), _tally(_seen(self._of_lemma, text, held_out))
            listed_as, is_given, is_changed = self._listed.get(text, 0), text in given, text != form
            is_seen, is_listed = own.contexts > 0, listed_as > 0
            # The lexicon may add this ending in another way: `finned` tells against `fin`.
            rival = is_changed and not (is_seen or is_given)
            rival = rival and (text, form[-2:]) in self._given_endings
            rule, fit = derived.get(text, (0, 0))
            row[:] = [
                2 * is_seen + is_given + (known.contexts > 0) + is_listed + 2 * (not rival),
                own.tags,
                0 if is_seen else given.get(text, 0),
                hash_string(f"{form} {text}") if is_seen else 0,
                _magnitude(own.contexts), _share(own.contexts, total), _magnitude(known.contexts),
                known.tags, <int>is_listed + <int>is_given, listed_as, listed_as,
                rule, fit, is_changed, rival, hash_string(text[-3:]), min(len(text), 7),
            ]
            rows.insert(rows.end(), &row[0], &row[0] + 17)
        return tuple(lemmas), (<char*>rows.data())[: 8 * rows.size()]

    cdef dict _derived(self, str form, unseen):
        """What the rules make of a form, best first: each with its rule, and how well that fits.

        A rule of one other form, or of the lexicon, counts as no rule in particular, and fits at 0.
        """
        cdef dict derived = {}
        cdef long right, fitted
        for number, lemma in sorted(self._index.lemmas(form)):
            _, right, fitted = self._rules[number]
            right -= lemma == unseen
            if right and lemma not in derived:
                fit = 1 + 8 * right // (fitted + 1)
                derived[lemma] = (self._rule_keys[number], fit) if right > 1 else (1, 0)
        for _, lemma in self._listed_rules.lemmas(form):
            if lemma in self._listed:
                derived.setdefault(lemma, (2, 0))
        return derived

    def spellings(self, str form, str lemma, int case, held_out=None):
        """The `Options` in casing a form's lemma, with CASE_EVIDENCE. `case` is the word's."""
        if case <= LOWER and lemma not in self._cased and lemma not in self._listed_spellings:
            return (lemma,), _ONLY_CASE
        cdef tuple uses = _seen(self._of_lemma, lemma, held_out)
        cdef str listed = self._listed_spellings.get(lemma, lemma), own = lemma, title = lemma
        listed_as = self._listed.get(lemma, 0)
        cdef dict spellings = {lemma: None, listed: None}
        for use, _ in uses:
            spellings[use[SPELLING]] = None
        if case > LOWER:
            own = cased_like(form, lemma, self.dotless)
            spellings[own] = None
        is_acronym = case == CAPITALS and len(lemma) <= MAX_ACRONYM
        if is_acronym and listed_as.bit_count() < 2 or case == MIXED:
            # The capitals of `RNA` and `PhDs` are their own, unless the word was seen without.
            if not any([use[CASE] in (LOWER, CAPITALISED) for use, _ in uses]):
                return (own,), _ONLY_CASE
        if case > LOWER:
            title = name_case(lemma, self.dotless)
        if case >= CAPITALS:
            spellings[title] = None
        if len(spellings) == 1:
            return tuple(spellings), _ONLY_CASE
        cdef vector[uint64_t] rows
        cdef uint64_t[12] row
        cdef Tally same, known = _tally(uses)
        cdef str text
        for text in spellings:
            same = _tally(uses, SPELLING, text)
            cases = [use[CASE] for use, _ in uses if use[SPELLING] == text]
            row[:] = [
                2 * (same.contexts > 0), same.tags, 0,
                hash_string(text) if same.contexts else 0,
                _magnitude(same.contexts), _share(same.contexts, known.contexts),
                _magnitude(known.contexts), known.tags,
                1 + (text == listed) if listed_as else 0, listed_as,
                (text == lemma) + 2 * (text == own) + 4 * (text == title),
                min(case, CAPITALS) in cases,
            ]
            rows.insert(rows.end(), &row[0], &row[0] + 12)
        return tuple(spellings), (<char*>rows.data())[: 8 * rows.size()]

    def to_json(self):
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

    @staticmethod
    def from_json(saved):
        cdef KnownLemmas known = KnownLemmas(saved["dotless"])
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


def _bit(number):
    return 1 << number % 64


def _endings(form, lemma):
    shared = min(len(form), len(lemma))
    while form[:shared] != lemma[:shared]:
        shared -= 1
    return form[shared:], lemma[shared:]


cdef tuple _seen(dict uses, str key, held_out):
    """A form's or a lemma's uses with their counts, of which one word is held out."""
    cdef tuple counted = uses.get(key, ())
    if held_out is None:
        return counted
    return tuple([(use, n - (use == held_out)) for use, n in counted if n > (use == held_out)])


cdef Tally _tally(tuple counted, int field=FORM, str value=None) except *:
    """Of all the uses, or of those whose field has a value."""
    cdef Tally tally = Tally(0, 0)
    cdef tuple use
    cdef long count
    for use, count in counted:
        if value is None or use[field] == value:
            tally.contexts += count
            tally.tags |= 1ULL << <uint64_t>use[UPOS] % 64
    return tally


cdef int _magnitude(long count) noexcept:
    """The number of its bits, up to 6."""
    cdef int bits = 0
    while count >> bits and bits < 6:
        bits += 1
    return bits


cdef int _share(long count, long total) noexcept:
    """In a few steps. A share of nothing is 0."""
    return 1 + (count > 0) + 4 * count // total if total else 0
