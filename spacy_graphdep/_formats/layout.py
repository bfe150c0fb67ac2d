"""Where the words of sentences stand in their text."""

from itertools import accumulate, pairwise
from typing import NamedTuple

from .sentence import Sentence
from .spacing import NO_SPACE, space_after, space_before, written_form, written_tokens


class Layout(NamedTuple):
    """A sentence's text with the whitespace around it, and each word's place there.

    The words of a multiword token that they do not spell all have the token's place.
    """

    text: str
    offsets: list[tuple[int, int]]

    def excerpt(self, start: int, end: int) -> str:
        return self.text[self.offsets[start][0] : self.offsets[end - 1][1]]


def lay_out(sentence: Sentence) -> Layout:
    pieces: list[str] = []
    offsets, position = [], 0
    for form, misc in written_tokens(sentence):
        after = "" if misc == NO_SPACE else " "
        if after and "Space" in misc:
            pieces.append(before := space_before(misc))
            form, after = written_form(form, misc), space_after(misc)
            position += len(before)
        offsets.append((position, end := position + len(form)))
        pieces += form, after
        position = end + len(after)
    text = "".join(pieces)
    return Layout(text, _by_words(sentence, text, offsets) if sentence.multiwords else offsets)


def _by_words(
    sentence: Sentence, text: str, of_tokens: list[tuple[int, int]]
) -> list[tuple[int, int]]:
    offsets: list[tuple[int, int]] = []
    for token, (start, end) in zip(sentence.tokens(), of_tokens):
        forms = sentence.forms[token.start : token.end]
        if "".join(forms) == text[start:end]:
            offsets += pairwise(accumulate(map(len, forms), initial=start))
        else:
            offsets += [(start, end)] * len(forms)
    return offsets
