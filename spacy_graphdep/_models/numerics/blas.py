"""Matrix products through NumPy, which is about three times as fast as Thinc's BLIS."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import numpy as np


class ThreadSetting(NamedTuple):
    """A BLAS's setting for its threads, in which 1 stands for one."""

    get: Callable[[], int]
    set: Callable[[int], object]


# The names of each library's `get` and `set`.
_KNOWN = [
    *(
        (f"{prefix}_get_num_threads{suffix}", f"{prefix}_set_num_threads{suffix}")
        for prefix in ("scipy_openblas", "openblas")
        for suffix in ("64_", "")
    ),
    ("BLASGetThreading", "BLASSetThreading"),  # Accelerate, from macOS 15: 0 is many, and 1 is one
]


def _libraries() -> Iterator[Path]:
    """NumPy's core, then the OpenBLAS of its wheel: Windows finds no function through the first."""
    yield Path(np._core._multiarray_umath.__file__)  # type: ignore[attr-defined]
    yield from Path(np.__file__).parent.with_name("numpy.libs").glob("*openblas*")


@cache
def _thread_settings() -> list[ThreadSetting]:
    for path in _libraries():
        for getter, setter in _KNOWN:
            with suppress(OSError, AttributeError):
                library = ctypes.CDLL(str(path))
                return [ThreadSetting(getattr(library, getter), getattr(library, setter))]
    try:
        threadpoolctl = import_module("threadpoolctl")
    except ImportError:
        return []
    found = threadpoolctl.ThreadpoolController().select(user_api="blas").lib_controllers
    return [ThreadSetting(each.get_num_threads, each.set_num_threads) for each in found]


class one_thread:
    """Keep NumPy's BLAS to one thread for a while.

    On matrices this small its other threads mostly spin, and they starve `n_process` workers.
    Those of NumPy's own wheels are known here; any other, such as MKL, needs `threadpoolctl`.
    """

    def __enter__(self) -> None:
        self._changed = [(each, n) for each in _thread_settings() if (n := each.get()) != 1]
        for setting, _ in self._changed:
            setting.set(1)

    def __exit__(self, *_: object) -> None:
        for setting, before in self._changed:
            setting.set(before)
