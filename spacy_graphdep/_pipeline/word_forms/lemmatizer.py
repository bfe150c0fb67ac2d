"""`graphdep_lemmatizer`: a choice among known lemmas, in which an edit-tree classifier votes."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from spacy.attrs import DEP, HEAD, LEMMA, MORPH, ORTH, POS, TAG
from spacy.language import Language
from spacy.pipeline import EditTreeLemmatizer
from spacy.tokens import Doc
from spacy.training import Example, validate_get_examples
from spacy.vocab import Vocab
from thinc.api import Model, Optimizer

from ..._annotations.forests import is_streamed
from ..._annotations.senses import has_borrowed_senses
from ..._arrays import Flags, Floats, Hashes, Ints
from ..._errors import GraphdepError
from ..._formats.lemma_lists import read_lexicon
from ..._models.numerics.blas import one_thread
from ..._models.params import resize_output
from ..._models.words import Words, plain_form
from ..._packing import distinct, mix
from ..alignment import WordAlignment
from ..syntax import TREE_COLUMNS
from .chooser import LemmaChooser, best_chances, reopen_chooser
from .dense import word_scorer
from .form_cache import tags_with_roles
from .lemma_rules import checked_pair
from .word_classifier import DEFAULT_MODEL, WordClassifier


@Language.factory(
    "graphdep_lemmatizer",
    assigns=["token.lemma"],
    default_config={
        "model": DEFAULT_MODEL,
        "min_tree_freq": 3,
        "top_k": 3,
        "scorer": {"@scorers": "spacy.lemmatizer_scorer.v1"},
    },
    default_score_weights={"lemma_acc": 0.2},
)
class Lemmatizer(WordClassifier, EditTreeLemmatizer):  # type: ignore[misc]
    """The classifier's guess is the first of its `top_k` edit trees that fits, or else the form.

    In a model of format 1, which has no chooser, the trees also change case and the guess stands.
    """

    attribute = LEMMA

    def __init__(
        self,
        nlp: Language,
        name: str,
        model: Model,
        min_tree_freq: int,
        top_k: int,
        scorer: Callable | None,
    ) -> None:
        if top_k < 1:
            raise GraphdepError(f"top_k must be at least 1, not {top_k}.")
        EditTreeLemmatizer.__init__(
            self, nlp.vocab, model, name, min_tree_freq=min_tree_freq, top_k=top_k, scorer=scorer
        )
        model.attrs.update(chooser=LemmaChooser(), reopen=reopen_chooser)
        self._nlp = nlp
        self._early_pairs: list[tuple[str, str]] = []

    @property
    def _chooser(self) -> LemmaChooser:
        return self.model.attrs["chooser"]

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        labels: dict | None = None,
        lemmas: str | Path | None = None,
        frames: str | Path | None = None,
    ) -> None:
        """`lemmas` is a lexicon's path, or "lookups" for spaCy's. `frames` has frame files."""
        validate_get_examples(get_examples, "Lemmatizer.initialize")
        self._start_labels(labels)
        examples = list(get_examples())
        if frames and has_borrowed_senses(eg.reference for eg in examples):
            frames = None
        lexicon = read_lexicon(lemmas, frames, self.vocab.lang)
        self._chooser.reset()
        pairs = list(self._early_pairs)
        if len(words := Words(eg.predicted for eg in examples)):
            alignment = WordAlignment(words, examples)
            self._chooser.fit(alignment, _gold_tags(alignment), lexicon, self.vocab.lang)
            pairs += self._common_pairs(alignment) if labels is None else ()
        for pair in pairs:
            self._add_tree(*pair)
        if not self.labels:
            raise GraphdepError(f"The training data has no lemmas for '{self.name}': remove it.")
        self.model.initialize(X=words.docs[:10], Y=[np.zeros((1, len(self.labels)), np.float32)])

    def _start_labels(self, labels: dict | None) -> None:
        try:
            self._add_labels({"trees": [], "labels": []} if labels is None else labels)
            self._check_trees()
        except ValueError, TypeError:
            raise GraphdepError(
                f"The labels of '{self.name}' must be its label_data, which has trees and labels: "
                "write them with `spacy init labels`."
            ) from None

    def _common_pairs(self, alignment: WordAlignment) -> list[tuple[str, str]]:
        """A form and its lemma for each edit tree that `min_tree_freq` words have."""
        (pairs, inverse), scratch = self._gold_pairs(alignment), type(self.trees)(Vocab().strings)
        counts: Counter[int] = Counter()
        examples = {}
        for pair, count in zip(pairs, np.bincount(inverse).tolist()):
            if pair[1]:
                counts[tree := scratch.add(*pair)] += count
                examples[tree] = pair
        return [pair for tree, pair in examples.items() if counts[tree] >= self.min_tree_freq]

    def _gold_pairs(self, alignment: WordAlignment) -> tuple[list[tuple[str, str]], Ints]:
        """The distinct forms with their lemmas, or with "", and each word's number among them."""
        (forms, types), lemmas = alignment.words.types, alignment.columns([LEMMA])[:, 0]
        firsts, inverse = distinct(mix(types, lemmas))
        names = alignment.gold.strings(lemmas[firsts], alignment.words.word_docs[firsts])
        fold = self._chooser.fold
        pairs = zip(types[firsts].tolist(), names)
        return [(fold(forms[form]), fold(plain_form(name))) for form, name in pairs], inverse

    def add_label(self, label: Sequence[str]) -> int:
        """A label is a (form, lemma) pair, which stands for its edit tree."""
        pair, before = checked_pair(label, self.name), len(self.labels)
        self._add_tree(*pair)
        if self._is_trained:
            resize_output(self.model, len(self.labels))
        else:
            self._early_pairs.append(pair)
        return len(self.labels) - before

    def _add_tree(self, form: str, lemma: str) -> None:
        self._pair2label(self._chooser.fold(form), self._chooser.fold(lemma), add_label=True)

    def _learn(self, words: Words, examples: list[Example]) -> float:
        alignment = WordAlignment(words, examples)
        # The lexicon would otherwise keep every word of a stream, and each of its mistakes.
        streams = any(is_streamed(eg.reference) for eg in examples)
        remember = not (self._is_rehearsing or streams)
        loss = self._chooser.learn(alignment, _gold_tags(alignment), remember)
        return loss + self._learn_classes(alignment)

    def _truths(self, alignment: WordAlignment) -> Flags:
        # The data that it was initialised with has rare trees, which were left out on purpose.
        is_new = self._chooser.is_open or not self._chooser.is_fitted
        pairs, inverse = self._gold_pairs(alignment)
        adds = is_new and not self._is_rehearsing
        labels = [self._pair2label(*pair, adds) if pair[1] else None for pair in pairs]
        resize_output(self.model, len(self.labels))
        classes = np.array([-1 if label is None else label for label in labels])
        return classes[inverse, None] == np.arange(len(self.labels))

    def finish_update(self, sgd: Optimizer) -> None:
        super().finish_update(sgd)
        self._chooser.finish_update()

    def predict(self, docs: Iterable[Doc]) -> Hashes:  # type: ignore[override]
        self._require_trained()
        words = Words(docs, TREE_COLUMNS)
        values = words.token_column(ORTH)
        if len(words):
            if self._chooser.is_fitted:
                lemmas, numbers = self._chooser.choose(
                    words, _tags(words), partial(self._guess, words)
                )
            else:
                lemmas, numbers = self._apply_trees(*words.types, self.model.predict(words))
            keys = np.fromiter(map(words.docs[0].vocab.strings.add, lemmas), np.uint64, len(lemmas))
            values = words.of_tokens(keys.take(numbers), values)
        return self._filling(words, values)

    def _guess(self, words: Words, some: Ints) -> tuple[list[str], Floats]:
        with one_thread():
            (forms, types), scores = words.types, word_scorer(self.model, words)(some)
        forms = [self._chooser.fold(forms[form]) for form in types[some].tolist()]
        chances = best_chances(scores)
        lemmas, numbers = self._apply_trees(forms, np.arange(len(forms), dtype=np.int32), scores)
        return list(map(lemmas.__getitem__, numbers.tolist())), chances

    def _apply_trees(self, forms: list[str], types: Ints, scores: Floats) -> tuple[list[str], Ints]:
        """Some lemmas, and each word's number among them. `scores` is (words, trees)."""
        lemmas: list[Any] = []
        numbers, pending, trees = np.empty_like(types), np.arange(len(types)), self.cfg["labels"]
        for attempt in range(self.top_k + 1):
            choices = scores.argmax(axis=1)
            firsts, inverse = distinct(mix(types[pending], choices))
            found = [
                self.trees.apply(trees[tree], forms[form]) if attempt < self.top_k else forms[form]
                for form, tree in zip(types[pending[firsts]].tolist(), choices[firsts].tolist())
            ]
            numbers[pending] = len(lemmas) + inverse
            lemmas += [lemma or "" for lemma in found]
            if all(found):
                break
            failed = np.array([not lemma for lemma in found])[inverse]
            pending, scores = pending[failed], scores[failed]
            scores[np.arange(len(scores)), choices[failed]] = -np.inf
        return lemmas, numbers

    def _load(self, load: Callable, source: Any, exclude: list[str], place: str) -> Any:
        if "trees" not in exclude:
            self.trees.from_json([])  # spaCy appends to those that it has
        if "model" not in exclude:
            self._chooser.reset()
        return super()._load(load, source, exclude, place)

    def _check_parts(self) -> None:
        super()._check_parts()
        self._check_trees()

    def _check_trees(self) -> None:
        if max(self.labels, default=-1) >= len(self.trees):
            raise ValueError("its file 'trees' is missing or cut short")
        self.tree2label = {tree: index for index, tree in enumerate(self.labels)}


def _tags(words: Words) -> Hashes:
    return tags_with_roles(words.token_columns([POS, TAG, MORPH, DEP, HEAD]), words.tokens)


def _gold_tags(alignment: WordAlignment) -> Hashes:
    """Where the gold words lack one, that of an earlier component serves."""
    own = _tags(alignment.words)
    if not len(alignment.gold):
        return own
    gold = _tags(alignment.gold)[alignment.to_gold]
    return np.where((gold != 0) & alignment.aligned[:, None], gold, own)
