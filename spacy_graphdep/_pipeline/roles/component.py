"""`graphdep_srl`: the arguments of each predicate, with their roles and spans."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import repeat
from pathlib import Path
from typing import NamedTuple

import numpy as np
from spacy.language import Language
from spacy.strings import get_string_id, hash_string  # type: ignore[attr-defined]
from spacy.tokens import Doc
from spacy.training import Example, validate_get_examples
from thinc.api import Config, Model

from ..._annotations.frame_columns import (
    NO_PREDICATES,
    ArgumentColumns,
    frame_keys,
    joined_arguments,
    read_predicates,
)
from ..._annotations.frames import FRAMES_KEY, FrameRecord, has_frames
from ..._annotations.storage import store_keys
from ..._arrays import Flags, Floats, Hashes, Ints
from ..._decoders.assignment import METHODS, assign_roles
from ..._errors import GraphdepError, require_choice
from ..._formats.rolesets import read_rolesets
from ..._models.losses import row_loss
from ..._models.numerics.blas import one_thread
from ..._models.numerics.kernels import softmax
from ..._models.params import resize_output
from ..._models.words import Words, hashes_of
from ..._packing import pick
from ..alignment import WordAlignment
from ..component import Component, own_encoder
from ..framing.gold import GoldFrames
from ..framing.tree_labels import TreeReader
from ..syntax import TREE_COLUMNS, Syntax
from .edges import SpanEdges, SpanSearch
from .gold_spans import gold_spans, with_heads_in_tree
from .model import add_span_scorer, remove_added_layers, role_tagger, span_scorer
from .pairs import RolePairs
from .role_rows import granted_rows, rival_rows
from .scoring import RoleScoring
from .tagger import Readings, TaggedScoring

# A role that is repeated in a smaller share of the frames that have it counts as no-duplicate.
DUPLICATE_SHARE = 0.02
PREDICATES_AT_ONCE = 500  # bounds the memory that a long Doc takes
_ENDS = np.array([0, 1], np.int32)  # a span's end is one past its last word
_NUMBERED_ROLE = re.compile(r"(?:[RC]-)?A(?:RG)?([0-9])", re.IGNORECASE)

DEFAULT_MODEL = f"""
[model]
@architectures = "graphdep.DenseRoles.v1"
width = 128
rows = 12000
{own_encoder("model.tok2vec")}
"""


class _Chosen(NamedTuple):
    """The arguments of some predicates, by predicate and then in text order."""

    frames: Ints  # each one's predicate, among those
    table: Ints  # as `SpanSearch.tree_spans` gives it
    roles: list[str]
    role_hashes: Hashes
    probs: Floats


class _Roleset(NamedTuple):
    """What the frame files say of a sense."""

    sense: int  # the hashes of its name, and of its roles' numbers and functions
    signature: int
    descriptions: dict[str, str]  # by role


@lru_cache(maxsize=8)
def _flags(roles: tuple[str, ...], chosen: tuple[str, ...]) -> Flags:
    return np.array([role in chosen for role in roles])


@Language.factory(
    "graphdep_srl",
    requires=["token.head", "token.dep", "token._.frame"],
    assigns=["doc.spans", "doc._.frames"],
    default_config={
        "model": Config().from_str(DEFAULT_MODEL)["model"],
        "inference": "ilp",
        "threshold": 0.3,
        "no_duplicates": None,
        "trees": "gold",
        "max_up": 4,
        "max_down": 2,
        "skip_labels": ["punct"],
        "scorer": {"@scorers": "graphdep.RoleScorer.v1"},
    },
    default_score_weights={
        "srl_f": 1.0,
        "srl_p": None,
        "srl_r": None,
        "srl_span_f": 0.0,
        "srl_span_p": None,
        "srl_span_r": None,
    },
)
class RoleLabeller(TreeReader, Component):
    """Scores each role for the words near a predicate in the tree, then solves the constraints.

    Once gold spans have taught it, it also scores the two edges of each argument's span.
    """

    def __init__(
        self,
        nlp: Language,
        name: str,
        model: Model,
        inference: str,
        threshold: float,
        no_duplicates: list[str] | None,
        trees: str,
        max_up: int,
        max_down: int,
        skip_labels: list[str],
        scorer: Callable | None,
    ) -> None:
        require_choice("inference", inference, METHODS)
        require_choice("trees", trees, ("gold", "predicted"))
        if not 0 <= threshold <= 1:
            raise GraphdepError(f"threshold must be from 0 to 1, not {threshold}.")
        if max_up < 0 or max_down < 0:
            raise GraphdepError("max_up and max_down must not be negative.")
        super().__init__(nlp, model, name, scorer)
        self.inference, self.threshold, self.no_duplicates = inference, threshold, no_duplicates
        self.trees, self.max_up, self.max_down = trees, max_up, max_down
        self.skip_labels = skip_labels

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        labels: Sequence[str] | None = None,
        frames: str | Path | None = None,
    ) -> None:
        """`frames` is a folder or archive of PropBank frame files."""
        validate_get_examples(get_examples, "RoleLabeller.initialize")
        examples = list(get_examples())
        words = Words(eg.predicted for eg in examples)
        having: Counter[str] = Counter()
        repeating: Counter[str] = Counter()
        gold = GoldFrames(WordAlignment(words, examples))
        for frame in gold.frames:
            roles = Counter(argument.role for argument in frame.arguments)
            having.update(roles.keys())
            repeating.update(role for role, count in roles.items() if count > 1)
        self.cfg["labels"] = sorted({*having, *self._initial_labels(labels)})
        self._note_tree_labels(Words(eg.reference for eg in examples))
        self.cfg["no_duplicates"] = [
            role for role in sorted(having) if repeating[role] < DUPLICATE_SHARE * having[role]
        ]
        rolesets = read_rolesets(frames) if frames else []
        self._tables = {"roles": {roleset.sense: roleset.roles for roleset in rolesets}}
        self._restore()
        remove_added_layers(self.model)
        self.model.initialize(X=Words(words.docs[:10]), Y=len(self.labels) + 1)
        if gold.has_spans:
            add_span_scorer(self.model)

    def _add_labels(self, labels: Sequence[str]) -> None:
        self.cfg["labels"] = [*self.labels, *labels]
        self._restore()
        resize_output(self.model, len(self.labels) + 1)

    def _restore(self) -> None:
        # Column 0 is for no role.
        self._columns = {role: column for column, role in enumerate(self.labels, 1)}
        self._role_hashes = np.insert(hashes_of(self.labels), 0, 0)
        self._rolesets: dict[str, _Roleset] = {}
        self._numbers = {r: m[1] for r in self.labels if (m := _NUMBERED_ROLE.match(r))}
        if self.labels and (unknown := set(self.no_duplicates or ()) - set(self.labels)):
            raise GraphdepError(
                f"no_duplicates names {', '.join(sorted(unknown))}, but the roles of "
                f"'{self.name}' are {', '.join(self.labels)}."
            )

    def _roleset(self, sense: str) -> _Roleset:
        if found := self._rolesets.get(sense):
            return found
        roles = self._tables["roles"].get(sense, {})
        signature = " ".join(number + function for number, (_, function) in roles.items())
        descriptions = {role: roles[n][0] for role, n in self._numbers.items() if n in roles}
        found = _Roleset(hash_string(sense), hash_string(signature), descriptions)
        if roles:  # guessed senses are without number
            self._rolesets[sense] = found
        return found

    def _pairs(self, syntax: Syntax, predicates: list[int] | Ints, senses: list[str]) -> RolePairs:
        hashes = np.array([self._roleset(sense)[:2] for sense in senses], np.uint64).reshape(-1, 2)
        return RolePairs(
            syntax,
            np.asarray(predicates, np.int32),
            {"sense": hashes[:, 0], "signature": hashes[:, 1]},
            self.max_up,
            self.max_down,
            list(map(get_string_id, self.skip_labels)),
        )

    def predict(self, docs: Iterable[Doc]) -> list[str]:
        """Each Doc's layer of frames."""
        self._require_trained()
        words = Words(docs, TREE_COLUMNS)
        if not len(words):
            return frame_keys(words, NO_PREDICATES)
        syntax = Syntax(self._nlp, self.name, words)
        tree = syntax.tree
        self._warn_of_foreign_labels(syntax)
        if any(len(doc) and not has_frames(doc) for doc in words.docs):
            raise GraphdepError(
                f"'{self.name}' needs predicates, and the Doc has none marked: put "
                "graphdep_predicates before it, or mark them with spacy_graphdep.set_frames()."
            )
        predicates = read_predicates(words)
        # Whitespace that was marked as a predicate gets no arguments.
        frames = words.is_word.take(predicates.tokens).nonzero()[0].astype(np.int32)
        if not len(frames):
            return frame_keys(words, predicates)
        origins = words.tokens.searchsorted(predicates.tokens).astype(np.int32)
        search, parts = SpanSearch(syntax, words.strings(tree.labels)), []
        with one_thread():
            scoring, _ = self.model(syntax, False)
            if (tagger := role_tagger(self.model)) is not None:
                scoring = TaggedScoring(scoring, tagger, scoring.X[:])
            for first in range(0, len(frames), PREDICATES_AT_ONCE):
                some = frames[first : first + PREDICATES_AT_ONCE]
                senses = pick(predicates.senses, some)
                pairs = self._pairs(syntax, origins.take(some), senses)
                found = self._arguments(scoring, search, pairs, senses)
                parts.append(found._replace(frames=some.take(found.frames)))
        return frame_keys(words, predicates, joined_arguments(parts))

    def _choose(self, search: SpanSearch, pairs: RolePairs, scores: Floats) -> _Chosen:
        unique = self.cfg["no_duplicates"] if self.no_duplicates is None else self.no_duplicates
        roles = ["", *self.cfg["labels"]]
        # Whatever the method, a word whose likeliest label is "no role" keeps that.
        rivals, starts, rival_scores = rival_rows(np.ascontiguousarray(scores), pairs.starts)
        probs, is_unique = softmax(rival_scores), _flags(tuple(roles), tuple(unique))
        columns: Ints = assign_roles(probs, starts, is_unique, self.threshold, self.inference)
        rows, columns, chances = granted_rows(rivals, columns, probs)
        return _Chosen(
            pairs.frames.take(rows),
            search.tree_spans(pairs.origins.take(rows), pairs.arguments.take(rows)),
            pick(roles, columns),
            self._role_hashes.take(columns),
            chances,
        )

    def _arguments(
        self, scoring: RoleScoring, search: SpanSearch, pairs: RolePairs, senses: list[str]
    ) -> ArgumentColumns:
        chosen = self._choose(search, pairs, scoring.roles(pairs)[0])
        spans, scorer = chosen.table[:, 2:], span_scorer(self.model)
        if scorer is not None and chosen.roles:
            edges = SpanEdges(search, chosen.table, chosen.role_hashes)
            spans = edges.best(scoring.spans(scorer, edges)[0])
        words, heads = search.syntax.words, chosen.table[:, 1]
        if words.has_spaces:
            heads, spans = words.tokens[heads], words.tokens[spans - _ENDS] + _ENDS
        described = pick([self._roleset(sense).descriptions for sense in senses], chosen.frames)
        return ArgumentColumns(
            chosen.frames,
            chosen.roles,
            heads,
            spans,
            chosen.probs,
            list(map(dict.get, described, chosen.roles, repeat(""))),
            are_filled=scorer is None,
        )

    def set_annotations(self, docs: Iterable[Doc], frames: list[str]) -> None:
        store_keys(docs, FRAMES_KEY, frames)

    def _learn(self, words: Words, examples: list[Example]) -> float:
        alignment = WordAlignment(words, examples)
        annotated = GoldFrames(alignment)
        gold = annotated.frames
        self._add_unknown(argument.role for frame in gold for argument in frame.arguments)
        syntax = Syntax(self._nlp, self.name, words, alignment if self.trees == "gold" else None)
        if self.trees == "predicted":
            self._note_tree_labels(words)
        if annotated.has_spans:
            add_span_scorer(self.model)
            labels = (alignment if self.trees == "gold" else words).strings(syntax.tree.labels)
            gold = with_heads_in_tree(gold, alignment, syntax, labels)
        pairs = self._pairs(syntax, [f.predicate for f in gold], [f.sense for f in gold])
        scoring, finish = self.model.begin_update(syntax)
        role_scores, backprop = scoring.roles(pairs)

        allowed = np.zeros(role_scores.shape, bool)
        allowed[:, 0] = alignment.aligned[pairs.arguments]
        truths = np.array(
            [
                (index, head, self._columns[role])
                for index, frame in enumerate(gold)
                for role, head, *_ in frame.arguments
            ],
            np.int64,
        ).reshape(-1, 3)
        rows = pairs.find(truths[:, 0], truths[:, 1])
        allowed[rows[rows >= 0], truths[rows >= 0, 2]] = True
        allowed[rows[rows >= 0], 0] = False
        loss, d_scores = row_loss(role_scores, allowed)
        backprop(d_scores)
        scorer = span_scorer(self.model) if annotated.has_spans else None
        if scorer is not None and (
            lesson := self._span_lesson(SpanSearch(syntax, labels), pairs, role_scores, gold)
        ):
            edges, spans = lesson
            edge_scores, backprop = scoring.spans(scorer, edges)
            span_loss, d_scores = edges.loss(edge_scores, spans)
            backprop(d_scores)
            loss += span_loss
        if gold and (tagger := role_tagger(self.model)) is not None:
            readings = Readings.of(pairs)
            tags, backprop = tagger.begin_update((scoring.X[:], readings))
            tag_loss, d_tags = readings.loss(tags, gold, self._columns)
            backprop(d_tags)
            loss += tag_loss
        finish(None)
        return loss

    def _span_lesson(
        self, search: SpanSearch, pairs: RolePairs, scores: Floats, gold: list[FrameRecord]
    ) -> tuple[SpanEdges, Ints] | None:
        """The candidates of the arguments that `scores` choose, if any, and their gold spans.

        The gold arguments would hide what a missed or a false neighbour does to a span.
        """
        chosen = self._choose(search, pairs, scores)
        frames = [gold[frame] for frame in chosen.frames.tolist()]
        spans = gold_spans(frames, chosen.table[:, 1].tolist(), chosen.roles)
        if not (spans >= 0).any():
            return None
        return SpanEdges(search, chosen.table, chosen.role_hashes), spans
