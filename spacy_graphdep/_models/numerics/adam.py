"""Thinc's Adam in one pass over each parameter, where Thinc's own takes eight."""

from typing import Any

import numpy as np
from thinc.api import Optimizer

from .kernels import adam_step

_MOST_DECAY, _BLOCK = 0.9999, 32_768


def can_fuse(optimizer: Optimizer) -> bool:
    return (
        type(optimizer) is Optimizer
        and not optimizer.use_radam
        and min(optimizer.b1, optimizer.b2) > 0
        and (optimizer.L2_is_weight_decay or not optimizer.L2)
    )


def fused_step(
    optimizer: Optimizer, key: tuple[int, str], weights: Any, gradient: Any
) -> tuple[Any, Any]:
    """`optimizer(key, weights, gradient)`, with the moments kept where it keeps them."""
    if not gradient.size or not all(map(_is_plain, (weights, gradient))):
        return optimizer(key, weights, gradient)
    optimizer.nr_update[key] += 1
    moments: list[Any] = [optimizer.mom1, optimizer.mom2]
    for moment in moments:
        if key not in moment:
            moment[key] = np.zeros(weights.size, np.float32)
    b1, b2, updates = optimizer.b1, optimizer.b2, optimizer.nr_update[key]
    norm, limit = float(np.linalg.norm(gradient)), optimizer.grad_clip
    adam_step(
        weights.ravel(),
        gradient.ravel(),
        *(moment[key] for moment in moments),
        gradient_scale=limit / norm if 0 < limit < norm else 1,
        beta1=b1,
        beta2=b2,
        eps=optimizer.eps,
        rate=optimizer.learn_rate * (1 - b2**updates) ** 0.5 / (1 - b1**updates),
        decay=1 - optimizer.learn_rate * optimizer.L2,
    )
    if optimizer.averages is not None:
        if key not in optimizer.averages:
            optimizer.averages[key] = np.zeros_like(weights)
        # As Thinc's: it forgets the first weights within a few steps, and ever more slowly.
        share = 1 - min((1 + updates) / (10 + updates), _MOST_DECAY)
        average_step(optimizer.averages[key].ravel(), weights.ravel(), share)
    return weights, gradient


def average_step(average: Any, weights: Any, share: float) -> None:
    """In blocks, so that the difference never leaves the cache."""
    for start in range(0, len(average), _BLOCK):
        block = average[start : start + _BLOCK]
        block += np.float32(share) * (weights[start : start + _BLOCK] - block)


def _is_plain(array: Any) -> bool:
    is_float = isinstance(array, np.ndarray) and array.dtype == np.float32
    return is_float and array.flags.c_contiguous and array.flags.writeable
