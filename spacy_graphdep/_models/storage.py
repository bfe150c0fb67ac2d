"""Saved weights: their format version, and a compact form for pipelines that are shipped."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any

import numpy as np
from thinc.api import Model, Optimizer

from .._arrays import Floats
from .._errors import GraphdepError
from .numerics.adam import can_fuse, fused_step
from .numerics.rounding import MIN_WEIGHTS

FORMAT_VERSION = 2

_compact: ContextVar[bool] = ContextVar("compact", default=False)


@contextmanager
def compact_weights() -> Iterator[None]:
    """While this holds, weights are saved rounded.

    Embeddings take 8 bits, large matrices the 7 that prediction rounds them to, and the rest 16.
    """
    token = _compact.set(True)
    try:
        yield
    finally:
        _compact.reset(token)


def check_version(version: object, owner: str) -> None:
    if not isinstance(version, int):
        raise GraphdepError(f"The saved {owner} is damaged: it has no format version.")
    if version > FORMAT_VERSION:
        raise GraphdepError(
            f"The saved {owner} has format {version}, and this spacy-graphdep reads formats up "
            f"to {FORMAT_VERSION}: upgrade spacy-graphdep."
        )


class StoredModel(Model):
    """An architecture's outermost layer, which updates, saves and loads those inside it."""

    def finish_update(self, optimizer: Optimizer) -> None:
        if isinstance(optimizer, Optimizer):
            forget_outgrown(optimizer, self)
        fuse = can_fuse(optimizer) and not any(node.shims for node in self.walk())
        step: Any = partial(fused_step, optimizer) if fuse else optimizer
        super().finish_update(step)

    def to_dict(self) -> dict:
        message: dict[str, Any] = super().to_dict()
        message["graphdep_format"] = FORMAT_VERSION
        if _compact.get():
            for params in message["params"]:
                params.update({name: _pack(name, value) for name, value in params.items()})
        message["graphdep_checksum"] = _checksum(message)
        return message

    def from_dict(self, msg: dict) -> Model:
        # Thinc saves a model without the version when it was copied or sat inside another.
        check_version(msg.get("graphdep_format", FORMAT_VERSION), self.name)
        if "graphdep_checksum" in msg and msg["graphdep_checksum"] != _checksum(msg):
            raise ValueError("their checksum is wrong")
        params = [{name: _unpack(value) for name, value in node.items()} for node in msg["params"]]
        return super().from_dict({**msg, "params": params})

    def from_bytes(self, bytes_data: bytes) -> Model:
        try:
            return super().from_bytes(bytes_data)
        except GraphdepError:
            raise
        except Exception as error:
            raise GraphdepError(
                f"The saved weights of {self.name} are damaged or do not match the config "
                f"({error}): restore the pipeline from a copy, or train it again."
            ) from error


def forget_outgrown(optimizer: Optimizer, model: Model) -> None:
    """A new label widens some weights, and the optimiser's moments for those do not fit."""
    states: list[Any] = [optimizer.mom1, optimizer.mom2, optimizer.averages or {}]
    for node in model.walk():
        for name in filter(node.has_grad, node.param_names):
            key, size = (node.id, name), node.get_param(name).size
            if any(key in state and state[key].size != size for state in states):
                for state in (*states, optimizer.nr_update):
                    state.pop(key, None)


def _checksum(message: dict) -> int:
    checksum = 0
    for params, attrs in zip(message["params"], message["attrs"]):
        for value in (*params.values(), *attrs.values()):
            for part in value.values() if isinstance(value, dict) else [value]:
                if part is not None:
                    checksum = zlib.crc32(
                        part if isinstance(part, bytes) else part.tobytes(), checksum
                    )
    for shims in message["shims"]:
        for saved in shims:
            checksum = zlib.crc32(saved, checksum)
    return checksum


def _pack(name: str, value: Floats | None) -> Any:
    if value is None:
        return None
    if name == "E":
        steps = np.abs(value).max(axis=1, keepdims=True) / np.float32(127)
    elif name in ("W", "U") and value.size >= MIN_WEIGHTS:
        steps = np.abs(value).max(axis=-2, keepdims=True) / np.float32(63)
    else:
        return value.astype(np.float16)
    return {"steps": steps, "counts": np.rint(value / np.maximum(steps, 1e-12)).astype(np.int8)}


def _unpack(value: Any) -> Floats | None:
    if isinstance(value, dict):
        return value["counts"] * value["steps"]
    return value.astype(np.float32) if value is not None and value.dtype == np.float16 else value
