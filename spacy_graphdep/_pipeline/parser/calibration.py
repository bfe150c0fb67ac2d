"""The temperature that makes head probabilities match how often heads are right."""

import numpy as np

from ..._arrays import Ints
from .search import Search
from .trees import Trees, head_probabilities

LOWEST, HIGHEST, STEPS = 0.05, 500.0, 14
FLOOR = 1e-3  # a head that pruning left alone has probability 1, and may be wrong


def fit_temperature(search: Search, trees: Trees, truths: Ints) -> float:
    """Minimise the chosen heads' log loss, by golden-section search on a log scale."""
    known = truths >= 0
    if not known.any():
        return 1.0
    right = (trees.heads == truths)[known]

    def cost(log_temperature: float) -> float:
        probs = head_probabilities(search, trees, np.exp(log_temperature))[known]
        return -float(np.log(np.maximum(np.where(right, probs, 1 - probs), FLOOR)).mean())

    low, high, ratio = np.log(LOWEST), np.log(HIGHEST), (5**0.5 - 1) / 2
    inner = low + ratio * (high - low)
    inner_cost = cost(inner)
    for _ in range(STEPS):
        probe = low + high - inner
        if (probe_cost := cost(probe)) < inner_cost:
            probe, inner, inner_cost = inner, probe, probe_cost
        low, high = (probe, high) if probe < inner else (low, probe)
    return round(float(np.exp(inner)), 3)
