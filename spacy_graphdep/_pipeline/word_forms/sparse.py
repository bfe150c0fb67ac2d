"""Morphological features and lemmas from the words alone, by two maximum entropy classifiers."""

from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from spacy.util import registry
from thinc.api import Model

from ..._arrays import Floats, Hashes, Ints
from ..._features.templates import Templates
from ..._features.weights import ClassWeights, Learning
from ..._models.losses import class_loss
from ..._models.sparse.folds import Folded, Jackknifing
from ..._models.sparse.words import COLUMN, Sentences, attributes_to, word_keys, word_table
from ..._models.storage import StoredModel
from ..._models.words import Words
from ..parser.sparse import templates as default
from .chooser import LemmaChooser, best_chances, reopen_chooser
from .lemma_rules import Rule
from .rule_index import RuleIndex

LEARNING = Learning(rate=0.25, floor=0.03)
MAX_CACHED_FORMS = 50_000

Text = tuple[Words, Ints]  # with the starts of its sentences

_rule_between = lru_cache(MAX_CACHED_FORMS)(Rule.between)


@dataclass(frozen=True)
class WordClasses:
    """A string for each word; None where it is unknown."""

    morphs: Sequence[str | None]
    lemmas: Sequence[str | None]
    chances: Floats | None = None  # of predicted lemmas


@registry.architectures("graphdep.SparseLexical.v1")
def build_sparse_lexical(
    folds: int = 3,
    epochs: int = 2,
    morph_templates: list[str] = default.MORPH,
    lemma_templates: list[str] = default.LEMMA,
) -> Model[Text, WordClasses]:
    """Fitted at initialisation. In lemma templates, `tag` is the predicted features."""
    jackknifing = Jackknifing(folds, epochs)
    classifiers = [
        _Classifier(Templates(lines, ["node"], attributes_to(last), name=name), jackknifing)
        for name, lines, last in (
            ("morph", morph_templates, "space"),
            ("lemma", lemma_templates, "tag"),
        )
    ]
    attrs = {
        "classifiers": classifiers,
        "morph_weights": classifiers[0].weights.whole,
        "lemma_weights": classifiers[1].weights.whole,
        "jackknifed": folds > 0,
        "morphs": [],
        "rules": [],
        "candidates": _Candidates([]),
        "chooser": LemmaChooser(),
        "reopen": reopen,
    }
    return StoredModel("graphdep_sparse_lexical", forward, init=init, attrs=attrs)


def init(model: Model, X: Text, Y: WordClasses) -> None:
    rules = _rules(X[0], Y)
    model.attrs["morphs"], morph_numbers = _number(Y.morphs)
    inventory, rule_numbers = _number(rules)
    model.attrs["rules"] = [list(rule) for rule in inventory]
    morphs, lemmas = model.attrs["classifiers"]
    corpus = _sentences(X)
    morphs.fit(corpus, len(model.attrs["morphs"]), morph_numbers)
    corpus.table[:, COLUMN["tag"]] = morphs.predict(corpus, True)[0] + 1
    lemmas.fit(corpus, len(inventory), rule_numbers, _candidates(model).of(X[0]))


def reopen(model: Model) -> None:
    reopen_chooser(model)
    for classifier in model.attrs["classifiers"]:
        classifier.weights.reopen()


def add_classes(model: Model, morphs: Iterable[str | None], rules: Iterable[Rule | None]) -> int:
    """Return how many were new. None is predicted until an update has asked for it."""
    known_morphs, known_rules = set(model.attrs["morphs"]), _candidates(model).numbers
    new_morphs = [each for each in dict.fromkeys(morphs) if each and each not in known_morphs]
    new_rules = [list(each) for each in dict.fromkeys(rules) if each and each not in known_rules]
    added: dict[str, list] = {"morphs": new_morphs, "rules": new_rules}
    for classifier, (name, new) in zip(model.attrs["classifiers"], added.items()):
        if new:
            model.attrs[name] = [*model.attrs[name], *new]
            for table in (classifier.weights.whole, *classifier.weights.partial):
                table.grow(len(model.attrs[name]))
    return len(new_morphs) + len(new_rules)


def learn(model: Model, text: Text, gold: WordClasses) -> float:
    """Add the classifiers' gradient and return their loss, unless they were fitted to the batch."""
    morphs, lemmas = model.attrs["classifiers"]
    rules = _rules(text[0], gold)
    if add_classes(model, gold.morphs, rules) or model.attrs["chooser"].is_open:
        reopen(model)
    if not morphs.weights.is_open:
        return 0.0
    sentences, candidates = _sentences(text), _candidates(model)
    numbers = {morph: number for number, morph in enumerate(model.attrs["morphs"])}
    loss = morphs.learn(sentences, _look_up(gold.morphs, numbers), None, [morphs.weights.whole])
    sentences.table[:, COLUMN["tag"]] = morphs.predict(sentences, False)[0] + 1
    fitting = candidates.of(text[0])(np.arange(len(rules), dtype=np.int32))
    truths = _look_up(rules, candidates.numbers)
    return loss + lemmas.learn(sentences, truths, fitting, [lemmas.weights.whole])


