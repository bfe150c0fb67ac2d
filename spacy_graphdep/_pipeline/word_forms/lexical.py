"""`graphdep_lexical`: lemmas and morphological features, for pipelines with no encoder."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from spacy.attrs import LEMMA, MORPH, ORTH
from spacy.language import Language
from spacy.scorer import Scorer
from spacy.strings import hash_string  # type: ignore[attr-defined]
from spacy.tokens import Doc
from spacy.training import Example, validate_get_examples
from spacy.util import registry
from thinc.api import Model, Optimizer

from ..._annotations.senses import has_borrowed_senses
from ..._arrays import Hashes, Ints
from ..._errors import GraphdepError
from ..._formats.lemma_lists import read_lexicon
from ..._models.words import Words, plain_form
from ..alignment import WordAlignment
from ..component import Component
from ..parser.sentences import preset_boundaries
from ..scores import make_morph_scorer
from . import sparse
from .casing import lower_case
from .chooser import LemmaChooser
from .form_cache import TAGS
from .lemma_rules import Rule, checked_pair
from .sparse import WordClasses
from .word_classifier import FormLearner

_SENTENCE_ENDS = frozenset(".!?。！？")
_FEATURES = re.compile(r"[^=|]+=[^=|]+(\|[^=|]+=[^=|]+)*")


@registry.scorers("graphdep.LexicalScorer.v1")
def make_lexical_scorer() -> Callable:
    return score_lexical


def score_lexical(examples: Iterable[Example], **_: Any) -> dict[str, Any]:
    examples = list(examples)
    return {**Scorer.score_token_attr(examples, "lemma"), **make_morph_scorer()(examples)}


@Language.factory(
    "graphdep_lexical",
    assigns=["token.lemma", "token.morph"],
    default_config={
        "model": {"@architectures": "graphdep.SparseLexical.v1"},
        "overwrite": False,
        "scorer": {"@scorers": "graphdep.LexicalScorer.v1"},
    },
    default_score_weights={"lemma_acc": 0.0, "morph_acc": 0.0},
)
def make_lexical(
    nlp: Language, name: str, model: Model, overwrite: bool, scorer: Callable | None
) -> "LexicalTagger":  # noqa: UP037 - spaCy reads this before the class exists
    return LexicalTagger(nlp, model, name, overwrite, scorer)


class LexicalTagger(FormLearner, Component):
    """Goes before the components whose templates read lemmas or features.

    It is fitted at initialisation. An update on the same data only writes jackknifed predictions
    to the batch, so that the later components train on the kind of mistakes that they will meet.
    Updates teach it once it is loaded, training is resumed, or a new label comes.
    """

    def __init__(
        self, nlp: Language, model: Model, name: str, overwrite: bool, scorer: Callable | None
    ) -> None:
        super().__init__(nlp, model, name, scorer)
        self.overwrite = overwrite

    @property
    def _chooser(self) -> LemmaChooser:
        return self.model.attrs["chooser"]

    @property
    def labels(self) -> tuple[str, ...]:
        """The sets of features; or the lemma rules, if it has learned no features."""
        return super().labels or tuple(str(Rule(*rule)) for rule in self.model.attrs["rules"])

    @property
    def label_data(self) -> dict[str, list]:
        return {name: list(self.model.attrs[name]) for name in ("morphs", "rules")}

    def add_label(self, label: str | Sequence[str]) -> int:
        """A label is a set of features, or a (form, lemma) pair, which stands for its rule."""
        if isinstance(label, str) and (label == "_" or _FEATURES.fullmatch(label)):
            morphs, rules = [self.vocab.morphology.normalize_features(label)], []
        else:
            expected = "features, as in 'Number=Plur', or a (form, lemma) pair"
            form, lemma = checked_pair(label, self.name, expected)
            fold = self._chooser.fold if "labels" in self.cfg else lower_case
            morphs, rules = [], [Rule.between(form, fold(lemma))]
        if "labels" not in self.cfg:
            return self._keep_for_initialize((morphs, rules))
        return self._add_classes(morphs, rules)

    def _add_classes(self, morphs: Iterable[str], rules: Iterable[Rule]) -> int:
        added = sparse.add_classes(self.model, morphs, rules)
        self._list_labels()
        return added

    def _list_labels(self) -> None:
        self.cfg["labels"] = sorted(self.model.attrs["morphs"])
        self._restore()

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        labels: dict[str, list] | None = None,
        lemmas: str | Path | None = None,
        frames: str | Path | None = None,
    ) -> None:
        """`lemmas` is a lexicon's path, or "lookups" for spaCy's. `frames` has frame files."""
        validate_get_examples(get_examples, "LexicalTagger.initialize")
        given = [] if labels is None else [self._read_label_data(labels)]
        examples = list(get_examples())
        if frames and has_borrowed_senses(eg.reference for eg in examples):
            frames = None
        lexicon = read_lexicon(lemmas, frames, self.vocab.lang)
        alignment = WordAlignment(Words(eg.predicted for eg in examples), examples)
        gold = _gold_classes(alignment, lower_case)
        if not any(gold.morphs) and not any(gold.lemmas) and not given + self._early_labels:
            raise GraphdepError(
                f"The training data has no lemmas or features for '{self.name}': remove it."
            )
        text = alignment.words, _sentence_starts(alignment)
        self.model.initialize(X=text, Y=gold)
        tags = _tags(self.model(text, True)[0].morphs)
        self._chooser.fit(alignment, tags, lexicon, self.vocab.lang)
        for morphs, rules in self._initial_labels(given):
            sparse.add_classes(self.model, morphs, rules)
        self._list_labels()

    def _read_label_data(self, labels: dict[str, list]) -> tuple[list[str], list[Rule]]:
        try:
            return list(labels["morphs"]), [Rule(*rule) for rule in labels["rules"]]
        except KeyError, TypeError:
            raise GraphdepError(
                f"The labels of '{self.name}' must be its label_data, which has morphs and rules: "
                "write them with `spacy init labels`."
            ) from None

    def _restore(self) -> None:
        self._intern(self.cfg["labels"])
        for label in self.cfg["labels"]:
            self.vocab.morphology.add(label)

    def predict(self, docs: Iterable[Doc]) -> tuple[Words, WordClasses]:
        self._require_trained()
        words = Words(docs)
        classes = self.model.predict((words, _sentence_starts(WordAlignment(words))))
        return words, self._with_chosen_lemmas(words, classes)

    def _with_chosen_lemmas(
        self, words: Words, classes: WordClasses, held_out: WordAlignment | None = None
    ) -> WordClasses:
        if not self._chooser.is_fitted or not len(words):
            return classes

        def guess(some: Ints) -> tuple[Any, Any]:
            return [classes.lemmas[word] for word in some.tolist()], classes.chances[some]  # type: ignore[index]

        lemmas, numbers = self._chooser.choose(words, _tags(classes.morphs), guess, held_out)
        return WordClasses(classes.morphs, list(map(lemmas.__getitem__, numbers.tolist())))

    def _learn(self, words: Words, examples: list[Example]) -> float:
        alignment = WordAlignment(words, examples)
        text = words, _sentence_starts(alignment)
        loss = sparse.learn(self.model, text, _gold_classes(alignment, self._chooser.fold))
        if len(self.model.attrs["morphs"]) > len(self.cfg["labels"]):
            self._list_labels()
        classes = self.model(text, True)[0]
        tags = _tags(classes.morphs)
        loss += self._chooser.learn(alignment, tags, not self._is_rehearsing)
        held_out = alignment if self.model.attrs["classifiers"][0].weights.partial else None
        self.set_annotations(
            words.docs, (words, self._with_chosen_lemmas(words, classes, held_out))
        )
        return loss

    def finish_update(self, sgd: Optimizer) -> None:
        super().finish_update(sgd)
        self._chooser.finish_update()

    def _setters(self) -> dict[str, Callable[[bytes], Any]]:
        def load_model(data: bytes) -> None:
            self._chooser.reset()  # a model of format 1 has none
            self.model.from_bytes(data)

        return {**super()._setters(), "model": load_model}

    def set_annotations(self, docs: Iterable[Doc], prediction: tuple[Words, WordClasses]) -> None:
        words, analyses = prediction
        if not len(words):
            return
        vocab = words.docs[0].vocab
        own, new = (words.token_columns(columns) for columns in ([LEMMA, MORPH], [ORTH, ORTH]))
        new[:, 1] = vocab.morphology.add("")  # what whitespace gets, with itself as the lemma
        for column, strings, add in (
            (new[:, 0], analyses.lemmas, vocab.strings.add),
            (new[:, 1], analyses.morphs, vocab.morphology.add),
        ):
            keys = {string: add(string) if string else 0 for string in dict.fromkeys(strings)}
            column *= any(keys.values())
            column[words.tokens] = np.array([keys[string] for string in strings], np.uint64)
        table = np.where(new == 0 if self.overwrite else own != 0, own, new)
        tables = np.split(table, words.token_starts[1:-1])
        for doc, rows, count in zip(docs, tables, np.diff(words.doc_starts)):
            if count:  # a Doc of whitespace is left as it would be alone
                doc.from_array([LEMMA, MORPH], rows)  # type: ignore[arg-type]


def _gold_classes(alignment: WordAlignment, fold: Callable[[str], str]) -> WordClasses:
    morphs, lemmas = map(alignment.strings, alignment.columns([MORPH, LEMMA]).T)
    return WordClasses(
        [each or None for each in morphs], [fold(plain_form(each)) for each in lemmas]
    )


def _tags(morphs: Sequence[str | None]) -> Hashes:
    """The chooser's TAGS. The features' names stand for a part of speech, and roles are unknown."""
    rows = {morph: number for number, morph in enumerate(dict.fromkeys(morphs))}
    table = np.array(list(map(_morph_tags, rows)), np.uint64).reshape(-1, len(TAGS))
    return table[np.fromiter(map(rows.__getitem__, morphs), np.int32)]


@lru_cache(maxsize=2**16)
def _morph_tags(morph: str | None) -> tuple[int, ...]:
    names = hash_string(re.sub(r"=[^|]*", "", morph or "")) | 63  # which is no UPOS's bit
    return names, hash_string(morph or ""), 0, 0


def _sentence_starts(alignment: WordAlignment) -> Ints:
    """The known boundaries, and a guess at the others, since the parser has not run yet."""
    words = alignment.words
    forms, types = words.types
    closes = np.array([form in _SENTENCE_ENDS for form in forms], bool)[types]
    known = np.append(preset_boundaries(alignment.gold), np.int32(-1))[alignment.to_gold] == 1
    guessed = np.union1d(np.flatnonzero(closes) + 1, words.paragraph_starts)
    return np.union1d(np.flatnonzero(known), guessed).astype(np.int32)
