"""A user's text inside XML or HTML."""

import re

# XML 1.0 has no way to write these, not even as references.
_FORBIDDEN = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# A parser would read the last three as spaces in an attribute.
_REFERENCES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
    | {character: f"&#{ord(character)};" for character in "\t\n\r"}
)


def escape(text: str) -> str:
    """The text as an element's content, or as an attribute's value in double quotes."""
    return _FORBIDDEN.sub("\ufffd", text).translate(_REFERENCES)
