"""Weight tables for sparse features, which learn by their own AdaGrad steps and keep an average.

Thinc's optimiser would sweep a whole table at each step; these visit only what a batch touched.
Prediction and saving use the average, rounded alike, so saving changes no prediction.
"""

import struct
import zlib
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from thinc.api import Model, deserialize_attr, serialize_attr

from .._arrays import Floats, Hashes, Ints
from .._errors import GraphdepError
from .class_table import ClassTable
from .hashed_table import HashedTable
from .hashing import Features

_FORMAT = 1
_UNTAUGHT_SCORE = -100
_HEADER = struct.Struct("<II")  # format, checksum of the rest


@dataclass(frozen=True)
class Learning:
    """A step is -rate * gradient / sqrt(damping + the sum of squared gradients so far)."""

    rate: float = 0.1
    damping: float = 0.1
    floor: float = 0.01  # an averaged weight that is smaller counts as zero, and is not saved

    def __post_init__(self) -> None:
        if not (self.rate > 0 and self.damping > 0 and self.floor >= 0):
            raise GraphdepError(f"Bad {self}: rate and damping must exceed 0, and floor reach it.")


class Weights(ABC):
    """A table that Thinc saves and loads when it is one of a model's `attrs`."""

    _LAYOUT: Sequence[str]  # the types of the saved arrays

    @abstractmethod
    def finish_update(self) -> None:
        """Take one step along the gradients given since the last."""

    @abstractmethod
    def _to_arrays(self) -> Sequence[np.ndarray]: ...

    @abstractmethod
    def _from_arrays(self, *arrays: np.ndarray) -> None: ...

    def settle(self) -> None:
        """Keep only the average, as if saved and loaded, which frees most of the memory."""
        self._from_arrays(*self._to_arrays())

    def to_bytes(self) -> bytes:
        arrays = [array.astype(kind) for array, kind in zip(self._to_arrays(), self._LAYOUT)]
        sizes = np.array([array.size for array in arrays], dtype="<u8")
        body = b"".join(array.tobytes() for array in (sizes, *arrays))
        return _HEADER.pack(_FORMAT, zlib.crc32(body)) + body

    def from_bytes(self, data: bytes) -> None:
        try:
            version, checksum = _HEADER.unpack_from(data)
            body = memoryview(data)[_HEADER.size :]
            if version != _FORMAT:
                raise ValueError(f"it has format {version}, and this release reads {_FORMAT}")
            if zlib.crc32(body) != checksum:
                raise ValueError("it is damaged")
            sizes = np.frombuffer(body, "<u8", len(self._LAYOUT))
            arrays, start = [], sizes.nbytes
            for size, kind in zip(sizes.tolist(), self._LAYOUT):
                arrays.append(np.frombuffer(body, kind, size, start).astype(kind[1:]))
                start += arrays[-1].nbytes
            self._from_arrays(*arrays)
        except (ValueError, TypeError, OverflowError, struct.error) as error:
            raise GraphdepError(
                f"Cannot load a sparse weight table: {error}. Restore or retrain the model."
            ) from None


class ClassWeights(Weights):
    """A linear classifier: keys (rows, features) give scores (rows, classes). Key 0 is padding.

    A feature gets a weight for a class only once a row's gradient there exceeds `admission`, so
    memory and time follow the classes that it is confused among, not all classes. Where `classes`
    is given, (rows, candidates), distinct in a row and padded with -1, scores have that shape.
    """

    _LAYOUT = ("<u4", "<u8", "<u2", "<u2", "<u2")
    MAX_CLASSES = 2**16 - 1

    def __init__(
        self, n_classes: int = 0, learning: Learning | None = None, admission: float = 0.1
    ) -> None:
        self.learning, self.admission = learning or Learning(), admission
        self.reset(n_classes)

    @property
    def n_classes(self) -> int:
        return self._table.n_classes

    def reset(self, n_classes: int) -> None:
        """Forget all weights."""
        if n_classes > self.MAX_CLASSES:
            raise GraphdepError(f"{n_classes} classes are too many: {self.MAX_CLASSES} at most.")
        self._table = ClassTable(n_classes)
        self._untaught: set[int] = set()

    def grow(self, n_classes: int) -> None:
        """Add classes. None is predicted until a gradient has asked for it."""
        if n_classes > self.MAX_CLASSES:
            raise GraphdepError(f"{n_classes} classes are too many: {self.MAX_CLASSES} at most.")
        self._untaught.update(range(self.n_classes, n_classes))
        self._table.n_classes = max(n_classes, self.n_classes)

    def scores(self, keys: Hashes, classes: Ints | None = None, *, training: bool) -> Floats:
        scores = self._table.scores(*_contiguous(keys, classes), not training, self.learning.floor)
        if self._untaught and not training:
            scores[self._are_untaught(scores, classes)] = _UNTAUGHT_SCORE
        return scores

    def _are_untaught(self, scores: Floats, classes: Ints | None) -> np.ndarray:
        columns = np.arange(self.n_classes) if classes is None else classes
        return np.broadcast_to(np.isin(columns, list(self._untaught)), scores.shape)

    def update(self, keys: Hashes, gradient: Floats, classes: Ints | None = None) -> None:
        """Note the loss's gradient with respect to the scores, until `finish_update`."""
        self._table.accumulate(*_contiguous(keys, classes), _finite(gradient), self.admission)
        if self._untaught:
            rows, columns = (self._are_untaught(gradient, classes) & (gradient < 0)).nonzero()
            asked = columns if classes is None else classes[rows, columns]
            self._untaught.difference_update(asked.tolist())

    def finish_update(self) -> None:
        self._table.step(self.learning.rate, self.learning.damping)

    def drop_below(self, size: float) -> None:
        """Settle, and forget the smaller weights."""
        self._from_arrays(*self._to_arrays(size))

    def _to_arrays(self, least: float = 0.0) -> Sequence[np.ndarray]:
        keys, labels, values = self._table.export(self.learning.floor)
        if least:
            kept = np.abs((values.astype(np.uint32) << 16).view(np.float32)) >= least
            keys, labels, values = keys[kept], labels[kept], values[kept]
        order = np.argsort(keys, kind="stable")
        distinct, counts = np.unique(keys, return_counts=True)
        sizes = np.array([self.n_classes, *sorted(self._untaught)])
        return sizes, distinct, counts, labels[order], values[order]

    def _from_arrays(self, *arrays: np.ndarray) -> None:
        (n_classes, *untaught), keys, counts, labels, values = arrays
        self.reset(int(n_classes))
        self._untaught = set(map(int, untaught))
        self._table.fill(keys, counts.astype(np.uint32), labels.astype(np.int32), values)

    def __reduce__(self) -> tuple:
        return type(self), (0, self.learning, self.admission), self.to_bytes()

    __setstate__ = Weights.from_bytes


