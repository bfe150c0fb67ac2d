"""The limit on BLAS's threads, by each of the ways to find its setting."""

import sys
from types import SimpleNamespace

import numpy as np
import pytest

from spacy_graphdep._models.numerics import blas

threadpoolctl = pytest.importorskip("threadpoolctl")


@pytest.fixture(autouse=True)
def search_anew():
    blas._thread_settings.cache_clear()
    yield
    blas._thread_settings.cache_clear()


@pytest.mark.parametrize("way", ["core", "wheel", "threadpoolctl"])
def test_one_thread_inside_and_as_many_as_before_after(way, monkeypatch):
    core, *wheel = blas._libraries()
    if not wheel or sys.platform == "win32" and way == "core":
        pytest.skip(f"this NumPy's BLAS is not found through its {way}")
    (control,) = (
        threadpoolctl.ThreadpoolController()
        .select(filepath=str(wheel[0].resolve()))
        .lib_controllers
    )
    monkeypatch.setattr(blas, "_libraries", lambda: {"core": [core], "wheel": wheel}.get(way, []))
    if way != "threadpoolctl":
        monkeypatch.setitem(sys.modules, "threadpoolctl", None)
    with threadpoolctl.threadpool_limits(2):
        with blas.one_thread():
            assert control.get_num_threads() == 1
        assert control.get_num_threads() == 2


def test_accelerate_is_set_to_its_single_thread(monkeypatch):
    modes = [0]
    library = SimpleNamespace(BLASGetThreading=lambda: modes[-1], BLASSetThreading=modes.append)
    monkeypatch.setattr(blas.ctypes, "CDLL", lambda path: library)
    with blas.one_thread(), blas.one_thread():
        assert modes == [0, 1]
    assert modes == [0, 1, 0]


def test_an_unknown_blas_is_left_alone(monkeypatch):
    monkeypatch.setattr(blas, "_libraries", list)
    monkeypatch.setitem(sys.modules, "threadpoolctl", None)
    with blas.one_thread():
        assert blas._thread_settings() == [] and np.ones(3) @ np.ones(3) == 3
