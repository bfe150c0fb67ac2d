"""spaCy's morphologizer and edit-tree lemmatizer, run on arrays and on plain forms.

Their labels, training data and files are spaCy's. Its own versions loop over tokens in Python,
give "n’t" another lemma than "n't", and may choose features that contradict the parser's tag.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from spacy.attrs import LEMMA, MORPH, ORTH, POS
from spacy.language import Language
from spacy.morphology import Morphology
from spacy.parts_of_speech import IDS as UPOS_IDS
from spacy.parts_of_speech import NAMES as UPOS_NAMES
from spacy.pipeline import EditTreeLemmatizer, Morphologizer
from spacy.tokens import Doc
from spacy.training import Example, validate_get_examples
from thinc.api import Config, Model

from ..._arrays import Flags, Hashes
from ..._errors import GraphdepError
from ..._models.losses import row_loss
from ..._models.params import param, resize_output
from ..._models.words import Words, plain_form, write_columns
from ..._packing import distinct, mix
from ..alignment import WordAlignment
from ..component import WordLearner, own_encoder, untrained
from .lemma_rules import checked_pair

DEFAULT_MODEL = Config().from_str(f"""
[model]
@architectures = "graphdep.WordClassifier.v1"
rank = 96
{own_encoder("model.tok2vec")}
""")["model"]


class _OnWords(WordLearner):
    """Training and annotation for a component that gives each word one class."""

    attribute: int
    labels: Any
    _is_rehearsing = False

    @abstractmethod
    def _truths(self, alignment: WordAlignment) -> Flags:
        """(words, classes): the right ones, which are none where there is nothing to learn."""

    @property
    def _is_trained(self) -> bool:
        return self.model.layers[-1].has_param("W")

    def _require_trained(self) -> None:
        if not self._is_trained:
            raise untrained(self.name)

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> Any:
        return self._load(super().from_bytes, bytes_data, list(exclude), f"'{self.name}'")  # type: ignore[misc]

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> Any:
        return self._load(super().from_disk, Path(path), list(exclude), f"'{self.name}' in {path}")  # type: ignore[misc]

    def _load(self, load: Callable, source: Any, exclude: list[str], place: str) -> Any:
        """spaCy's loaders pass over a missing part, and check none against the others."""
        try:
            load(source, exclude=exclude)
            if not {"cfg", "model", "trees"}.intersection(exclude):
                self._check_parts()
        except GraphdepError as error:
            raise GraphdepError(f"Cannot load {place}. {error}") from error
        except (OSError, ValueError, KeyError, TypeError) as error:
            cause = " ".join(str(error).split())[:200] or type(error).__name__
            raise GraphdepError(
                f"The saved component {place} is damaged ({cause}): restore the pipeline from a "
                "copy, or train it again."
            ) from error
        return self

    def _check_parts(self) -> None:
        if self._is_trained and len(param(self.model.layers[-1], "b")) != len(self.labels):
            raise ValueError("its cfg does not list the labels that its model has")

    def _learn(self, words: Words, examples: list[Example]) -> float:
        truths = self._truths(WordAlignment(words, examples))  # which may add classes
        scores, backprop = self.model.begin_update(words)
        loss, d_scores = row_loss(scores, truths)
        backprop(d_scores)
        return loss

    def rehearse(self, examples: Iterable[Example], **settings: Any) -> dict[str, float]:  # type: ignore[override]
        """The pipeline's own guesses add no labels."""
        self._is_rehearsing = True
        try:
            return super().rehearse(examples, **settings)
        finally:
            self._is_rehearsing = False

    def set_annotations(self, docs: Iterable[Doc], values: Hashes) -> None:
        """Fill in the tokens that have no value yet."""
        start = 0
        for doc in docs:
            if len(doc):
                own = doc.to_array(self.attribute)
                merged = np.where(own, own, values[start : start + len(doc)])
                write_columns(doc, [self.attribute], merged)
            start += len(doc)


