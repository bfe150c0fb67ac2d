"""Each word's lemma, chosen among those that are known for its lower-case form, and then its case.

Both choices are log-linear. They are fitted at initialisation, with each word held out of the
counts, which teaches them how far to trust the treebank, the lexicon and the rules. A component's
own classifier, which sees more of the sentence, has a vote where the first choice is close.
"""

import json
import random
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import srsly
from spacy.attrs import LEMMA, POS
from thinc.api import Model, deserialize_attr, serialize_attr

from ..._arrays import Floats, Hashes, Ints
from ..._features.templates import Templates
from ..._formats.lemma_lists import LemmaEntry
from ..._models.words import Words, plain_form
from ..._packing import distinct, mix, pick
from ..alignment import WordAlignment
from .casing import upper_case
from .choices import Choices
from .form_cache import CONTEXT, SPELLING, TAGS, FormCache, WordForms
from .known_lemmas import CASE_EVIDENCE, LEMMA_EVIDENCE, SETS, KnownLemmas, Use
from .ranking import Ranker

VOTE = 1.5  # what a classifier that is sure adds to its lemma's score
STAND_INS = 30  # for each word of an ambiguous form, at most
_DOTLESS_LANGUAGES = ("az", "tr")
_COLUMN = {name: number for number, name in enumerate(CONTEXT)}

# Saved weights are filed under these lines, so a change to them needs a new format.
LEMMA_TEMPLATES = [
    "pair",
    "pair word.pos",
    "pair word.tag",
    "pair word.role",
    "pair word.previous",
    "pair word.next",
    "pair word.next_tag",
    "pair word.role word.next_tag",
    "pair word.role word.second_tag",
    "pair word.role word.previous",
    "pair word.next_tag word.second_tag",
    "seen share",
    "seen_as word.pos",
    "known_as word.pos",
    "listed_as word.pos",
    "known listed",
    "share known",
    "share listed",
    "listed word.tag",
    "listed word.case",
    "fit",
    "fit listed",
    "rule",
    "rule word.pos",
    "rule word.tag",
    "rule word.morph",
    "rule word.case word.pos",
    "rule word.suffix2",
    "rule word.suffix3",
    "rule word.suffix4",
    "rule word.length",
    "rule word.previous",
    "rule known_as",
    "rule listed_as",
    "end word.pos",
    "changed word.tag",
    "changed word.morph",
    "changed listed word.tag",
    "listed_as word.tag",
    "listing word.pos",
    "listing changed word.tag",
    "listed size",
    "rival",
    "given_as word.tag",
]
CASE_TEMPLATES = [
    "pair",
    "pair word.pos",
    "pair word.case",
    "pair word.case word.pos",
    "seen share",
    "share alike word.case",
    "seen_as word.pos",
    "kind word.case",
    "kind word.pos",
    "kind word.case word.pos",
    "kind word.case word.tag",
    "kind word.case word.morph",
    "kind word.case word.length",
    "kind word.case known listed",
    "kind word.pos known listed",
    "kind known_as word.pos",
    "kind listed_as word.case",
    "kind word.case word.previous",
    "kind word.case word.previous_case word.next_case",
    "kind word.suffix3",
]

# For some of a batch's words: a classifier's lower-case lemmas, and their probabilities.
Guess = Callable[[Ints], tuple[Sequence[str], Floats]]


class _Batch(NamedTuple):
    """Words of one type share a form, and in training a use, which is None without a lemma."""

    forms: Sequence[str]
    uses: Sequence[Use | None]
    types: Ints
    paragraph_starts: Ints
    is_held_out: bool = False


