"""Guess what a template would add to a classifier, in far less time than a trial takes.

The classifier stays as it is, and the candidate's weights take one Newton step on the training
rows. The guess is how far that lowers the log loss on dev, to second order.
"""

import heapq
import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from ..._arrays import Flags, Floats
from .groups import Template

DAMPING = 4.0  # added to a weight's curvature, which keeps those of rare features small
BITS = 18  # of a weight's place


class Residuals:
    """The log loss's gradient and curvature, in a sample of the cells (row, class).

    `probs` and `truths` are (rows, classes); `atom` gives an atom's 32-bit hash for each row. A
    cell whose gradient is under `smallest` is taken by chance and scaled up, since leaving all
    those out would bias every sum.
    """

    def __init__(
        self, probs: Floats, truths: Flags, atom: Callable[[str], np.ndarray], smallest: float
    ) -> None:
        chances = np.abs(probs - truths) / np.float32(smallest)
        rows, _ = cells = np.nonzero(np.random.default_rng(0).random(probs.shape) < chances)
        scale, probs = 1 / np.minimum(chances[cells], 1, dtype=float), probs[cells]
        self.gradient, self.curvature = scale * (probs - truths[cells]), scale * probs * (1 - probs)
        self._salts = cells[1].astype(np.uint32) * np.uint32(0x9E3779B1)
        self._atom = cache(lambda name: atom(name)[rows])

    def places(self, template: Template) -> np.ndarray:
        """Each cell's weight, among the template's 2**BITS."""
        hashes = self._salts.copy()
        for name in template.atoms:
            hashes += self._atom(name)
        return (hashes >> np.uint32(32 - BITS)).astype(np.intp)

    def gain(self, step: np.ndarray) -> float:
        """How far the loss falls if the cells' scores take the best part of a step."""
        slope, bend = -float(self.gradient @ step), float(self.curvature @ step**2)
        share = min(max(slope / bend, 0), 1) if bend else 0
        return share * (slope - share * bend / 2)


def rank(
    train: Residuals,
    dev: Residuals,
    present: Sequence[Template],
    candidates: Sequence[Template],
    count: int,
    guesses: dict[Template, float],
) -> list[Template]:
    """The best `count` candidates, whose steps change the residuals.

    The present templates step first, and then each that is chosen, so that a candidate gains only
    by what is new in it. `guesses` keeps each candidate's latest. A guess seldom rises as the
    classifier improves, so it is made again only when it comes to the top.
    """

    def steps(template: Template, *on: Residuals) -> list[np.ndarray]:
        """How the scores of some cells change."""
        places = train.places(template)
        gradient = np.bincount(places, train.gradient, 2**BITS)
        curvature = np.bincount(places, train.curvature, 2**BITS)
        wanted = (cells.places(template) for cells in on)
        return [-gradient[at] / (curvature[at] + DAMPING) for at in wanted]

    def take_step(template: Template) -> None:
        for cells, step in zip((train, dev), steps(template, train, dev)):
            cells.gradient += cells.curvature * step

    for template in present:
        take_step(template)
    queue = [(-guesses.get(each, math.inf), at, -1) for at, each in enumerate(candidates)]
    heapq.heapify(queue)
    chosen: list[Template] = []
    while queue and len(chosen) < count:
        _, at, chosen_then = heapq.heappop(queue)
        template = candidates[at]
        if chosen_then == len(chosen):
            chosen.append(template)
            take_step(template)
        else:
            guesses[template] = dev.gain(*steps(template, dev))
            heapq.heappush(queue, (-guesses[template], at, len(chosen)))
    return chosen
