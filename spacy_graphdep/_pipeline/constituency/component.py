"""`graphdep_constituency`: constituency trees, by shift-reduce beam search (zhu2013)."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np
from spacy.attrs import POS, SENT_START, TAG
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example, validate_get_examples
from thinc.api import Config, Model

from ..._annotations.brackets import TOP
from ..._annotations.constituents import CONSTITUENTS_KEY
from ..._annotations.heads import choose_head_rules
from ..._annotations.storage import layer_keys, store_keys
from ..._arrays import Floats, Ints
from ..._decoders.transitions import (
    LEFT,
    RIGHT,
    UNARY,
    Action,
    Derivations,
    TransitionSystem,
    longest_unary_chain,
)
from ..._errors import GraphdepError, require_choice
from ..._features.lexicon import Lexicon
from ..._models.losses import class_loss
from ..._models.numerics.blas import one_thread
from ..._models.params import resize_output
from ..._models.words import Words
from ..._packing import columns_of
from ..alignment import WordAlignment
from ..component import Component, own_encoder
from ..parser.sentences import cut_into_pieces, find_sentences
from ..syntax import TREE_COLUMNS, Syntax
from .oracle import gold_actions
from .pieces import runs_of, tree_keys, weak_points
from .scoring import ActionScoring, PhraseBatch
from .stack_atoms import StackAtoms

DEFAULT_MODEL = f"""
[model]
@architectures = "graphdep.DenseActions.v1"
width = 128
rows = 4000
{own_encoder("model.tok2vec")}
"""


def _actions_for(labels: Iterable[str]) -> set[Action]:
    """Every way to build a phrase of each label."""
    ways = [
        (UNARY, False),
        *((side, temporary) for side in (LEFT, RIGHT) for temporary in (False, True)),
    ]
    return {Action(kind, label, temporary) for label in labels for kind, temporary in ways}


@Language.factory(
    "graphdep_constituency",
    assigns=["doc.spans", "span._.constituency"],
    default_config={
        "model": Config().from_str(DEFAULT_MODEL)["model"],
        "beam": 4,
        "beam_density": 0.002,
        "loss": "local",
        "trees": "gold",
        "head_rules": None,
        "max_length": 200,
        "scorer": {"@scorers": "graphdep.BracketScorer.v1"},
    },
    default_score_weights={"bracket_f": 1.0, "bracket_p": None, "bracket_r": None},
)
class ConstituencyParser(Component):
    """Gives each sentence a tree. Where none are set, each paragraph is a sentence."""

    def __init__(
        self,
        nlp: Language,
        name: str,
        model: Model,
        beam: int,
        beam_density: float,
        loss: str,
        trees: str,
        head_rules: str | None,
        max_length: int,
        scorer: Callable | None,
    ) -> None:
        require_choice("loss", loss, ("local", "early", "max-violation"))
        require_choice("trees", trees, ("gold", "predicted"))
        if beam < 1:
            raise GraphdepError(f"beam must be at least 1, not {beam}.")
        if not 0 <= beam_density <= 1:
            raise GraphdepError(f"beam_density must be from 0 to 1, not {beam_density}.")
        if max_length < 4:
            raise GraphdepError(f"max_length must be at least 4, not {max_length}.")
        super().__init__(nlp, model, name, scorer)
        self.beam, self.beam_density, self.loss, self.trees = beam, beam_density, loss, trees
        self.head_rules, self.max_length = head_rules, max_length
        model.attrs["lexicon"] = Lexicon()

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        labels: dict[str, Any] | Sequence[str] | None = None,
        lexicon: str | Path | None = None,
    ) -> None:
        """`lexicon` is a file from `graphdep lexicon`."""
        validate_get_examples(get_examples, "ConstituencyParser.initialize")
        examples = list(get_examples())
        words = Words(eg.predicted for eg in examples)
        _, trees = self._gold_actions(WordAlignment(Words(eg.reference for eg in examples)))
        # Whatever the trees were, two items can be joined.
        actions = {action for tree in trees for action in tree} | {Action(LEFT, TOP)}
        given: dict[str, Any] = labels if isinstance(labels, dict) else {"labels": labels}
        actions.update(Action(*action) for action in given.get("actions", ()))
        new = set(self._initial_labels(given.get("labels"))) - {action.label for action in actions}
        actions.update(_actions_for(new))
        longest = max(map(longest_unary_chain, trees), default=0)
        self.cfg.update(
            labels=sorted({action.label for action in actions} - {"", TOP}),
            actions=[list(action) for action in sorted(actions)],
            later_actions=[],
            max_unaries=max(longest, given.get("max_unaries", 0)),
            normalised=self.loss == "local",
        )
        self._restore()
        self.model.attrs["lexicon"] = Lexicon.from_disk(lexicon) if lexicon else Lexicon()
        self.model.initialize(X=Words(words.docs[:10]), Y=len(self._system.actions))

    @property
    def label_data(self) -> dict[str, Any]:
        if "labels" not in self.cfg:
            return {"labels": []}
        actions = sorted(map(list, self._system.actions))
        return {
            "labels": sorted(self.labels),
            "actions": actions,
            "max_unaries": self.cfg["max_unaries"],
        }

    def _add_labels(self, labels: Sequence[str]) -> None:
        self._add_actions(_actions_for(labels), 0)

    def _add_actions(self, actions: set[Action], unary_chain: int) -> None:
        if new := sorted(actions.difference(self._system.actions)):
            self.cfg["later_actions"] = [*self.cfg.get("later_actions", ()), list(map(list, new))]
            self.cfg["labels"] = sorted({*self.labels, *(action.label for action in new)} - {TOP})
        if new or unary_chain > self.cfg["max_unaries"]:
            self.cfg["max_unaries"] = max(unary_chain, self.cfg["max_unaries"])
            self._restore()
            resize_output(self.model, len(self._system.actions))

    def _restore(self) -> None:
        later = self.cfg.get("later_actions", ())
        self._system = TransitionSystem(self.cfg["actions"], self.cfg["max_unaries"], later)
        self._intern([TOP, *self.labels])

    @property
    def _gap(self) -> float:
        return -math.log(self.beam_density) if self.beam_density else math.inf

    def _follows_a_tagger(self) -> bool:
        before = takewhile(self.name.__ne__, self._nlp.component_names)
        assigned = {each for name in before for each in self._nlp.get_pipe_meta(name).assigns}
        return not assigned.isdisjoint({"token.tag", "token.pos"})

    def _gold_actions(self, alignment: WordAlignment) -> tuple[Ints, list[list[Action]]]:
        return gold_actions(alignment, choose_head_rules(self.head_rules, self._nlp.lang))

    def _batch(
        self, words: Words, starts: Ints, gold: WordAlignment | None, is_train: bool
    ) -> PhraseBatch:
        """The words with their tags and dependencies: those of `gold`, or else their own."""
        keys = words.lower_keys
        # Gold tags would mislead a model that will be given none.
        tagged = gold if gold and self._follows_a_tagger() else words
        xpos, upos = tagged.column(TAG), tagged.column(POS)
        lexicon: Lexicon = self.model.attrs["lexicon"]
        own_counts = {}
        for start, end in zip(starts.tolist(), starts[1:].tolist()) if lexicon and is_train else ():
            if (counts := lexicon.counts_without(keys[start:end])) is not lexicon.counts:
                own_counts[start] = counts
        atoms = StackAtoms(
            keys,
            np.where(xpos, xpos, upos),
            starts,
            lambda: Syntax(self._nlp, self.name, words, gold).tree,
            lexicon.counts if lexicon else None,
            own_counts,
        )
        return PhraseBatch(words, atoms)

    def predict(self, docs: Iterable[Doc]) -> list[str]:
        """Each Doc's layer of trees."""
        self._require_trained()
        words = Words(docs, [*TREE_COLUMNS, SENT_START])
        if not len(words):
            return layer_keys(words, CONSTITUENTS_KEY, words.tokens, words.tokens, [])
        sentences = find_sentences(words)
        pieces = sentences
        if len(words) > self.max_length and np.diff(sentences).max() > self.max_length:
            pieces = cut_into_pieces(sentences, weak_points(words), self.max_length)
        with one_thread():
            scoring, _ = self.model(self._batch(words, pieces, None, False), False)
            phrases = [
                self._system.parse(
                    columns_of(run[:-1], run[1:]),
                    scoring.within(run[0], run[-1]),
                    self.beam,
                    gap=self._gap,
                    normalise=self.cfg["normalised"],
                )[0]
                for run in runs_of(pieces)
            ]
        return tree_keys(words, sentences, np.concatenate(phrases), self._system.labels)

    def set_annotations(self, docs: Iterable[Doc], trees: list[str]) -> None:
        store_keys(docs, CONSTITUENTS_KEY, trees)

    def _learn(self, words: Words, examples: list[Example]) -> float:
        alignment = WordAlignment(words, examples)
        bounds, trees = self._gold_actions(alignment)
        longest = max(map(longest_unary_chain, trees), default=0)
        self._add_actions({action for tree in trees for action in tree}, longest)
        gold = self._system.derivations(bounds, trees)
        starts = np.union1d(gold.bounds, words.doc_starts).astype(np.int32)
        batch = self._batch(words, starts, alignment if self.trees == "gold" else None, True)
        scoring, finish = self.model.begin_update(batch)
        self.cfg["normalised"] = self.loss == "local"
        learn = self._learn_locally if self.loss == "local" else self._learn_globally
        loss = learn(scoring, gold) if len(gold.actions) else 0.0
        finish(None)
        return loss

    def _learn_locally(self, scoring: ActionScoring, gold: Derivations) -> float:
        states, legal = self._system.replay(gold)
        scores, backprop = scoring.actions(states)
        legal_scores: Floats = np.where(legal, scores, np.float32(-np.inf))
        loss, d_scores = class_loss(legal_scores, gold.actions)
        backprop(d_scores)
        return loss

    def _learn_globally(self, scoring: ActionScoring, gold: Derivations) -> float:
        loss, states, d_scores = self._system.global_loss(
            gold,
            lambda rows: scoring.actions(rows)[0],
            self.beam,
            early=self.loss == "early",
            gap=self._gap,
        )
        if len(states):
            scoring.actions(states)[1](d_scores)
        return loss
