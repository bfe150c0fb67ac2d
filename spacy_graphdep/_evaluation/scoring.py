"""Score one or two systems against a gold treebank."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, product

from .._annotations.frames import has_gold_spans
from .._formats.faults import logger
from .._formats.layers import LAYERS
from .._formats.sentence import Sentence, is_filled
from .._formats.shared_tasks import SHARED_TASK_FORMATS
from .._formats.stretches import LAYER_NAMES, Convention
from .._formats.verbs_only import has_only_some_predicates, is_verbs_only, mark_verbs_only
from .alignment import PlacedWords, align
from .brackets import count_brackets
from .metrics import METRICS, Measures, Metric
from .pairing import Treebank, pair_by_characters, pair_by_words
from .semantics import count_semantics
from .significance import p_values
from .stretches import count_stretches, settle_stretches
from .syntax import count_syntax
from .tally import Counts, Tally

_LAYERS: dict[str, Callable[[Sentence], object]] = {
    **{name: LAYERS[name] for name in ("UPOS", "XPOS", "features", "lemmas", "trees")},
    **{name: LAYERS[name] for name in LAYER_NAMES.values()},
    "brackets": LAYERS["constituency trees"],
    "labels": lambda sentence: is_filled(sentence.deprels),
    "frames": lambda sentence: sentence.frames is not None,
    "role heads": lambda sentence: sentence.origin.format != "propbank",
    "spans": LAYERS["argument spans"],
}
_GOLD_LAYERS = _LAYERS | {"spans": lambda sentence: has_gold_spans(sentence.frames or ())}


@dataclass
class Scores:
    ud_rules: bool
    metrics: list[Metric]  # those whose layers all the files hold
    tallies: list[Tally]  # one for each system
    p_values: dict[str, float]  # empty for one system

    def percent(self, metric: Metric, system: int = 0) -> float:
        return 100 * metric.compute(self.tallies[system].measures)

    def has(self, key: str) -> bool:
        return any(metric.key == key for metric in self.metrics)


def score(
    gold: Treebank,
    systems: Sequence[Treebank],
    *,
    punctuation: bool = True,
    trials: int = 10_000,
    seed: int = 0,
) -> Scores:
    """The gold file's format decides the rules. Two systems are also tested against each other."""
    first = next(gold.sentences, None)
    ud_rules = first is None or first.origin.format not in SHARED_TASK_FORMATS
    sentences = chain([first] if first else [], gold.sentences)
    # The shared tasks' scorers count every predicate.
    gold = gold._replace(sentences=mark_verbs_only(sentences) if ud_rules else sentences)
    unseen = [dict(_GOLD_LAYERS), *(dict(_LAYERS) for _ in systems)]
    files = [
        file._replace(sentences=_noting_layers(file.sentences, layers))
        for file, layers in zip((gold, *systems), unseen)
    ]
    tallies = [Tally() for _ in systems]
    by_segment: list[list[defaultdict[str, Counts]]] = [[] for _ in systems]
    verbs_only = only_some = False
    conventions = list(map(Convention, LAYER_NAMES))
    for gold_part, *parts in (pair_by_characters if ud_rules else pair_by_words)(files):
        gold_words = PlacedWords(gold_part)
        verbs_only = verbs_only or any(map(is_verbs_only, gold_part))
        only_some = only_some or any(map(has_only_some_predicates, gold_part))
        for convention, sentence in product(conventions, gold_part):
            convention.note(sentence)
        for part, tally, history in zip(parts, tallies, by_segment):
            if len(systems) > 1:
                tally.measures = defaultdict(Counts)
                history.append(tally.measures)
            words = PlacedWords(part)
            matches = align(gold_words, words)
            count_syntax(tally, gold_words, words, matches, ud_rules, punctuation)
            count_semantics(tally, gold_words, words, matches)
            count_brackets(tally, gold_words, words)
            count_stretches(tally, gold_words, words)
    if first is None:
        return Scores(ud_rules, [], tallies, {})
    for tally, history in zip(tallies, by_segment):
        for convention in conventions:
            settle_stretches(tally, history or [tally.measures], convention)
        if history:
            tally.measures = _summed(history)
    if verbs_only:
        logger.warning(f"{gold.name} annotates only verbs, so other predicates are not scored.")
    if only_some:
        logger.warning(f"{gold.name} lists only some predicates, so no others are scored.")
    lacking = set().union(*unseen)
    for layer, measure in (("frames", "predicates"), *((n, n) for n in LAYER_NAMES.values())):
        if tallies[0].measures[measure] == Counts():
            lacking.add(layer)
    metrics = [
        metric
        for metric in METRICS
        if lacking.isdisjoint(metric.layers) and (ud_rules or not metric.ud_only)
    ]
    tested = len(systems) > 1 and metrics
    significance = p_values(metrics, by_segment[0], by_segment[1], trials, seed) if tested else {}
    return Scores(ud_rules, metrics, tallies, significance)


def _noting_layers(
    sentences: Iterable[Sentence], unseen: dict[str, Callable[[Sentence], object]]
) -> Iterator[Sentence]:
    for sentence in sentences:
        for name in [name for name, is_in in unseen.items() if is_in(sentence)]:
            del unseen[name]
        yield sentence


def _summed(segments: Iterable[Measures]) -> defaultdict[str, Counts]:
    total: defaultdict[str, Counts] = defaultdict(Counts)
    for measures in segments:
        for name, counts in measures.items():
            total[name] += counts
    return total
