"""Words and their Universal Dependencies tree as plain columns, from a Doc or from a file."""

import unicodedata
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache

from .frames import FrameRecord
from .spans import SpanFinder

# The subtypes that matter by themselves, then UD version 1's names and spaCy's English ones.
_RELATIONS = {
    "acl:relcl": "relcl",
    "advcl:relcl": "relcl",
    "compound:lvc": "prt",
    "compound:prt": "prt",
    "compound:vv": "prt",
    "csubj:outer": "outer",
    "det:poss": "poss",
    "nmod:agent": "agent",
    "nmod:desc": "title",
    "nmod:poss": "poss",
    "nsubj:outer": "outer",
    "obl:agent": "agent",
    "auxpass": "aux",
    "csubjpass": "csubj",
    "dobj": "obj",
    "mwe": "fixed",
    "name": "flat",
    "nsubjpass": "nsubj",
    "acomp": "obj",
    "attr": "obj",
    "dative": "iobj",
    "npadvmod": "obl",
    "prep": "obl",
}
_PAIRS = {"(": ")", "[": "]", "“": "”", "«": "»", "``": "''", '"': '"', "「": "」", "《": "》"}


@lru_cache(maxsize=1024)
def _relation(label: str) -> str:
    label = label.lower()
    base = label.partition(":")[0]
    return _RELATIONS.get(label) or _RELATIONS.get(base, base)


class WordTree:
    """One sentence or several, with a value for each word in each column.

    Heads count from 0, and a root is its own head. `spaces` says whether a space follows a word.
    A missing value is "" or "_". `relations` has the labels with most subtypes taken off.
    """

    def __init__(
        self,
        forms: Sequence[str],
        spaces: Sequence[int],
        lemmas: Sequence[str],
        upos: Sequence[str],
        xpos: Sequence[str],
        feats: Sequence[str],
        heads: Sequence[int],
        labels: Sequence[str],
        language: str,
    ) -> None:
        self.forms, self.spaces, self.lemmas = forms, spaces, lemmas
        self.upos, self.xpos, self.feats = upos, xpos, feats
        self.heads, self.labels, self.language = heads, labels, language
        self.relations = list(map(_relation, labels))
        self.roots: list[int] = []
        children: list[list[int]] = [[] for _ in heads]
        for word, head in enumerate(heads):
            (self.roots if head == word else children[head]).append(word)
        self.children = children

    @cached_property
    def _finder(self) -> SpanFinder:
        return SpanFinder(self.heads, self.labels, self.forms)

    def with_spans(self, frame: FrameRecord) -> FrameRecord:
        """The frame, with the tree's spans for the arguments that are only a phrase's head.

        The predicate's own head is left as it is: it is no whole subtree.
        """
        arguments, above = list(frame.arguments), self.heads[frame.predicate]
        bare = [
            at
            for at, (_, head, span, _, _) in enumerate(arguments)
            if self.children[head] and head != above and (not span or span[1] - span[0] == 1)
        ]
        if not bare:
            return frame
        spans = self._finder.spans(frame.predicate, [argument.head for argument in arguments])
        for at in bare:
            arguments[at] = arguments[at]._replace(span=spans[at])
        return frame._replace(arguments=arguments)

    def lemma(self, word: int) -> str:
        lemma = self.lemmas[word]
        return self.forms[word].lower() if lemma in ("", "_") else lemma

    def child(self, word: int, *relations: str) -> int | None:
        """The first dependent that has one of the relations."""
        for child in self.children[word]:
            if self.relations[child] in relations:
                return child
        return None

    def with_fixed(self, word: int) -> list[int]:
        """The word and the rest of its fixed expression: "in order", "because of"."""
        return [word, *(child for child in self.children[word] if self.relations[child] == "fixed")]

    def extent(self, word: int) -> tuple[int, int]:
        """The start and end of the word's subtree."""
        children, left, right = self.children, word, word
        while (below := children[left]) and below[0] < left:
            left = below[0]
        while (below := children[right]) and below[-1] > right:
            right = below[-1]
        return left, right + 1

    def is_punctuation(self, word: int) -> bool:
        return self.relations[word] == "punct" or self.upos[word] == "SPACE"

    def trimmed(self, start: int, head: int, end: int) -> tuple[int, int]:
        """Less the punctuation at its edges, but for brackets and quotes that pair with others."""
        left, right, relations = start, end, self.relations
        while left < head and self.is_punctuation(left):
            left += 1
        while right - 1 > head and self.is_punctuation(right - 1):
            right -= 1
        if (left > start or right < end) and "punct" in relations[left:right]:
            inside = [self.forms[w] for w in range(left, right) if relations[w] == "punct"]
            for opener, closer in _PAIRS.items():
                if (inside.count(opener) + (opener != closer) * inside.count(closer)) % 2:
                    after = [self.forms[word] for word in range(right, end)]
                    if closer in after:
                        right += after.index(closer) + 1
                    elif left > start and self.forms[left - 1] == opener:
                        left -= 1
        return left, right

    def text(self, words: Iterable[int]) -> str:
        """The words, spaced as they were written where they were neighbours."""
        text, last = "", -1
        for word in words:
            if text and (self.spaces[last] or word != last + 1 and takes_spaces(text)):
                text += " "
            text += self.forms[word]
            last = word
        return text


def takes_spaces(text: str) -> bool:
    """Whether a word that follows the text needs a space, unlike in Chinese and Japanese."""
    return unicodedata.east_asian_width(text[-1]) not in "WF"
