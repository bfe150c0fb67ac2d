"""Trials of role templates, on a table of atoms that is extracted once."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from spacy.training import Example
from spacy.training.batchers import minibatch_by_words

from ..._annotations.frames import FrameRecord
from ..._arrays import Flags, Floats, Hashes
from ..._decoders.assignment import assign_roles
from ..._evaluation.semantics import count_frames, semantic_counts
from ..._evaluation.tally import Counts, Tally
from ..._features.weights import ClassWeights
from ..._models.losses import row_loss
from ..._models.numerics.kernels import softmax
from ..._models.words import BATCH_WORDS, Words
from ..._packing import mix, offsets
from ..._pipeline.alignment import WordAlignment
from ..._pipeline.framing.gold import GoldFrames
from ..._pipeline.roles.component import RoleLabeller
from ..._pipeline.roles.gold_spans import with_heads_in_tree
from ..._pipeline.roles.pairs import RolePairs, role_templates
from ..._pipeline.roles.sparse import role_keys
from ..._pipeline.syntax import Syntax
from .groups import Group, Template
from .ranking import Residuals, rank
from .sample import Sample
from .trials import Trials, nothing_to_score

# Trials take this share of the steps, each one longer, so that the weights get about as far.
STEP_SHARE = 0.5
# Where the first templates give the right class with less doubt than this, the row is learned from
# only by chance, in proportion to the doubt.
DOUBT, LEAST_CHANCE = 0.2, 1 / 32
TEMPERATURES = 1.0, 1.1, 1.2, 1.35, 1.5


class PairTable:
    """A row for each predicate and candidate of some examples. `truths` is (rows, 1 + roles).

    The predicates are the gold ones if `is_train`, and else those that the Docs hold, which
    `counts` scores as if they had no arguments.
    """

    def __init__(
        self, sample: Sample, pipe: RoleLabeller, examples: list[Example], is_train: bool
    ) -> None:
        self._pairs: list[RolePairs] = []
        self._atoms: dict[str, np.ndarray] = {}
        self._kept: Flags | slice = slice(None)
        truths, owners, tally, first = [], [], Tally(), 0
        for batch in minibatch_by_words(examples, BATCH_WORDS):
            words = Words(eg.predicted for eg in batch)
            alignment = WordAlignment(words, batch)
            gold = GoldFrames(alignment)
            frames = gold.frames
            if not is_train:
                found = GoldFrames(WordAlignment(words)).frames
                frames = [frame for frame in found if gold.scored[frame.predicate]]
                count_frames(tally, gold.frames, frames, {f.predicate: f.predicate for f in frames})
            gold_trees = alignment if is_train and pipe.trees == "gold" else None
            syntax = Syntax(sample.nlp, pipe.name, words, gold_trees)
            if is_train and gold.has_spans:
                labels = (gold_trees or words).strings(syntax.tree.labels)
                gold.frames = frames = with_heads_in_tree(frames, alignment, syntax, labels)
            pairs = pipe._pairs(syntax, [f.predicate for f in frames], [f.sense for f in frames])
            self._pairs.append(pairs)
            truths.append(_truths(pairs, gold.frames, pipe.labels))
            owners.append(words.word_docs[pairs.origins] + first)
            first += len(batch)
        self.truths, self.examples = np.concatenate(truths), np.concatenate(owners)
        self.starts = offsets(np.concatenate([np.diff(pairs.starts) for pairs in self._pairs]))
        self.counts = semantic_counts(tally.measures)

    def keep(self, rows: Flags) -> None:
        """Forget the other rows, once. `starts` is then out of date."""
        self._kept, self.truths, self.examples = rows, self.truths[rows], self.examples[rows]
        self._atoms = {name: column[rows] for name, column in self._atoms.items()}

    def atom(self, name: str) -> np.ndarray:
        """A 32-bit hash of the atom and its value, for each row."""
        if name not in self._atoms:
            templates = role_templates([name])
            keys = np.concatenate([role_keys(pairs, templates)[:, 0] for pairs in self._pairs])
            self._atoms[name] = (keys[self._kept] >> np.uint64(32)).astype(np.uint32)
        return self._atoms[name]

    def keys(self, templates: Sequence[Template]) -> Hashes:
        """(rows, templates)."""
        columns = [mix(*map(self.atom, sorted(each.atoms))) for each in templates]
        return np.ascontiguousarray(np.array(columns).T)


def _truths(pairs: RolePairs, gold: list[FrameRecord], roles: tuple[str, ...]) -> Flags:
    columns = {role: column for column, role in enumerate(roles, 1)}
    numbers = {predicate: number for number, predicate in enumerate(pairs.predicates.tolist())}
    wanted = [
        (numbers[frame.predicate], head, columns[role])
        for frame in gold
        for role, head, *_ in frame.arguments
        if frame.predicate in numbers and role in columns
    ]
    frames, heads, classes = np.array(wanted, np.int64).reshape(-1, 3).T
    rows = pairs.find(frames, heads)
    truths = np.zeros((len(pairs.arguments), len(roles) + 1), bool)
    truths[rows[rows >= 0], classes[rows >= 0]] = True
    truths[:, 0] = ~truths.any(axis=1)
    return truths


class RoleTrials(Trials):
    """The score is semantic F1, on the predicates and senses that the pipeline finds."""

    def __init__(self, sample: Sample, groups: Mapping[str, Group]) -> None:
        super().__init__(sample, groups)
        self._pipe = pipe = sample.new_pipe()
        sample.initialize(pipe)
        self._train = PairTable(sample, pipe, sample.train, is_train=True)
        self._dev = PairTable(sample, pipe, sample.dev, is_train=False)
        if not self._dev.counts.gold:
            raise nothing_to_score(sample.component)
        self._guesses: dict[Template, float] = {}
        self._offsets: Floats = np.zeros((len(self._train.truths), 1), np.float32)
        self._thin_out([each for group in groups.values() for each in group.present])

    def _thin_out(self, templates: list[Template]) -> None:
        """Local case-control sampling, which keeps about a tenth of a treebank's rows.

        In the rows that stay, the likeliest class is rarer than it was, by its chance of staying.
        The log of that chance is added to its score, so that the weights learn what they did.
        """
        train, keys = self._train, self._train.keys(templates)
        probs = softmax(self._fit(keys, STEP_SHARE / 2).scores(keys, training=False))
        rows, likeliest = np.arange(len(probs)), probs.argmax(axis=1)
        chances = np.clip((1 - probs[rows, likeliest]) / DOUBT, LEAST_CHANCE, 1)
        draws = np.random.default_rng(0).random(len(rows))
        train.keep(kept := ~train.truths[rows, likeliest] | (draws < chances))
        self._offsets = np.zeros(train.truths.shape, np.float32)
        self._offsets[np.arange(kept.sum()), likeliest[kept]] = np.log(chances[kept])

    def _fit(self, keys: Hashes, share: float) -> ClassWeights:
        train, learning = self._train, self._pipe.model.attrs["weights"].learning
        # AdaGrad's reach grows as the root of the number of steps.
        learning = replace(learning, rate=learning.rate / share**0.5)
        weights = ClassWeights(train.truths.shape[1], learning)
        bounds = train.examples.searchsorted(offsets(list(map(len, self.sample.batches))))
        for rows in self.sample.schedule([slice(*at) for at in pairwise(bounds.tolist())], share):
            scores = weights.scores(keys[rows], training=True) + self._offsets[rows]
            weights.update(keys[rows], row_loss(scores, train.truths[rows])[1])
            weights.finish_update()
        weights.settle()
        return weights

    def score(self, templates: Sequence[Template]) -> float:
        pipe, dev = self._pipe, self._dev
        weights = self._fit(self._train.keys(templates), STEP_SHARE)
        probs = softmax(weights.scores(dev.keys(templates), training=False))
        unique = pipe.cfg["no_duplicates"] if pipe.no_duplicates is None else pipe.no_duplicates
        is_unique = np.isin(["", *pipe.labels], unique)
        columns = assign_roles(probs, dev.starts, is_unique, pipe.threshold, pipe.inference)
        rows = columns.nonzero()[0]
        found = Counts(correct=int(dev.truths[rows, columns[rows]].sum()), system=len(rows))
        return 100 * float((dev.counts + found).f1)

    def best(
        self, present: Sequence[Template], candidates: Sequence[Template], count: int
    ) -> list[Template]:
        if not candidates:
            return []
        train, dev = self._train, self._dev
        weights = self._fit(keys := train.keys(present), STEP_SHARE)
        seen = softmax(weights.scores(keys, training=False) + self._offsets)
        # Dev's trees are worse. Without a temperature, whatever lowers confidence would rank high.
        scores = weights.scores(dev.keys(present), training=False)
        tempered = (scores / np.float32(temperature) for temperature in TEMPERATURES)
        unseen = softmax(min(tempered, key=lambda each: row_loss(each, dev.truths)[0]))
        on_train = Residuals(seen, train.truths, train.atom, smallest=0.3)
        on_dev = Residuals(unseen, dev.truths, dev.atom, smallest=0.1)
        return rank(on_train, on_dev, present, candidates, count, self._guesses)