class LemmaChooser:
    """One of a model's `attrs`, and saved with it. A model of format 1 leaves it unfitted.

    Updates teach it only while it `is_open`: once training is resumed, or it meets a new lemma.
    """

    def __init__(self) -> None:
        self._lemmas, self._cases = (
            Ranker(
                Templates(lines, ["word"], list(_COLUMN), extras, sets=SETS, name=name),
                bits,
            )
            for name, lines, extras, bits in (
                ("lemma", LEMMA_TEMPLATES, LEMMA_EVIDENCE, 18),
                ("case", CASE_TEMPLATES, CASE_EVIDENCE, 17),
            )
        )
        self.reset()

    def reset(self) -> None:
        self.known, self.is_fitted, self.is_open = KnownLemmas(), False, False
        self._forget()

    def fold(self, text: str) -> str:
        """A form or a lemma as a classifier should learn it: one with no chooser keeps its case."""
        return self.known.lower(text) if self.is_fitted else text

    def _forget(self) -> None:
        self._cache = FormCache(self.known)
        self._saved_lemmas: bytes | None = None

    def fit(
        self, alignment: WordAlignment, tags: Hashes, lexicon: Sequence[LemmaEntry], lang: str
    ) -> None:
        """`tags` is (words, TAGS), with zeros for the unknown. Without lemmas it stays unfitted."""
        self.reset()
        self.known = known = KnownLemmas(lang in _DOTLESS_LANGUAGES)
        self._forget()
        batch = self._annotated(alignment, is_held_out=True)
        if not any(batch.uses):
            return
        context = self._context(batch, tags)
        sides = [context[:, _COLUMN[side]] for side in ("previous", "next")]
        known.add(_count_contexts(batch, sides))
        known.learn_rules()
        known.add_lexicon(lexicon)
        known.settle()

        shouted = batch._replace(forms=[upper_case(form, known.dotless) for form in batch.forms])
        kept = distinct(mix(batch.types, *sides))[0]
        context, shouted_context = context[kept], self._context(shouted, tags)[kept]
        batch, shouted = (each._replace(types=each.types[kept]) for each in (batch, shouted))
        # In use, tags may be missing or wrong, and text may come in capitals.
        untagged = _without(context, "next_tag", "second_tag", *TAGS)
        lemmas, spellings = _truths(batch)
        choices = self._lemma_choices(batch)
        borrowing, lent = self._stand_ins(batch, context)
        self._lemmas.fit(
            (context, choices, lemmas),
            (untagged, choices, lemmas),
            (lent, self._lemma_choices(borrowing), _truths(borrowing)[0]),
        )
        choices = self._true_case_choices(batch, context)
        self._cases.fit(
            (context, choices, spellings),
            (untagged, choices, spellings),
            (shouted_context, self._true_case_choices(shouted, shouted_context), spellings),
        )
        self._forget()
        self.is_fitted = True

    def _stand_ins(self, batch: _Batch, context: Hashes) -> tuple[_Batch, Hashes]:
        """More words of the ambiguous forms, in the contexts of their lemmas' other forms.

        `'d` is too rare to show where it is `have` and where `would`, but `had` and `would` do.
        Each gets the tags of any word of its form, since a tagger confuses the readings too.
        """
        tags = context[:, _COLUMN["tag"]]
        readings: dict[tuple[str, int], list[int]] = defaultdict(list)
        words_of: dict[tuple[str, int], list[int]] = defaultdict(list)
        ambiguous: dict[tuple[Use, int], list[int]] = defaultdict(list)
        usual = {use for use, count in self.known.counts.items() if count > 2}  # no misspellings
        rivals = Counter((form, upos) for form, _, upos in {(*use[:2], use.upos) for use in usual})
        for word, (kind, tag) in enumerate(zip(batch.types.tolist(), tags.tolist())):
            if use := batch.uses[kind]:
                if rivals[use.form, use.upos] < 2:
                    words_of[use.lemma, tag].append(word)
                elif use in usual:
                    ambiguous[use, tag].append(word)
                    readings[use.form, use.upos].append(word)
        pairs = [
            (lender, own[0], random.choice(readings[use.form, use.upos]))
            for (use, tag), own in ambiguous.items()
            for lender in np.random.permutation(words_of[use.lemma, tag])[: STAND_INS * len(own)]
        ]
        lenders, borrowers, confused = np.array(pairs, np.int32).reshape(-1, 3).T
        lent, own = context[lenders], [_COLUMN[name] for name in (*SPELLING, *TAGS[:3])]
        lent[:, own] = context[confused][:, own]
        return batch._replace(types=batch.types[borrowers]), lent

    def learn(self, alignment: WordAlignment, tags: Hashes, remember: bool = True) -> float:
        """Note a batch's gradient and return its loss. With `remember`, new lemmas become known."""
        if not self.is_fitted:
            return 0.0
        batch = self._annotated(alignment, is_held_out=False)
        new = [use for use in dict.fromkeys(batch.uses) if use and use not in self.known.counts]
        if new and remember:
            self.known.add(dict.fromkeys(new, 1))
            self.known.learn_rules()
            self._forget()
            self.is_open = True
        if not self.is_open:
            return 0.0
        context, (lemmas, spellings) = self._context(batch, tags), _truths(batch)
        loss = self._lemmas.tune(context, self._lemma_choices(batch), lemmas)
        cases = self._true_case_choices(batch, context)
        return loss + self._cases.tune(context, cases, spellings)

    def finish_update(self) -> None:
        if self.is_open:
            self._lemmas.weights.finish_update()
            self._cases.weights.finish_update()

    def choose(
        self, words: Words, tags: Hashes, guess: Guess, held_out: WordAlignment | None = None
    ) -> tuple[list[str], Ints]:
        """Some lemmas, and each word's number among them.

        Give `held_out` for words that it was fitted to, to have them treated as new text's are.
        """
        forms, types = words.types
        batch = _Batch(forms, (), types, words.paragraph_starts)
        batch = self._annotated(held_out, is_held_out=True) if held_out else batch
        known = self._forms(batch)
        context, lemmas = known.context(tags, batch.paragraph_starts), known.lemma_choices()
        chosen = _best(self._lemmas, context, lemmas, guess)
        cases = known.case_choices(context, lemmas.texts, chosen)
        chosen = _best(self._cases, context, cases)
        firsts, inverse = distinct(chosen)
        return pick(cases.texts, chosen.take(firsts)), inverse

    def _annotated(self, alignment: WordAlignment, is_held_out: bool) -> _Batch:
        (forms, types), gold = alignment.words.types, alignment.columns([LEMMA, POS])
        firsts, inverse = distinct(mix(types, *gold.T))
        forms = [forms[form] for form in types[firsts].tolist()]
        lemmas = alignment.gold.strings(gold[firsts, 0], alignment.words.word_docs[firsts])
        uses = [
            self.known.use(form, plain_form(lemma), upos) if lemma else None
            for form, lemma, upos in zip(forms, lemmas, gold[firsts, 1].tolist())
        ]
        return _Batch(forms, uses, inverse, alignment.words.paragraph_starts, is_held_out)

    def _forms(self, batch: _Batch) -> WordForms:
        held_out = batch.uses if batch.is_held_out else None
        return self._cache.look_up(batch.forms, held_out, batch.types)

    def _context(self, batch: _Batch, tags: Hashes) -> Hashes:
        return self._forms(batch).context(tags, batch.paragraph_starts)

    def _lemma_choices(self, batch: _Batch) -> Choices:
        return self._forms(batch).lemma_choices()

    def _true_case_choices(self, batch: _Batch, context: Hashes) -> Choices:
        lemmas = [use.lemma if use else form for form, use in zip(batch.forms, batch.uses)]
        return self._forms(batch).case_choices(context, lemmas, batch.types)

    def to_bytes(self) -> bytes:
        if not self.is_fitted:
            return b""
        if self._saved_lemmas is None:
            text = json.dumps(self.known.to_json(), separators=(",", ":"))
            self._saved_lemmas = zlib.compress(text.encode(), 9)
        weights = [zlib.compress(each.weights.to_bytes()) for each in (self._lemmas, self._cases)]
        return srsly.msgpack_dumps([self._saved_lemmas, *weights])

    def from_bytes(self, data: bytes) -> None:
        self.reset()
        if data:
            saved, *weights = srsly.msgpack_loads(data)
            self.known = KnownLemmas.from_json(json.loads(zlib.decompress(saved)))
            for ranker, table in zip((self._lemmas, self._cases), weights, strict=True):
                ranker.weights.from_bytes(zlib.decompress(table))
            self._forget()
            self._saved_lemmas, self.is_fitted = saved, True

    def __reduce__(self) -> tuple:
        return type(self), (), self.to_bytes()

    __setstate__ = from_bytes


