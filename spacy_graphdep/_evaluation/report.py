"""Scores as a table for people, and as one flat object for programs."""

from collections.abc import Mapping

from .._formats.table import align
from .scoring import Scores
from .tally import Counts


def as_object(scores: Scores) -> dict[str, float]:
    figures = {metric.key: round(scores.percent(metric), 2) for metric in scores.metrics}
    for metric in scores.metrics if scores.p_values else ():
        figures[f"against.{metric.key}"] = round(scores.percent(metric, 1), 2)
        figures[f"p_value.{metric.key}"] = float(f"{scores.p_values[metric.key]:.4g}")
    for kind, table in _breakdowns(scores).items():
        for label, counts in sorted(table.items()):
            for name in ("precision", "recall", "f1"):
                figures[f"{kind}.{label}.{name}"] = round(100 * getattr(counts, name), 2)
    return figures


def as_table(scores: Scores) -> str:
    """The summary comes last, where it stays on the screen."""
    if not scores.metrics:
        return ""
    lines = []
    for kind, table in _breakdowns(scores).items():
        rows = [[kind.capitalize(), "gold", "system", "correct", "precision", "recall", "F1"]]
        for label, counts in sorted(table.items(), key=lambda item: (-item[1].gold, item[0])):
            numbers = map(str, (counts.gold, counts.system, counts.correct))
            shares = (
                f"{100 * share:.2f}" for share in (counts.precision, counts.recall, counts.f1)
            )
            rows.append([label, *numbers, *shares])
        lines += [*align(rows, right=range(1, 7)), ""]
    rules = "CoNLL 2018 (UD) rules" if scores.ud_rules else "CoNLL 2009 rules"
    if scores.has("bracket_f1"):
        rules = f"{rules}, and EVALB's" if scores.has("uas") else "EVALB rules"
    rows = [[rules, *(("system", "against", "difference", "p") if scores.p_values else "%")]]
    for metric in scores.metrics:
        rows.append([metric.title, f"{scores.percent(metric):.2f}"])
        if scores.p_values:
            other, p = scores.percent(metric, 1), scores.p_values[metric.key]
            rows[-1] += [f"{other:.2f}", f"{scores.percent(metric) - other:+.2f}", f"{p:.4f}"]
    return "\n".join([*lines, *align(rows, right=range(1, 5)), ""])


def _breakdowns(scores: Scores) -> dict[str, Mapping[str, Counts]]:
    tables: dict[str, Mapping[str, Counts]] = {}
    if scores.has("las"):
        tables["relation"] = scores.tallies[0].relations
    if scores.has("semantic_f1") and scores.tallies[0].roles:
        tables["role"] = scores.tallies[0].roles
    for kind, layer in (("entity", "entities"), ("supersense", "supersenses")):
        if scores.has(f"{kind}_f1"):
            tables[kind] = scores.tallies[0].stretches[layer]
    return tables
