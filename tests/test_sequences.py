import pytest

from spacy_graphdep._sequences import shared_start


@pytest.mark.parametrize(
    ("first", "second", "count"),
    [
        ("went", "go", 0),
        ("cities", "city", 3),
        ("cat", "cats", 3),
        ("", "a", 0),
        (["a"], ("a",), 1),
    ],
)
def test_shared_start(first, second, count):
    assert shared_start(first, second) == shared_start(second, first) == count
