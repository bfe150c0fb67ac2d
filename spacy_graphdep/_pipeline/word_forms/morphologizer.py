"""`graphdep_morphologizer`: morphological features that agree with the parser's tag."""

from collections.abc import Callable, Iterable

import numpy as np
from spacy.attrs import MORPH, POS
from spacy.language import Language
from spacy.morphology import Morphology
from spacy.parts_of_speech import IDS as UPOS_IDS
from spacy.parts_of_speech import NAMES as UPOS_NAMES
from spacy.pipeline import Morphologizer
from spacy.tokens import Doc
from thinc.api import Model

from ..._arrays import Flags, Hashes
from ..._errors import GraphdepError
from ..._models.dense.word_vectors import in_blocks
from ..._models.numerics.blas import one_thread
from ..._models.params import resize_output
from ..._models.words import Words
from ..._packing import distinct, mix, pick
from ..alignment import WordAlignment
from .choices import best_of_tag
from .dense import word_scorer
from .word_classifier import DEFAULT_MODEL, WordClassifier


@Language.factory(
    "graphdep_morphologizer",
    assigns=["token.morph"],
    default_config={"model": DEFAULT_MODEL, "scorer": {"@scorers": "graphdep.MorphScorer.v1"}},
    default_score_weights={"morph_acc": 0.2},
)
class FeatureTagger(WordClassifier, Morphologizer):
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
            for (upos, features), known in sorted(zip(pairs, map(np.any, self._matching(pairs)))):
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
        words = Words(docs, [POS, MORPH])
        if not len(words):
            return self._filling(words, np.zeros(len(words.is_word), np.uint64))
        best, (names, _) = self._best_classes(words), self._classes()
        firsts, rows = distinct(best)
        add = words.docs[0].vocab.morphology.add
        keys = np.array(list(map(add, pick(names, best.take(firsts)))), np.uint64)
        return self._filling(words, words.of_tokens(keys.take(rows), words.has_spaces and add("")))

    def _best_classes(self, words: Words) -> np.ndarray:
        tags, (_, class_tags) = words.column(POS), self._classes()
        with one_thread():
            score = word_scorer(self.model, words)
            return in_blocks(
                lambda block: best_of_tag(score(block), tags[block], class_tags), len(words)
            )