@Language.factory(
    "graphdep_morphologizer",
    assigns=["token.morph"],
    default_config={"model": DEFAULT_MODEL, "scorer": {"@scorers": "graphdep.MorphScorer.v1"}},
    default_score_weights={"morph_acc": 0.2},
)
class FeatureTagger(_OnWords, Morphologizer):
    """Chooses among the feature sets seen with the word's UPOS, and never sets that."""

    attribute = MORPH
    _listed: tuple[dict[str, str], list[str], Hashes] | None = None

    def __init__(self, nlp: Language, name: str, model: Model, scorer: Callable | None) -> None:
        Morphologizer.__init__(self, nlp.vocab, model, name, overwrite=False, scorer=scorer)
        self._nlp = nlp

    def add_label(self, label: str) -> int:
        """A label is a set of features with its UPOS, as in `Number=Sing|POS=NOUN`."""
        if not isinstance(label, str):
            raise GraphdepError(f"A label of '{self.name}' must be a string, not {label!r}.")
        features = Morphology.feats_to_dict(label)
        upos, normalise = features.pop("POS", ""), self.vocab.morphology.normalize_features
        if upos not in UPOS_IDS:
            raise GraphdepError(f"'{upos}' in '{label}' is no universal tag.")
        label = normalise({**features, "POS": upos} if upos else features)
        if label in self.cfg["labels_morph"]:
            return 0
        self.cfg["labels_morph"][label] = normalise(features)
        self.cfg["labels_pos"][label] = int(UPOS_IDS[upos])
        if self._is_trained:
            resize_output(self.model, len(self.cfg["labels_morph"]))
        return 1

    def _classes(self) -> tuple[list[str], Hashes]:
        """Each class's features and UPOS, worked out again when the labels have changed."""
        labels = self.cfg["labels_morph"]
        if (
            self._listed is None
            or self._listed[0] is not labels
            or len(self._listed[1]) != len(labels)
        ):
            upos = np.array([*map(self.cfg["labels_pos"].__getitem__, labels)], np.uint64)
            self._listed = labels, list(labels.values()), upos
        return self._listed[1:]

    def _truths(self, alignment: WordAlignment) -> Flags:
        gold, own = alignment.columns([POS, MORPH]), alignment.words.columns([POS])[:, 0]
        tags, names = np.where(gold[:, 0], gold[:, 0], own), alignment.strings(gold[:, 1])
        firsts, inverse = distinct(mix(tags, gold[:, 1]))
        pairs = [(int(tags[word]), names[word]) for word in firsts.tolist()]
        if not self._is_rehearsing:
            for (upos, features), known in sorted(zip(pairs, self._matching(pairs).any(axis=1))):
                if features and not known:
                    items = [features] * (features != "_") + [f"POS={UPOS_NAMES[upos]}"] * (
                        upos != 0
                    )
                    self.add_label("|".join(items))
        return self._matching(pairs)[inverse]

    def _matching(self, pairs: list[tuple[int, str]]) -> Flags:
        """(pairs, classes): those with the pair's features, and with its UPOS if it has one."""
        names, upos = self._classes()
        keys = np.array([hash(name or "_") for name in names])
        tags = np.array([tag for tag, _ in pairs], np.uint64)[:, None]
        same = np.array([hash(name) for _, name in pairs])[:, None] == keys
        return same & ((tags == upos) | (tags == 0))

    def predict(self, docs: Iterable[Doc]) -> Hashes:
        self._require_trained()
        words = Words(docs)
        values = np.zeros(words.token_starts[-1], np.uint64)
        if len(words):
            names, upos = self._classes()
            tags = words.columns([POS])
            firsts, rows = distinct(tags[:, 0])
            scores = self.model.predict(words)
            scores += (np.float32(1e3) * (tags[firsts] == upos))[rows]
            best = scores.argmax(axis=1)
            firsts, rows = distinct(best)
            add = words.docs[0].vocab.morphology.add
            keys = np.array([add(names[index]) for index in best[firsts].tolist()], np.uint64)
            if words.has_spaces:
                values[:] = add("")
            values[words.tokens] = keys[rows]
        return values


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
class Lemmatizer(_OnWords, EditTreeLemmatizer):
    """Applies the first of the `top_k` edit trees that fits the form, or else keeps the form."""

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
        self._nlp = nlp
        self._early_pairs: list[tuple[str, str]] = []

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        labels: dict | None = None,
    ) -> None:
        validate_get_examples(get_examples, "Lemmatizer.initialize")
        examples = list(get_examples())
        self._start_labels(labels)
        if labels is None:
            self._labels_from_data(lambda: examples)
        for pair in self._early_pairs:
            self._pair2label(*pair, add_label=True)
        if not self.labels:
            raise GraphdepError(f"The training data has no lemmas for '{self.name}': remove it.")
        sample = [eg.predicted for eg in examples[:10]]
        self.model.initialize(X=sample, Y=[np.zeros((1, len(self.labels)), np.float32)])

    def _start_labels(self, labels: dict | None) -> None:
        self.tree2label = {}
        try:
            self._add_labels({"trees": [], "labels": []} if labels is None else labels)
            self._check_trees()
        except (ValueError, TypeError):
            raise GraphdepError(
                f"The labels of '{self.name}' must be its label_data, which has trees and labels: "
                "write them with `spacy init labels`."
            ) from None

    def _load(self, load: Callable, source: Any, exclude: list[str], place: str) -> Any:
        if "trees" not in exclude:
            self.trees.from_json([])  # spaCy appends to those that it has
        return super()._load(load, source, exclude, place)

    def _check_parts(self) -> None:
        super()._check_parts()
        self._check_trees()

    def _check_trees(self) -> None:
        if max(self.labels, default=-1) >= len(self.trees):
            raise ValueError("its file 'trees' is missing or cut short")
        self.tree2label = {tree: index for index, tree in enumerate(self.labels)}

    def add_label(self, label: Sequence[str]) -> int:  # type: ignore[override]
        """A label is a (form, lemma) pair, which stands for its edit tree."""
        before = len(self.labels)
        self._pair2label(*(pair := checked_pair(label, self.name)), add_label=True)
        if self._is_trained:
            resize_output(self.model, len(self.labels))
        else:
            self._early_pairs.append(pair)
        return len(self.labels) - before

    def _truths(self, alignment: WordAlignment) -> Flags:
        forms, types = alignment.words.types
        lemmas = alignment.columns([LEMMA])[:, 0]
        names = alignment.strings(lemmas)
        firsts, inverse = distinct(mix(types, lemmas))
        # Training leaves rare trees out on purpose.
        is_tuning = self._before_tuning is not None and not self._is_rehearsing
        truths = [
            self._pair2label(forms[types[i]], plain_form(names[i]), is_tuning) if names[i] else None
            for i in firsts.tolist()
        ]
        resize_output(self.model, len(self.labels))
        classes = np.array([-1 if truth is None else truth for truth in truths])
        return classes[inverse, None] == np.arange(len(self.labels))

    def predict(self, docs: Iterable[Doc]) -> Hashes:  # type: ignore[override]
        self._require_trained()
        words = Words(docs)
        values = words.token_columns([ORTH])[:, 0]
        if not len(words):
            return values
        forms, types = words.types
        scores, trees = self.model.predict(words), self.cfg["labels"]
        add = words.docs[0].vocab.strings.add
        pending = np.arange(len(words))
        for attempt in range(self.top_k + 1):
            choices = scores.argmax(axis=1)
            firsts, inverse = distinct(mix(types[pending], choices))
            lemmas = [
                self.trees.apply(trees[choice], forms[form])
                if attempt < self.top_k
                else forms[form]
                for form, choice in zip(types[pending[firsts]].tolist(), choices[firsts].tolist())
            ]
            keys = np.array([add(lemma) if lemma else 0 for lemma in lemmas], np.uint64)[inverse]
            values[words.tokens[pending]] = keys
            failed = keys == 0
            if not np.count_nonzero(failed):
                break
            pending, scores = pending[failed], scores[failed]
            scores[np.arange(len(scores)), choices[failed]] = -np.inf
        return values
