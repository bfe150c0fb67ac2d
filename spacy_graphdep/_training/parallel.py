"""Training on several cores: forked copies learn from other batches, and their changes are added.

A copy lives for one round, so it starts with the labels, tables and moments of the process that
forked it. Of what it learns, only the changes to dense weights are kept.
"""

import mmap
import multiprocessing
import signal
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import islice
from multiprocessing.connection import Connection
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.training import Example

from .._arrays import Floats
from .._errors import GraphdepError
from .._models.encoding.spelling import stop_adding_rows
from .._models.numerics.blas import one_thread
from .updates import updates

# Each process learns from this many batches in a round.
ROUND_STEPS = 16

Batch = tuple[int, Iterable[Example]]
Weights = dict[tuple[int, str], Floats]


def can_fork() -> bool:
    """Windows cannot, and macOS's own libraries may crash in the copy."""
    return sys.platform == "linux"


def parallel_updates(
    nlp: Language, batches: Iterable[Batch], settings: dict[str, Any], jobs: int, done: int
) -> Iterator[dict[str, Any]]:
    """As `updates`, after `done` steps. A round ends wherever a checkpoint is due."""
    batches, frequency = iter(batches), settings["eval_frequency"]
    waiting: deque[Batch] = deque()
    steps = updates(nlp, iter(waiting.popleft, None), settings)

    def learn(shared: Sequence[Batch], job: int) -> dict[str, Any]:
        for first in range(0, len(shared) - job, jobs):
            waiting.append(shared[first + job])
            report = next(steps)
            for _ in shared[first + 1 : first + jobs]:
                settings["optimizer"].step_schedules()
        return report

    spaces = [_SharedSpace() for _ in range(jobs - 1)]
    while shared := list(islice(batches, min(jobs * ROUND_STEPS, frequency - done % frequency))):
        with one_thread(), _one_torch_thread():
            report = _round(nlp, partial(learn, shared), spaces[: len(shared) - 1])
        done += len(shared)
        yield from [report] * len(shared)


@contextmanager
def _one_torch_thread() -> Iterator[None]:
    """Or the first process would take the others' cores too."""
    with ExitStack() as stack:
        if torch := sys.modules.get("torch"):
            stack.callback(torch.set_num_threads, torch.get_num_threads())
            torch.set_num_threads(1)
        yield


def _models(nlp: Language) -> list[Any]:
    pipes: list[Any] = [pipe for _, pipe in nlp.pipeline]
    return [pipe.model for pipe in pipes if getattr(pipe, "is_trainable", False)]


def dense_weights(nlp: Language) -> Weights:
    """The arrays themselves, so that a change to one changes the model."""
    weights: Weights = {}
    for node in (node for model in _models(nlp) for node in model.walk()):
        for name in filter(node.has_param, node.param_names):
            weights[node.id, name] = node.get_param(name)
        for shim in node.shims:
            for name, tensor in getattr(shim._model, "named_parameters", tuple)():
                if tensor.requires_grad:
                    weights[shim.id, name] = tensor.detach().numpy()
    return weights


class _SharedSpace:
    """Memory that a forked process writes and its parent reads."""

    def __init__(self) -> None:
        self._values = np.empty(0, np.float32)

    def like(self, weights: Weights) -> Weights:
        ends = np.cumsum([0, *(array.size for array in weights.values())])
        if ends[-1] > len(self._values):
            self._values = np.frombuffer(mmap.mmap(-1, 4 * int(ends[-1])), np.float32)
        return {
            key: self._values[start:end].reshape(array.shape)
            for (key, array), start, end in zip(weights.items(), ends, ends[1:])
        }


def _round(
    nlp: Language, learn: Callable[[int], dict[str, Any]], spaces: Sequence[_SharedSpace]
) -> dict[str, Any]:
    context = multiprocessing.get_context("fork")
    before = {key: array.copy() for key, array in dense_weights(nlp).items()}
    copies = []
    try:
        for job, space in enumerate(spaces, 1):
            changes, (receiver, sender) = space.like(before), context.Pipe(duplex=False)
            task = nlp, partial(learn, job), before, changes, sender
            process = context.Process(target=_learn_in_copy, args=task, daemon=True)
            with _stops_deferred():
                process.start()
                sender.close()
                copies.append((process, receiver, changes))
        report = learn(0)
        for _, receiver, _ in copies:
            _wait_for(receiver)
    finally:
        for process, receiver, _ in copies:
            process.kill()
            process.join()
            receiver.close()
    add_changes(dense_weights(nlp), before, [changes for _, _, changes in copies])
    return report


@contextmanager
def _stops_deferred() -> Iterator[None]:
    """Python would raise a stop in one of the hooks that follow a fork, and ignore it there."""
    held: list[int] = []
    earlier = {
        stop: signal.signal(stop, lambda number, _: held.append(number))
        for stop in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for stop, handler in earlier.items():
            signal.signal(stop, handler)
        for number in held:
            signal.raise_signal(number)


def _learn_in_copy(
    nlp: Language, learn: Callable[[], object], before: Weights, changes: Weights, end: Connection
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends it
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    try:
        for model in _models(nlp):
            stop_adding_rows(model)  # the parent gives the same rows to other features
        learn()
        after = dense_weights(nlp)
        for key, change in changes.items():
            # Weights that a new label has widened do not fit the parent's.
            fits = key in after and after[key].shape == change.shape
            np.subtract(after[key] if fits else before[key], before[key], out=change)
        end.send(None)
    except Exception as error:
        end.send(error)


def _wait_for(receiver: Connection) -> None:
    try:
        error = receiver.recv()
    except EOFError:
        raise GraphdepError(
            "A training process died, perhaps for lack of memory: go on with --resume and "
            "fewer --jobs."
        ) from None
    if error is not None:
        raise error


def add_changes(weights: Weights, before: Weights, changes: Sequence[Weights]) -> None:
    """Move `weights` from `before` by the sum of their own change and the others, scaled down.

    The plain sum would overshoot wherever all have corrected the same error, and the mean would
    waste what only one has seen. The scale lies between them, and a shared error still shrinks.
    """
    scale = np.float32(1.4 / (1 + len(changes)))
    for key, start in before.items() if changes else ():
        if key in weights and (own := weights[key]).shape == start.shape:
            own -= start
            for change in changes:
                own += change[key]
            own *= scale
            own += start