def reopen_chooser(model: Model) -> None:
    model.attrs["chooser"].is_open = True


def best_chances(scores: Floats) -> Floats:
    """The probability of each row's best class."""
    return 1 / np.exp(scores - scores.max(axis=1, keepdims=True)).sum(axis=1)


@serialize_attr.register(LemmaChooser)
def _save_chooser(_: Any, chooser: LemmaChooser, name: str, model: Model) -> bytes:
    return chooser.to_bytes()


@deserialize_attr.register(LemmaChooser)
def _load_chooser(chooser: LemmaChooser, data: bytes, name: str, model: Model) -> LemmaChooser:
    chooser.from_bytes(data)
    return chooser


def _count_contexts(batch: _Batch, sides: list[Hashes]) -> dict[Use, int]:
    """Each use's number of different neighbours, on the side that has fewer.

    A count of words would not do, since a corpus may hold a sentence several times.
    """
    numbers = {use: number for number, use in enumerate(dict.fromkeys(batch.uses))}
    of_word = np.array([numbers[use] for use in batch.uses])[batch.types]
    counts = np.minimum(*(np.bincount(of_word[distinct(mix(of_word, side))[0]]) for side in sides))
    return {use: count for use, count in zip(numbers, counts.tolist()) if use}


def _without(context: Hashes, *columns: str) -> Hashes:
    context = context.copy()
    context[:, [_COLUMN[name] for name in columns]] = 0
    return context


def _truths(batch: _Batch) -> tuple[list[str], list[str]]:
    """Each word's lemma in lower case, and as it is spelt."""
    uses = list(map(batch.uses.__getitem__, batch.types.tolist()))
    return [use.lemma if use else "" for use in uses], [use.spelling if use else "" for use in uses]


def _best(ranker: Ranker, context: Hashes, choices: Choices, guess: Guess | None = None) -> Ints:
    """The number of each word's best candidate."""
    if not len(choices.doubtful):
        return choices.best()
    return choices.best(ranker.scores(context, choices, choices.doubtful), guess, VOTE)
