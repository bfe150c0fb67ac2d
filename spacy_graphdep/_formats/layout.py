"""Where the words of sentences stand in their text."""

from typing import NamedTuple

from .sentence import Sentence
from .spacing import space_after, space_before, written_form


class Layout(NamedTuple):
    """A sentence's text with the whitespace around it, and each word's place there.

    The words of a multiword token that they do not spell all have the token's place.
    """

    text: str
    offsets: list[tuple[int, int]]

    def excerpt(self, start: int, end: int) -> str:
        return self.text[self.offsets[start][0] : self.offsets[end - 1][1]]


def lay_out(sentence: Sentence) -> Layout:
    pieces, offsets, position = [], [], 0
    for start, end, form, misc in sentence.tokens():
        before, after = "", " "
        if "Space" in misc:
            before, form, after = space_before(misc), written_form(form, misc), space_after(misc)
        position += len(before)
        if end - start > 1 and "".join(sentence.forms[start:end]) == form:
            for part in sentence.forms[start:end]:
                offsets.append((position, position + len(part)))
                position += len(part)
        else:
            offsets += [(position, position + len(form))] * (end - start)
            position += len(form)
        position += len(after)
        pieces += [before, form, after]
    return Layout("".join(pieces), offsets)
