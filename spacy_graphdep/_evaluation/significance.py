"""A paired approximate randomisation test.

If two systems are equally good, it does not matter whose analysis of a sentence is whose. So
swap them at random, and see how often the gap is as large as the real one.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy

from .metrics import Measures, Metric
from .tally import Counts

_CELLS_AT_ONCE = 2_000_000


def p_values(
    metrics: Sequence[Metric],
    first: Sequence[Measures],
    second: Sequence[Measures],
    trials: int,
    seed: int,
) -> dict[str, float]:
    """Two-sided, for each metric. `first` and `second` hold each system's counts by sentence."""
    names = sorted({name for measures in (*first, *second) for name in measures})
    ours, theirs = _matrix(first, names), _matrix(second, names)
    totals = ours.sum(0), theirs.sum(0)
    changes = (theirs - ours)[(theirs != ours).any(1)]

    def gaps(moved: numpy.ndarray) -> numpy.ndarray:
        one, other = _measures(totals[0] + moved, names), _measures(totals[1] - moved, names)
        return numpy.abs([metric.compute(one) - metric.compute(other) for metric in metrics])

    real = gaps(numpy.zeros((1, ours.shape[1])))
    as_large = numpy.zeros(len(metrics))
    random = numpy.random.default_rng(seed)
    step = max(1, _CELLS_AT_ONCE // max(len(changes), ours.shape[1]))
    for done in range(0, trials, step):
        swaps = random.random((min(step, trials - done), len(changes))) < 0.5
        as_large += (gaps(swaps.astype(float) @ changes) >= real - 1e-12).sum(1)
    return {
        metric.key: (hits + 1) / (trials + 1) for metric, hits in zip(metrics, as_large.tolist())
    }


def _matrix(sentences: Sequence[Measures], names: list[str]) -> numpy.ndarray:
    matrix = numpy.zeros((len(sentences), len(names), 3))
    for row, measures in zip(matrix, sentences):
        counts = [measures.get(name) or Counts() for name in names]
        row[:] = [(each.correct, each.gold, each.system) for each in counts]
    return matrix.reshape(len(sentences), -1)


def _measures(totals: numpy.ndarray, names: list[str]) -> Measures:
    columns = totals.T.reshape(len(names), 3, -1)
    nothing = Counts(*numpy.zeros_like(columns[0]))
    return defaultdict(
        lambda: nothing, {name: Counts(*three) for name, three in zip(names, columns)}
    )
