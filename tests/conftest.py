import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

RESOURCES = Path(os.environ.get("GRAPHDEP_RESOURCES", Path(__file__).parents[2] / "shared"))


def _resource(name):
    if not (RESOURCES / name).is_dir():
        pytest.skip(f"needs the '{name}' folder, which is not shipped: set GRAPHDEP_RESOURCES")
    return RESOURCES / name


@pytest.fixture(scope="session")
def data_dir():
    return _resource("data")


@pytest.fixture(scope="session")
def cases_dir():
    return _resource("cases")


@pytest.fixture(scope="session")
def tiny_nlp():
    """Every component, over one encoder, overfitted to the tiny treebank. Do not change it."""
    from tests import tiny

    return tiny.train(tiny.pipeline())
