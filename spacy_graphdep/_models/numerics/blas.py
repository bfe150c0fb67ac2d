"""Matrix products through NumPy, which is about three times as fast as Thinc's BLIS."""

import ctypes
from collections.abc import Callable
from contextlib import suppress
from functools import cache

import numpy as np


@cache
def _thread_controls() -> tuple[Callable[[], int], Callable[[int], None]] | None:
    core = getattr(np, "_core", None) or np.core
    for prefix in ("scipy_openblas", "openblas"):
        for suffix in ("64_", ""):
            with suppress(OSError, AttributeError):
                library = ctypes.CDLL(core._multiarray_umath.__file__)
                return (
                    getattr(library, f"{prefix}_get_num_threads{suffix}"),
                    getattr(library, f"{prefix}_set_num_threads{suffix}"),
                )
    return None


class one_thread:
    """Keep OpenBLAS to one thread for a while.

    On matrices this small its other threads mostly spin, and they starve `n_process` workers.
    """

    def __enter__(self) -> None:
        self._get, self._set = _thread_controls() or (lambda: 1, lambda _: None)
        self._threads = self._get()
        if self._threads != 1:
            self._set(1)

    def __exit__(self, *_: object) -> None:
        if self._threads != 1:
            self._set(self._threads)
