"""What Python's own sequences lack."""

from collections.abc import Sequence


def shared_start[T](first: Sequence[T], second: Sequence[T]) -> int:
    """The number of items with which both begin."""
    for place, (one, other) in enumerate(zip(first, second)):
        if one != other:
            return place
    return min(len(first), len(second))
