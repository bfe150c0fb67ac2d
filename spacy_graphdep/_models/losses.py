"""Losses over independent choices. Each returns the summed loss and its gradient."""

import numpy as np

from .._arrays import Flags, Floats, Ints
from .numerics.kernels import choice_loss


def sigmoid(scores: Floats) -> Floats:
    return np.reciprocal(1 + np.exp(np.minimum(-scores, 30)), dtype=np.float32)


def row_loss(scores: Floats, allowed: Flags) -> tuple[float, Floats]:
    """Log loss of each row's allowed columns. A row that allows all or none gives no signal."""
    starts = np.arange(len(scores) + 1, dtype=np.int32) * scores.shape[1]
    loss, gradient = choice_loss(np.ravel(scores), starts, np.ravel(allowed))
    return loss, gradient.reshape(scores.shape)


def class_loss(scores: Floats, truths: Ints) -> tuple[float, Floats]:
    """Log loss of each row's true column; -1 gives no signal."""
    return row_loss(scores, truths[:, None] == np.arange(scores.shape[1]))


def binary_loss(scores: Floats, truths: Ints) -> tuple[float, Floats]:
    """Logistic loss of log odds against 0 or 1; -1 gives no signal."""
    loss, gradient = class_loss(np.column_stack([np.zeros_like(scores), scores]), truths)
    return loss, np.ascontiguousarray(gradient[:, 1])


def hinge_loss(scores: Floats, starts: Ints, allowed: Flags) -> tuple[float, Floats]:
    """A multi-class SVM's loss over runs of scores, with the arguments of `choice_loss`."""
    gradient = np.zeros_like(scores)
    loss = 0.0
    for start, end in zip(starts[:-1].tolist(), starts[1:].tolist()):
        run, right = scores[start:end], allowed[start:end]
        if right.any() and not right.all():
            best, rival = np.where(right, run, -np.inf), np.where(right, -np.inf, run)
            if (violation := 1 + rival.max() - best.max()) > 0:
                loss += float(violation)
                gradient[start + rival.argmax()], gradient[start + best.argmax()] = 1, -1
    return loss, gradient
