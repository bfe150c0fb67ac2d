"""spaCy's morphologizer and edit-tree lemmatizer, run on arrays and on plain forms.

Their labels, training data and files are spaCy's. Its own versions loop over tokens in Python,
give "n’t" another lemma than "n't", and may choose features that contradict the parser's tag.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterable

import numpy as np
from spacy.attrs import LEMMA, MORPH, ORTH, POS
from spacy.language import Language
from spacy.morphology import Morphology
from spacy.parts_of_speech import IDS as UPOS_IDS
from spacy.parts_of_speech import NAMES as UPOS_NAMES
from spacy.pipeline import EditTreeLemmatizer, Morphologizer
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import Config, Model

from ..._arrays import Hashes, Ints
from ..._errors import GraphdepError
from ..._models.losses import class_loss
from ..._models.params import resize_output
from ..._models.words import Words, plain_form, write_columns
from ..._packing import distinct, mix
from ..alignment import WordAlignment
from ..component import WordLearner, own_encoder, untrained

DEFAULT_MODEL = Config().from_str(f"""
[model]
@architectures = "graphdep.WordClassifier.v1"
rank = 96
{own_encoder("model.tok2vec")}
""")["model"]


class _OnWords(WordLearner):
    """Training and annotation for a component that gives each word one class."""

    attribute: int

    @abstractmethod
    def _truths(self, alignment: WordAlignment) -> Ints:
        """Each word's class, or -1."""

    def _require_trained(self) -> None:
        if not self.model.layers[-1].has_param("W"):
            raise untrained(self.name)

    def _learn(self, words: Words, examples: list[Example]) -> float:
        truths = self._truths(WordAlignment(words, examples))  # which may add classes
        scores, backprop = self.model.begin_update(words)
        loss, d_scores = class_loss(scores, truths)
        backprop(d_scores)
        return loss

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
        if self.model.layers[-1].has_param("W"):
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

    def _indices(self) -> dict[tuple[int, str], int]:
        return {
            (self.cfg["labels_pos"][label], features or "_"): index
            for index, (label, features) in enumerate(self.cfg["labels_morph"].items())
        }

    def _truths(self, alignment: WordAlignment) -> Ints:
        gold = alignment.columns([POS, MORPH])
        pairs = list(zip(gold[:, 0].tolist(), alignment.strings(gold[:, 1])))
        for upos, features in sorted(set(pairs).difference(self._indices())):
            if features:
                items = [features] * (features != "_") + [f"POS={UPOS_NAMES[upos]}"] * (upos != 0)
                self.add_label("|".join(items))
        classes = self._indices()
        return np.array([classes.get(pair, -1) for pair in pairs], np.int32)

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

    def _truths(self, alignment: WordAlignment) -> Ints:
        forms, types = alignment.words.types
        classes = {tree: index for index, tree in enumerate(self.cfg["labels"])}
        lemmas = alignment.columns([LEMMA])[:, 0]
        names = alignment.strings(lemmas)
        firsts, inverse = distinct(mix(types, lemmas))
        truths = [
            classes.get(self.trees.add(forms[types[i]], plain_form(names[i])), -1)
            if names[i]
            else -1
            for i in firsts.tolist()
        ]
        return np.array(truths, np.int32)[inverse]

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
