"""`graphdep_predicates`: which words are predicates, and in which sense."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import repeat
from pathlib import Path

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example, validate_get_examples
from thinc.api import Config, Model

from ..._annotations.forests import is_streamed
from ..._annotations.frame_columns import (
    NO_PREDICATES,
    PredicateColumns,
    frame_keys,
    read_predicates,
)
from ..._annotations.frames import FRAMES_KEY
from ..._annotations.senses import has_borrowed_senses
from ..._annotations.storage import store_keys
from ..._errors import require_choice
from ..._formats.rolesets import read_rolesets
from ..._models.losses import binary_loss, hinge_loss, sigmoid
from ..._models.numerics.blas import one_thread
from ..._models.numerics.kernels import choice_loss
from ..._models.params import resize_output
from ..._models.words import Words
from ..alignment import WordAlignment
from ..component import Component, own_encoder
from ..framing.gold import GoldFrames
from ..framing.tree_labels import TreeReader
from ..syntax import TREE_COLUMNS, Syntax
from .context import Context
from .presuming import denies_none, open_tags, presumed_words
from .released import ReleasedInventory
from .senses import SenseInventory, learn_senses

PREDICATES_AT_ONCE = 2000  # bounds the memory that a long Doc's candidates take

DEFAULT_MODEL = f"""
[model]
@architectures = "graphdep.DensePredicates.v1"
width = 96
rows = 2000
templates = []
{own_encoder("model.tok2vec")}
"""


@Language.factory(
    "graphdep_predicates",
    assigns=["doc.spans", "doc._.frames", "token._.frame"],
    default_config={
        "model": Config().from_str(DEFAULT_MODEL)["model"],
        "identify": True,
        "trees": "gold",
        "sense_loss": "log",
        "scorer": {"@scorers": "graphdep.PredicateScorer.v1"},
    },
    default_score_weights={"predicate_f": 0.5, "sense_acc": 0.5},
)
class PredicateFinder(TreeReader, Component):
    """Chooses a predicate's sense among its lemma's in training and in the frame files."""

    def __init__(
        self,
        nlp: Language,
        name: str,
        model: Model,
        identify: bool,
        trees: str,
        sense_loss: str,
        scorer: Callable | None,
    ) -> None:
        require_choice("trees", trees, ("gold", "predicted"))
        require_choice("sense_loss", sense_loss, ("log", "hinge"))
        super().__init__(nlp, model, name, scorer)
        self.identify, self.trees, self.sense_loss = identify, trees, sense_loss

    @property
    def hide_labels(self) -> bool:
        return True

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        labels: Sequence[str] | None = None,
        frames: str | Path | None = None,
    ) -> None:
        """`frames` is a folder or archive of PropBank frame files."""
        validate_get_examples(get_examples, "PredicateFinder.initialize")
        examples = list(get_examples())
        gold = Words(eg.reference for eg in examples)
        annotated = GoldFrames(alignment := WordAlignment(gold))
        self.cfg["open_tags"] = open_tags(alignment, annotated) if denies_none(annotated) else None
        self.cfg["verbs_only"], found = annotated.verbs_only, annotated.frames
        context = Context(gold, np.array([frame.predicate for frame in found], np.int32))
        senses = annotated.senses
        rolesets = read_rolesets(frames) if frames else []
        self.cfg["borrowed_senses"] = has_borrowed_senses(gold.docs)
        if self.cfg["borrowed_senses"]:  # the aliases are that language's words too
            rolesets = [replace(roleset, aliases=[]) for roleset in rolesets]
        self._tables = learn_senses(context, senses, rolesets)
        seen = sorted(set(senses) - {""})
        self.cfg["labels"] = [*seen, *sorted(set(self._initial_labels(labels)) - set(seen))]
        self._note_tree_labels(gold)
        self._restore()
        self.model.initialize(X=Words(eg.predicted for eg in examples[:10]), Y=len(self.labels))

    def _add_labels(self, labels: Sequence[str]) -> None:
        self.cfg["labels"] = [*self.labels, *labels]
        self._restore()
        resize_output(self.model, len(self.labels))

    def _restore(self) -> None:
        self._sense_index = {sense: index for index, sense in enumerate(self.cfg["labels"])}
        inventory = SenseInventory if "seen" in self._tables else ReleasedInventory
        self._inventory = inventory(self._tables, self._sense_index)

    def predict(self, docs: Iterable[Doc]) -> list[str]:
        """Each Doc's layer of frames."""
        self._require_trained()
        words = Words(docs, TREE_COLUMNS)
        if not len(words):
            return frame_keys(words, NO_PREDICATES)
        with one_thread():
            syntax = Syntax(self._nlp, self.name, words)
            scoring, _ = self.model(syntax, False)
            if self.identify:
                probs = sigmoid(scoring.predicates()[0])
            else:
                probs = _marked(words).astype(np.float32)
            predicates = (probs > 0.5).nonzero()[0].astype(np.int32)
            context, chances = Context(words, predicates), probs.take(predicates)
            senses: list[str | None] = []
            for first in range(0, len(predicates), PREDICATES_AT_ONCE):
                rows = slice(first, first + PREDICATES_AT_ONCE)
                candidates = self._inventory.candidates(context, rows)
                scores, _ = scoring.senses(predicates[rows], candidates.labels)
                sense_probs = candidates.probabilities(scores)
                senses += candidates.senses(sense_probs.argmax(axis=1).tolist())
                chances[rows] *= np.maximum.reduce(sense_probs, axis=1)
        if syntax.tree_was_read:
            self._warn_of_foreign_labels(syntax)
        for row in [row for row, sense in enumerate(senses) if not sense]:
            lemma, form, pos = context.spellings[row]
            if not (self.identify and self._inventory.is_closed(pos)):
                guess = f"{'_'.join((lemma or form).split())}.01"
                senses[row] = "" if self.cfg.get("borrowed_senses") else guess
        names = [sense for sense in senses if sense is not None]
        if len(names) < len(senses):
            kept = [row for row, sense in enumerate(senses) if sense is not None]
            predicates, chances = predicates[kept], chances[kept]
        definitions = list(map(self._tables["definitions"].get, names, repeat("")))
        found = PredicateColumns(words.tokens.take(predicates), names, chances, definitions)
        return frame_keys(words, found)

    def set_annotations(self, docs: Iterable[Doc], frames: list[str]) -> None:
        store_keys(docs, FRAMES_KEY, frames)

    def _learn(self, words: Words, examples: list[Example]) -> float:
        alignment = WordAlignment(words, examples)
        gold = GoldFrames(alignment, self.cfg.get("verbs_only", False))
        if not gold.verbs_only:
            self.cfg["verbs_only"] = False
        syntax = Syntax(self._nlp, self.name, words, alignment if self.trees == "gold" else None)
        if self.trees == "predicted":
            self._note_tree_labels(words)
        scoring, finish = self.model.begin_update(syntax)

        predicates = np.array([frame.predicate for frame in gold.frames], np.int32)
        truths = np.where(gold.known, 0, -1).astype(np.int32)
        if (undecided := self.cfg.get("open_tags")) is not None and denies_none(gold):
            truths[presumed_words(alignment, gold, undecided)] = 0
        truths[predicates] = 1
        logits, backprop = scoring.predicates()
        loss, d_logits = binary_loss(logits, truths)
        backprop(d_logits)

        senses, defined = gold.senses, self._tables["definitions"]
        if defined and any(is_streamed(eg.reference) for eg in examples):
            # A teacher guesses a name for each word that it has no sense for.
            senses = [each * (each in defined or each in self._sense_index) for each in senses]
        context = Context(words, predicates, alignment, gold_tree=self.trees == "gold")
        self._add_unknown(filter(None, senses))
        self._inventory.offer(context, senses)
        candidates = self._inventory.candidates(context)
        scores, backprop = scoring.senses(predicates, candidates.labels)
        labels = np.array([self._sense_index.get(sense, -2) for sense in senses], int)
        sense_loss, d_scores = (hinge_loss if self.sense_loss == "hinge" else choice_loss)(
            np.ravel(candidates.trained_logits(scores)),
            np.arange(len(senses) + 1, dtype=np.int32) * scores.shape[1],
            np.ravel(candidates.labels == labels[:, None]),
        )
        backprop(d_scores.reshape(scores.shape))
        finish(None)
        return loss + sense_loss


def _marked(words: Words) -> np.ndarray:
    marked = np.zeros(words.token_starts[-1], bool)
    marked[read_predicates(words).tokens] = True
    return marked[words.tokens]
