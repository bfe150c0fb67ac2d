"""`graphdep_parser`: sentence boundaries, tags and dependency trees."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
from spacy.attrs import ORTH, POS, TAG
from spacy.language import Language
from spacy.parts_of_speech import IDS as UPOS_IDS
from spacy.tokens import Doc, Span
from spacy.training import Example, validate_get_examples
from spacy.util import registry
from thinc.api import Config, Model

from ..._annotations.chunks import install_chunker
from ..._annotations.confidence import HEAD_PROBS_KEY, head_prob_keys
from ..._annotations.storage import store_keys
from ..._arrays import Floats, Hashes, Ints
from ..._errors import GraphdepError
from ..._models.losses import binary_loss
from ..._models.numerics.blas import one_thread
from ..._models.params import resize_output
from ..._models.scoring import Scoring
from ..._models.words import Words
from ..alignment import WordAlignment
from ..component import Component, own_encoder
from . import sections
from .alternatives import Alternatives, Analysis
from .calibration import fit_temperature
from .given import keep_given
from .gold import Forest, read_annotations
from .hints.guide import texts_of
from .hints.sources import load_hints
from .initialization import LabelData, prepare, unknown_labels
from .inventory import ROOT, Inventory
from .labels import learn_labels
from .reparsing import Memo, run_encoders, sentence_marks
from .search import Search
from .sections import Copier, Sections
from .sentences import SENTENCE_COLUMNS, cut_into_pieces, find_sentences
from .settings import Settings
from .sum_scorer import build_sum_scorer
from .trees import (
    COLUMNS,
    SPACE_LABEL,
    SPACE_TAG,
    finish_trees,
    head_probabilities,
    token_table,
    write_table,
)
from .unique_labels import learn_groups

_READ = [*COLUMNS, *SENTENCE_COLUMNS]

DEFAULT_MODEL = f"""
[model]
@architectures = "graphdep.DenseScorer.v1"
arc_width = 128
label_width = 64
rank = 32
{own_encoder("model.tok2vec")}
"""


@Language.factory(
    "graphdep_parser",
    assigns=[
        "token.tag",
        "token.pos",
        "token.head",
        "token.dep",
        "token.is_sent_start",
        "doc.sents",
    ],
    default_config={
        "model": Config().from_str(DEFAULT_MODEL)["model"],
        "hints": None,
        **asdict(Settings()),
        "scorer": {"@scorers": "graphdep.ParserScorer.v1"},
    },
    default_score_weights={
        "tag_acc": 0.1,
        "pos_acc": 0.1,
        "dep_uas": 0.3,
        "dep_las": 0.5,
        "dep_las_per_type": None,
        "sents_p": None,
        "sents_r": None,
        "sents_f": 0.0,
    },
)
def make_parser(
    nlp: Language,
    name: str,
    model: Model,
    hints: Model | None,
    order: str,
    tagging: str,
    projectivity: str,
    loss: str,
    margin: float,
    tag_ratio: float,
    max_tags: int,
    head_ratio: float,
    max_heads: int,
    training_ratio_factor: float,
    label_k1: int,
    label_k2: int,
    relabel: bool,
    boundary_threshold: float,
    max_length: int,
    keep_trees: bool,
    annotate_updates: bool,
    unique_labels: bool,
    scorer: Callable | None,
) -> "Parser":  # noqa: UP037 - spaCy reads this before the class exists
    arguments = locals()
    settings = Settings(**{setting: arguments[setting] for setting in asdict(Settings())})
    if hints is not None:
        model = build_sum_scorer({"model": model, "with_hints": hints})
    return Parser(nlp, model, name, settings, scorer)


class Parses(NamedTuple):
    table: Hashes  # a row for each token
    head_probs: list[str]  # each Doc's layer


def _batches(docs: Iterable[Doc]) -> Iterator[list[Doc]]:
    """At least one batch. One that is too long to search whole has a single Doc."""
    batch: list[Doc] = []
    size = 0
    for doc in docs:
        if batch and size + len(doc) > sections.BATCH_WORDS:
            yield batch
            batch, size = [], 0
        batch.append(doc)
        size += len(doc)
    yield batch


def _all_sure(words: Words) -> Floats:
    return np.ones(len(words.is_word), np.float32)


class Parser(Component):
    """Chooses tags and tree together, over a lattice that a first pass has pruned."""

    def __init__(
        self, nlp: Language, model: Model, name: str, settings: Settings, scorer: Callable | None
    ) -> None:
        super().__init__(nlp, model, name, scorer)
        self._settings = settings
        self._finds_head_probs = True  # a pipeline that runs only for its frames turns this off
        self._memo = Memo()
        install_chunker(nlp.vocab)

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(sorted(set(self._inventory.plain_labels))) if "labels" in self.cfg else ()

    @property
    def label_data(self) -> LabelData:
        return {key: list(self.cfg.get(key, ())) for key in ("tags", "labels")}

    def add_label(self, label: str | tuple[str, str]) -> int:
        """Add a relation, or a tag as (UPOS, XPOS). Return 1 if it is new, and else 0."""
        if isinstance(label, str):
            return super().add_label(label)
        if not isinstance(label, tuple | list) or list(map(type, label)) != [str, str]:
            raise GraphdepError(
                f"Give a relation as a string, or a tag as (UPOS, XPOS): {label!r}."
            )
        if label[0] not in UPOS_IDS or not any(label):
            raise GraphdepError(f"'{label[0]}' is no universal tag: give one, or \"\" and an XPOS.")
        if "labels" not in self.cfg:
            return self._keep_for_initialize(tuple(label))
        if is_new := self._inventory.lacks_tag(*label):
            self._add_labels([], [label])
        return int(is_new)

    def _add_labels(self, labels: Sequence[str], tags: Sequence[Sequence[str]] = ()) -> None:
        self.cfg["tags"] = [*self.cfg["tags"], *tags]
        self.cfg["labels"] = [*self.cfg["labels"], *labels]
        self._restore()
        resize_output(self.model, self._inventory)

    def _initial(self, labels: LabelData | list[str] | None) -> LabelData:
        """The labels that `initialize` is given, with those added before it."""
        given = labels if isinstance(labels, dict) else {"labels": labels or []}
        every = self._initial_labels([*given.get("tags", ()), *given.get("labels", ())])
        relations = [label for label in every if isinstance(label, str) and label != ROOT]
        return {"tags": [tag for tag in every if not isinstance(tag, str)], "labels": relations}

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        labels: LabelData | list[str] | None = None,
        guide: str | Path | None = None,
        jackknife: bool | None = None,
        guide_folds: int = 2,
        guide_cache: str | Path | None = None,
        lexicon: str | Path | None = None,
        clusters: str | Path | None = None,
    ) -> None:
        """The paths are read here, for the `hints` scorer, and what they hold is saved with it."""
        validate_get_examples(get_examples, "Parser.initialize")
        # It trains whole pipelines, so it lies above the components, and is found by name.
        folds = registry.misc.get("graphdep.GuideFolds.v1")(jackknife, guide_folds, guide_cache)
        examples = list(get_examples())
        inventory, sample, setup = prepare(examples, self._settings, self._initial(labels))
        if opened := load_hints(self.model, guide, lexicon, clusters):
            gold = setup.gold()
            folds.run(opened, texts_of(gold.words, gold.starts), examples, nlp)
        self.cfg.update(tags=inventory.tags, labels=inventory.labels, temperature=1.0)
        self._learn_unique_labels(examples)
        self.model.initialize(X=sample, Y=setup)

    def _learn_unique_labels(self, examples: list[Example]) -> None:
        known = read_annotations(WordAlignment(Words(eg.reference for eg in examples)))
        self.cfg["unique_labels"] = learn_groups(known.heads, known.labels)
        self._restore()

    def _restore(self) -> None:
        unique = self.cfg.get("unique_labels", ())
        self._inventory = Inventory(self.cfg["tags"], self.cfg["labels"], unique)
        self._memo = Memo()
        self._intern([*self._inventory.strings(), SPACE_TAG, SPACE_LABEL])

    def predict(self, docs: Iterable[Doc]) -> Parses:
        self._require_trained()
        with one_thread():
            parses = [self._parse(batch) for batch in _batches(docs)]
        if len(parses) == 1:
            return parses[0]
        tables, keys = zip(*parses)
        return Parses(np.concatenate(tables), [key for some in keys for key in some])

    def _parse(self, docs: list[Doc]) -> Parses:
        words = Words(docs, _READ)
        if long := self._sections(words):
            parts = [self._parse_whole(Words([long.copy(*at)], _READ)) for at in long.ranges()]
            table, probs = map(np.concatenate, zip(*parts))
            long.join(table)
        else:
            table, probs = self._parse_whole(words)
        return Parses(table, head_prob_keys(words, probs))

    def _sections(self, words: Words) -> Sections | None:
        if len(words) <= sections.BATCH_WORDS:
            return None
        return Sections(words, *self._segment(words, self.model(words, False)[0]))

    def _segment(self, words: Words, scoring: Scoring) -> tuple[Ints, Ints]:
        """The starts of sentences, and of the pieces that they are searched in."""
        boundaries, _ = scoring.boundaries()
        sentences = find_sentences(words, boundaries, self._settings.boundary_threshold)
        return sentences, cut_into_pieces(sentences, boundaries, self._settings.max_length)

    def _parse_whole(self, words: Words) -> tuple[Hashes, Floats]:
        """Each token's `COLUMNS`, and its head's probability."""
        if not len(words):
            return token_table(words, None, self._inventory), _all_sure(words)
        search, sentences = self._search(words)
        best = search.chart.best(search.scores)
        trees = finish_trees(search, self._inventory, sentences, best.nodes, best.arcs)
        table = token_table(words, trees, self._inventory)
        keep_given(words, table, sentences, self._settings)
        if not self._finds_head_probs:
            return table, _all_sure(words)
        return table, words.of_tokens(head_probabilities(search, trees, self.cfg["temperature"]), 1)

    def _search(self, words: Words) -> tuple[Search, Ints]:
        settings, inventory = self._settings, self._inventory
        scoring, _ = self.model(words, False)
        sentences, pieces = self._segment(words, scoring)
        given_tags = forest = None
        if settings.tagging == "given":
            tags = words.columns([POS, TAG])
            if not tags.any() and inventory.tag_values.any():
                raise GraphdepError(
                    f"'{self.name}' has tagging = \"given\", but the Doc has no tags: put a tagger "
                    'before it, or use tagging = "joint".'
                )
            given_tags = inventory.compatible_tags(tags)
        if settings.keep_trees:
            known = read_annotations(WordAlignment(words))
            forest = Forest.of(known, pieces, inventory, settings.projectivity)
        return Search(scoring, settings, pieces, given_tags=given_tags, forest=forest), sentences

    def set_annotations(self, docs: Iterable[Doc], parses: Parses) -> None:
        docs = list(docs)
        if docs and docs[0].vocab is not self.vocab:
            # A sourced component keeps the vocabulary of the pipeline that it came from.
            install_chunker(docs[0].vocab)
            for string in (*self._inventory.strings(), SPACE_TAG, SPACE_LABEL):
                docs[0].vocab.strings.add(string)
        write_table(docs, parses.table)
        store_keys(docs, HEAD_PROBS_KEY, parses.head_probs)
        for doc in docs:
            doc.noun_chunks_iterator = doc.vocab.get_noun_chunks  # type: ignore[attr-defined]

    def _learn(self, words: Words, examples: list[Example]) -> float:
        alignment = WordAlignment(words, examples)
        known = read_annotations(alignment)
        if any((new := unknown_labels(self._inventory, alignment, known)).values()):
            self._add_labels(**new)
        settings, inventory = self._settings, self._inventory
        self._memo = Memo()
        scoring, finish = self.model.begin_update(words)
        boundaries, learn_boundaries = scoring.boundaries()
        loss, d_boundaries = binary_loss(boundaries, known.boundaries)
        learn_boundaries(d_boundaries)

        pieces = cut_into_pieces(known.sentences, boundaries, settings.max_length)
        forest = Forest.of(known, pieces, inventory, settings.projectivity)
        given_tags = forest.tags if settings.tagging == "given" else None
        search = Search(
            scoring, settings, pieces, given_tags=given_tags, forest=forest, is_train=True
        )
        best = search.chart.best(search.scores)
        if settings.annotate_updates:
            trees = finish_trees(search, inventory, known.sentences, best.nodes, best.arcs)
            write_table(words.docs, token_table(words, trees, inventory))
        loss += search.learn(forest)
        loss += learn_labels(scoring, settings, forest, search.lattice.node_tags[best.nodes])
        finish(None)
        return loss

    def kbest(self, sent: Span | Doc, k: int = 5) -> list[Analysis]:
        """Up to k distinct analyses of a sentence, best first."""
        if isinstance(k, bool) or not isinstance(k, int | np.integer) or k < 1:
            raise GraphdepError(f"k must be a whole number of at least 1, not {k!r}.")
        span = sent[:]
        if all(token.is_space for token in span):
            count = len(span)
            deps = ["ROOT", *[SPACE_LABEL] * (count - 1)]
            return (
                [Analysis([0] * count, deps, [("SPACE", SPACE_TAG)] * count, 0.0)] if count else []
            )
        with one_thread():
            found, start, end = self._alternatives(span)
            return found.kbest(start, end, int(k))

    def marginals(self, sent: Span | Doc) -> Floats:
        """[i, j] is the probability that j heads i, and [i, i] that i is the root."""
        span = sent[:]
        if all(token.is_space for token in span):
            return np.eye(len(span), dtype=np.float32)[[0] * len(span)]
        with one_thread():
            found, start, end = self._alternatives(span)
            return found.marginals(start, end)

    def _alternatives(self, span: Span) -> tuple[Alternatives, int, int]:
        """The search of the span's section, and the span's place in that."""
        self._require_trained()
        doc, marks = span.doc, sentence_marks(span)
        key = (marks.tobytes(), doc.to_array([ORTH, *sections.COPIED]).tobytes(), self._settings)

        def encode() -> tuple[Words, Sections | None]:
            words = self._encoded([Copier(doc, marks)])
            return words, self._sections(words)

        words, long = self._memo.get("encoding", doc, key, encode)
        first, last = long.around(span.start, span.end) if long else (0, len(doc))
        found = self._memo.get(
            "search",
            doc,
            (key, first, last),
            lambda: self._explore(Words([long.copy(first, last)]) if long else words),
        )
        return found, span.start - first, span.end - first

    def _search_again(self, docs: list[Doc]) -> Alternatives:
        """One search over copies of some Docs, from their words up."""
        return self._explore(self._encoded([Copier(doc) for doc in docs]))

    def _encoded(self, copiers: list[Copier]) -> Words:
        copies = [copier.copy(0, len(copier.doc)) for copier in copiers]
        return Words(run_encoders(self._nlp, self.model, copies))

    def _explore(self, words: Words) -> Alternatives:
        search, sentences = self._search(words)
        return Alternatives(words, search, self._inventory, sentences, self.cfg["temperature"])

    def calibrate(self, examples: Iterable[Example]) -> float:
        """Fit, keep and return the temperature that turns scores into probabilities.

        Give it held-out examples.
        """
        self._require_trained()
        examples = list(examples)
        with one_thread():
            found = self._search_again([eg.predicted for eg in examples])
            truths = read_annotations(WordAlignment(found.words, examples)).heads
            self.cfg["temperature"] = fit_temperature(found.search, found.trees, truths)
        self._memo = Memo()
        return self.cfg["temperature"]
