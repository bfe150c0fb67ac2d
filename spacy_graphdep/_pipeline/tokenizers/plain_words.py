"""Whether a tokenizer's pattern can match in a word of ASCII letters, or start among such.

Most languages' patterns cannot, yet searching each new word for them takes much of the
tokenizer's time. Whatever is not understood here counts as a possible match.
"""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from importlib import import_module
from string import ascii_letters
from types import BuiltinMethodType
from typing import Any

Steps = Iterable[tuple[Any, Any]]  # a parsed pattern

# The last four match ASCII letters where case is ignored.
_LETTERS = [*map(ord, ascii_letters + "\u0130\u0131\u017f\u212a")]
_LETTERLESS = ("CATEGORY_DIGIT", "CATEGORY_SPACE", "CATEGORY_NOT_WORD")


def cannot_match(rule: Callable | None, string: str) -> bool:
    """`rule` is any function, such as a compiled pattern's `search`."""
    is_plain = string.isalpha() and string.isascii()
    return is_plain and isinstance(rule, BuiltinMethodType) and _holds(_needs_more, rule)


def first_start(rule: Callable | None, string: str) -> int:
    """A place before which no match starts. Only a pattern's own `search` gets more than 0."""
    if not isinstance(rule, BuiltinMethodType) or rule.__name__ != "search":
        return 0
    return len(string) - len(string.lstrip(ascii_letters)) if _holds(_opens_late, rule) else 0


@lru_cache(maxsize=64)
def _holds(test: Callable[[Steps], bool], rule: BuiltinMethodType) -> bool:
    if not isinstance(pattern := rule.__self__, re.Pattern):
        return False
    try:  # the parser of `re` is no public interface
        parser = getattr(re, "_parser", None) or import_module("sre_parse")
        return test(parser.parse(pattern.pattern, pattern.flags))
    except ImportError, AttributeError, TypeError, ValueError:
        return False


def _opens_late(sequence: Steps) -> bool:
    """Whether a parsed pattern cannot start at a letter that only letters precede."""
    for code, value in sequence:
        kind = str(code)
        if kind == "ASSERT" and value[0] < 0 and _lacks_letters(value[1]):
            return True
        if kind in ("ASSERT", "ASSERT_NOT", "AT"):
            continue
        if kind == "BRANCH":
            return all(map(_opens_late, value[1]))
        if kind in ("MAX_REPEAT", "MIN_REPEAT"):
            return value[0] > 0 and _opens_late(value[2])
        return _opens_late(value[-1]) if kind == "SUBPATTERN" else _step_needs_more(kind, value)
    return False


def _lacks_letters(behind: Steps) -> bool:
    """Whether a look behind must consume something that is no letter."""
    simple = ("LITERAL", "IN")
    return any(str(kind) in simple and _step_needs_more(str(kind), value) for kind, value in behind)


def _needs_more(sequence: Steps) -> bool:
    """Whether a parsed pattern must consume, or look at, something that is no letter."""
    return any(_step_needs_more(str(kind), value) for kind, value in sequence)


def _step_needs_more(kind: str, value: Any) -> bool:
    if kind == "LITERAL":
        return value not in _LETTERS
    if kind == "RANGE":
        return not any(value[0] <= letter <= value[1] for letter in _LETTERS)
    if kind == "CATEGORY":
        return str(value) in _LETTERLESS
    if kind == "IN":
        return all(_needs_more([member]) for member in value)
    if kind == "BRANCH":
        return all(map(_needs_more, value[1]))
    if kind in ("MAX_REPEAT", "MIN_REPEAT"):
        return value[0] > 0 and _needs_more(value[2])
    return kind in ("SUBPATTERN", "ASSERT") and _needs_more(value[-1])
