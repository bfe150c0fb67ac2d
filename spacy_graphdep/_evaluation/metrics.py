"""The figures that `graphdep evaluate` prints, and the layers that each needs in both files."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from .semantics import semantic_counts
from .tally import Counts, ratio

Measures = Mapping[str, Counts]


class Metric(NamedTuple):
    key: str
    title: str
    layers: tuple[str, ...]
    compute: Callable[[Measures], Any]  # from 0 to 1
    ud_only: bool = False


def _f1(measure: str) -> Callable[[Measures], Any]:
    return lambda measures: measures[measure].f1


def _macro_f1(measures: Measures) -> Any:
    las, semantic = measures["las"], semantic_counts(measures)
    precision, recall = (las.precision + semantic.precision) / 2, (las.recall + semantic.recall) / 2
    return ratio(2 * precision * recall, precision + recall)


_TAGS = ("UPOS", "XPOS", "features")
_TREES = ("trees",)
_LABELS = ("trees", "labels")
_FRAMES = ("frames",)
_ROLES = ("frames", "role heads")
_SPANS = ("frames", "spans")
_BRACKETS = ("brackets",)
_ENTITIES = ("entities",)
_SENSES = ("supersenses",)

METRICS = (
    Metric("tokens", "Tokens", (), _f1("tokens"), ud_only=True),
    Metric("sentences", "Sentences", (), _f1("sentences"), ud_only=True),
    Metric("words", "Words", (), _f1("words"), ud_only=True),
    Metric("upos", "UPOS", ("UPOS",), _f1("upos")),
    Metric("xpos", "XPOS", ("XPOS",), _f1("xpos")),
    Metric("feats", "Features", ("features",), _f1("feats")),
    Metric("all_tags", "All tags", _TAGS, _f1("all_tags"), ud_only=True),
    Metric("lemmas", "Lemmas", ("lemmas",), _f1("lemmas")),
    Metric("uas", "UAS", _TREES, _f1("uas")),
    Metric("las", "LAS", _LABELS, _f1("las")),
    Metric("clas", "CLAS", _LABELS, _f1("clas"), ud_only=True),
    Metric("mlas", "MLAS", (*_LABELS, "UPOS", "features"), _f1("mlas"), ud_only=True),
    Metric("blex", "BLEX", (*_LABELS, "lemmas"), _f1("blex"), ud_only=True),
    Metric("root_accuracy", "Root accuracy", _TREES, _f1("root")),
    Metric("complete_match", "Complete match", _TREES, _f1("complete")),
    Metric("labelled_complete_match", "Labelled complete match", _LABELS, _f1("labelled_complete")),
    Metric("predicate_f1", "Predicate F1", _FRAMES, _f1("predicates")),
    Metric(
        "sense_accuracy",
        "Sense accuracy",
        _FRAMES,
        lambda measures: ratio(measures["senses"].correct, measures["predicates"].correct),
    ),
    Metric("argument_f1", "Argument F1", _ROLES, _f1("arguments")),
    Metric(
        "semantic_precision", "Semantic precision", _ROLES, lambda m: semantic_counts(m).precision
    ),
    Metric("semantic_recall", "Semantic recall", _ROLES, lambda m: semantic_counts(m).recall),
    Metric("semantic_f1", "Semantic F1", _ROLES, lambda m: semantic_counts(m).f1),
    Metric(
        "semantic_unlabelled_f1",
        "Unlabelled semantic F1",
        _ROLES,
        lambda measures: (measures["predicates"] + measures["unlabelled_arguments"]).f1,
    ),
    Metric("proposition_f1", "Proposition F1", _ROLES, _f1("propositions")),
    Metric("macro_f1", "Macro F1", (*_LABELS, *_ROLES), _macro_f1),
    Metric("span_precision", "Span precision", _SPANS, lambda m: m["spans"].precision),
    Metric("span_recall", "Span recall", _SPANS, lambda m: m["spans"].recall),
    Metric("span_f1", "Span F1", _SPANS, _f1("spans")),
    Metric("bracket_recall", "Bracket recall", _BRACKETS, lambda m: m["brackets"].recall),
    Metric("bracket_precision", "Bracket precision", _BRACKETS, lambda m: m["brackets"].precision),
    Metric("bracket_f1", "Bracket F1", _BRACKETS, _f1("brackets")),
    Metric("bracket_complete_match", "Bracket complete match", _BRACKETS, _f1("complete_brackets")),
    Metric("entity_precision", "Entity precision", _ENTITIES, lambda m: m["entities"].precision),
    Metric("entity_recall", "Entity recall", _ENTITIES, lambda m: m["entities"].recall),
    Metric("entity_f1", "Entity F1", _ENTITIES, _f1("entities")),
    Metric(
        "supersense_precision",
        "Supersense precision",
        _SENSES,
        lambda m: m["supersenses"].precision,
    ),
    Metric("supersense_recall", "Supersense recall", _SENSES, lambda m: m["supersenses"].recall),
    Metric("supersense_f1", "Supersense F1", _SENSES, _f1("supersenses")),
)