class HashedWeights(Weights):
    """One score for each row of `Features`, from 2**bits weights shared by the hashing trick.

    No key is stored or even written out, which suits the many rows of a parser's chart.
    """

    _LAYOUT = ("<u4", "<u1", "<u2")

    def __init__(self, bits: int = 22, learning: Learning | None = None) -> None:
        if not 3 <= bits <= 28:
            raise GraphdepError(f"A sparse table cannot have 2**{bits} weights: use 3 to 28 bits.")
        self.bits, self.learning = bits, learning or Learning()
        self.reset()

    def reset(self) -> None:
        """Forget all weights."""
        self._table = HashedTable(np.zeros(2**self.bits, dtype=np.float32))

    def scores(self, features: Features, *, training: bool) -> Floats:
        weights = self._table.weights if training else self._table.averages(self.learning.floor)
        return self._table.scores(features, weights)

    def update(self, features: Features, gradient: Floats) -> None:
        """Note the loss's gradient with respect to the scores, until `finish_update`."""
        self._table.accumulate(features, _finite(gradient))

    def finish_update(self) -> None:
        self._table.step(self.learning.rate, self.learning.damping)

    def _to_arrays(self) -> Sequence[np.ndarray]:
        averages = self._table.averages(self.learning.floor)
        kept = averages != 0
        return np.array([self.bits]), np.packbits(kept), averages[kept].view(np.uint32) >> 16

    def _from_arrays(self, *arrays: np.ndarray) -> None:
        (bits,), kept, values = arrays
        if bits != self.bits or 8 * len(kept) != 2**self.bits:
            raise ValueError(f"it was saved with {bits} bits, but the config says {self.bits}")
        weights = np.zeros(2**self.bits, dtype=np.float32)
        weights[np.unpackbits(kept).view(bool)] = (values.astype(np.uint32) << 16).view(np.float32)
        self._table = HashedTable(weights)

    def __reduce__(self) -> tuple:
        return type(self), (self.bits, self.learning), self.to_bytes()

    __setstate__ = Weights.from_bytes


def finish_update(model: Model) -> None:
    """Step every table among the `attrs` of a model and its layers."""
    for node in model.walk():
        for value in node.attrs.values():
            if isinstance(value, Weights):
                value.finish_update()


def _contiguous(keys: Hashes, classes: Ints | None) -> tuple[Hashes, Ints | None]:
    chosen = None if classes is None else np.ascontiguousarray(classes, dtype=np.int32)
    return np.ascontiguousarray(keys, dtype=np.uint64), chosen


def _finite(gradient: Floats) -> Floats:
    if not np.isfinite(gradient).all():
        raise ValueError("The gradient holds NaN or an infinity.")
    return np.ascontiguousarray(gradient, dtype=np.float32)


@serialize_attr.register(Weights)
def _serialize(_: Weights, value: Weights, name: str, model: Model) -> bytes:
    return value.to_bytes()


@deserialize_attr.register(Weights)
def _deserialize(table: Weights, data: bytes, name: str, model: Model) -> Weights:
    table.from_bytes(data)
    return table
