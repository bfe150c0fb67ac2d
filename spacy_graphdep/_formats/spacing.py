"""The whitespace around tokens, which MISC records as Universal Dependencies describes."""

import re
from collections.abc import Iterable

from .sentence import BLANK, Sentence

_ESCAPES = {" ": r"\s", "\t": r"\t", "\r": r"\r", "\n": r"\n", "|": r"\p", "\\": r"\\"}
_CHARACTERS = {escape: character for character, escape in _ESCAPES.items()}
_ESCAPE = re.compile(r"\\(?:[strnp\\]|u(?![dD][89a-fA-F])[0-9a-fA-F]{4})")
NO_SPACE = "SpaceAfter=No"
SPACING_KEYS = ("SpaceAfter=", "SpacesAfter=", "SpacesBefore=", "SpacesInToken=")


def misc_value(misc: str, key: str) -> str | None:
    if key in misc:
        for item in misc.split("|"):
            name, _, value = item.partition("=")
            if name == key:
                return value
    return None


def add_misc(misc: str, *items: str) -> str:
    return "|".join(items if misc == BLANK else (misc, *items)) or BLANK


def spacing_items(before: str, after: str) -> list[str]:
    items = [f"SpacesBefore={escape(before)}"] if before else []
    if after != " ":
        items.append(f"SpacesAfter={escape(after)}" if after else NO_SPACE)
    return items


def escape(text: str) -> str:
    return "".join(
        _ESCAPES.get(character)
        or (f"\\u{ord(character):04X}" if character.isspace() else character)
        for character in text
    )


def _unescape(text: str) -> str:
    return _ESCAPE.sub(lambda found: _CHARACTERS.get(found[0]) or chr(int(found[0][2:], 16)), text)


def space_before(misc: str) -> str:
    return _unescape(value) if (value := misc_value(misc, "SpacesBefore")) else ""


def space_after(misc: str) -> str:
    if "Space" not in misc:
        return " "
    if misc == NO_SPACE:
        return ""
    if value := misc_value(misc, "SpacesAfter"):
        return _unescape(value)
    return "" if misc_value(misc, "SpaceAfter") == "No" else " "


def written_form(form: str, misc: str) -> str:
    """The form with the tabs and line ends that it had in the text."""
    return _unescape(value) if (value := misc_value(misc, "SpacesInToken")) else form


def word_gaps(sentence: Sentence) -> list[str]:
    """The text before the first word, then that after each word.

    The words of a multiword token touch if they spell it, and else stand a space apart.
    """
    gaps = ["", *map(space_after, sentence.misc)]
    for start, end, form, misc, _ in sentence.multiwords:
        inner = "" if "".join(sentence.forms[start:end]) == form else " "
        gaps[start + 1 : end + 1] = [inner] * (end - start - 1) + [space_after(misc)]
    if "SpacesBefore" in "".join([*sentence.misc, *(token.misc for token in sentence.multiwords)]):
        for token in sentence.tokens():
            gaps[token.start] += space_before(token.misc)
    return gaps


def written_tokens(sentence: Sentence) -> Iterable[tuple[str, str]]:
    """The FORM and MISC of each multiword token, and of each word outside any."""
    if sentence.multiwords:
        return [(token.form, token.misc) for token in sentence.tokens()]
    return zip(sentence.forms, sentence.misc)


def one_line_text(sentence: Sentence) -> str:
    """The sentence as the `# text` comment gives it."""
    pieces = [
        form + " " if misc == BLANK or space_after(misc) else form
        for form, misc in written_tokens(sentence)
    ]
    return "".join(pieces).rstrip(" ")