def forward(model: Model, text: Text, is_train: bool) -> tuple[WordClasses, Callable]:
    """In training, each sentence is analysed by weights that never saw it."""
    morphs, lemmas = model.attrs["classifiers"]
    sentences, candidates = _sentences(text), _candidates(model)
    morph_numbers, _ = morphs.predict(sentences, is_train)
    sentences.table[:, COLUMN["tag"]] = morph_numbers + 1
    rule_numbers, chances = lemmas.predict(sentences, is_train, candidates.of(text[0]))
    forms, types = text[0].types

    @cache
    def lemma(form: int, rule: int) -> str | None:
        if rule >= 0:
            return candidates.index.rules[rule].apply(forms[form])
        return forms[form] if candidates.index.rules else None

    names = [*model.attrs["morphs"], None]
    analyses = WordClasses(
        [names[number] for number in morph_numbers.tolist()],
        list(map(lemma, types.tolist(), rule_numbers.tolist())),
        chances,
    )
    return analyses, lambda _: None


def _sentences(text: Text) -> Sentences:
    return Sentences(word_table(text[0]), text[1], np.zeros((0, 2), np.int32))


def _rules(words: Words, gold: WordClasses) -> list[Rule | None]:
    forms, types = words.types
    return [
        _rule_between(forms[form], lemma) if lemma else None
        for form, lemma in zip(types.tolist(), gold.lemmas)
    ]


def _number(values: Sequence) -> tuple[list, Ints]:
    """The values, commonest first, and each one's number; -1 for None."""
    counts = Counter(value for value in values if value is not None)
    inventory = [value for value, _ in counts.most_common(ClassWeights.MAX_CLASSES)]
    return inventory, _look_up(values, {value: number for number, value in enumerate(inventory)})


def _look_up(values: Sequence, numbers: dict) -> Ints:
    return np.array([numbers.get(value, -1) for value in values], np.int32)


class _Candidates:
    """The rules that fit each form."""

    def __init__(self, saved: list) -> None:
        self.saved, self.index = saved, RuleIndex([Rule(*rule) for rule in saved])
        self.numbers = {rule: number for number, rule in enumerate(self.index.rules)}
        self._by_form: dict[str, array] = {}

    def of(self, words: Words) -> Callable[[Ints], Ints]:
        """A function from some of the words to a row of rules for each, padded with -1."""
        if len(self._by_form) > MAX_CACHED_FORMS:
            self._by_form = {}
        forms, types = words.types
        known = self._by_form
        for form in forms:
            if form not in known:
                known[form] = array("i", self.index.fitting(form))
        rows = [known[form] for form in forms]
        lengths = np.array([len(row) for row in rows], np.int32)
        table = np.full((len(rows), lengths.max(initial=1)), -1, np.int32)
        table[np.arange(table.shape[1]) < lengths[:, None]] = np.frombuffer(b"".join(rows), np.intc)
        return lambda some: table[types[some], : lengths[types[some]].max(initial=1)]


def _candidates(model: Model) -> _Candidates:
    # Whatever changes the rules replaces their list.
    if model.attrs["candidates"].saved is not model.attrs["rules"]:
        model.attrs["candidates"] = _Candidates(model.attrs["rules"])
    return model.attrs["candidates"]


class _Classifier:
    def __init__(self, templates: Templates, jackknifing: Jackknifing) -> None:
        self.templates, self.weights = templates, Folded(ClassWeights(0, LEARNING), jackknifing)

    def fit(
        self,
        corpus: Sentences,
        n_classes: int,
        truths: Ints,
        candidates: Callable[[Ints], Ints] | None = None,
    ) -> None:
        self.weights.whole.reset(n_classes)

        def learn(batch: Sentences, words: Ints, tables: list[ClassWeights]) -> None:
            self.learn(batch, truths[words], candidates(words) if candidates else None, tables)

        self.weights.fit(corpus, learn, truths >= 0)

    def learn(
        self, batch: Sentences, truths: Ints, classes: Ints | None, tables: list[ClassWeights]
    ) -> float:
        """Give each table its gradient. `classes` has each word's candidates, if not all are."""
        if not (truths >= 0).any():
            return 0.0
        keys, total = word_keys(self.templates, batch), 0.0
        if classes is not None:
            right = (classes == truths[:, None]) & (classes >= 0)
            truths = np.where(right.any(axis=1), right.argmax(axis=1), -1)
        for table in tables:
            loss, gradient = class_loss(_scores(table, keys, classes, True), truths)
            table.update(keys, gradient, classes)
            total += loss
        return total

    def predict(
        self, sentences: Sentences, held_out: bool, candidates: Callable[[Ints], Ints] | None = None
    ) -> tuple[Ints, Floats]:
        """Each word's class, or -1 if it can have none; and, among candidates, its probability."""
        chances = np.zeros(len(sentences.table), np.float32)
        result = np.full(len(sentences.table), -1, np.int32)
        if not self.weights.whole.n_classes:
            return result, chances
        for table, numbers in self.weights.answerers(sentences, held_out):
            for run in sentences.batches(numbers, 2000):
                batch, words = sentences.select(run)
                classes = candidates(words) if candidates else None
                scores = _scores(table, word_keys(self.templates, batch), classes, False)
                result[words] = best = scores.argmax(axis=1)
                if classes is not None:
                    result[words] = classes[np.arange(len(best)), best]
                    chances[words] = best_chances(scores)
        return result, chances


def _scores(table: ClassWeights, keys: Hashes, classes: Ints | None, training: bool) -> Floats:
    scores = table.scores(keys, classes, training=training)
    if classes is not None:
        scores[classes < 0] = -1e4
    return scores
