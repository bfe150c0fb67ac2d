"""The words of a batch of Docs. Whitespace tokens are left out here, once, for every model."""

import unicodedata
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np
from spacy.attrs import IS_SPACE, ORTH
from spacy.tokens import Doc

from .._arrays import Flags, Hashes, Ints
from .._packing import distinct, offsets, owners
from .._typography import as_learned

MAX_SHARED_TOKENS = 50_000
_NO_TOKENS = np.zeros(0, np.uint64)
_PLAIN_QUOTES = str.maketrans("‘’‚‛“”„‟", "''''\"\"\"\"")


def plain_form(text: str) -> str:
    """Compose accents and straighten quotes, so that typography does not change an analysis."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).translate(_PLAIN_QUOTES)


def write_columns(doc: Doc, attributes: Sequence[int], table: Any) -> None:
    """`Doc.from_array`, whose own annotations refuse NumPy's arrays."""
    doc.from_array([*attributes], table)


class Words:
    """Words are numbered across the batch, and so are tokens.

    Each component asks about the same batch in turn. So all that follows from the tokens' texts
    alone is in `__dict__`, which the next `Words` takes over if its tokens are the same.
    """

    __slots__ = ("docs", "token_starts", "__dict__")
    _last: ClassVar[tuple[object, dict]] = None, {}

    def __init__(self, docs: Iterable[Doc]) -> None:
        self.docs = list(docs)
        lengths = list(map(len, self.docs))
        self.token_starts = offsets(lengths)
        table = self.token_columns([ORTH, IS_SPACE])
        if len(table) <= MAX_SHARED_TOKENS:
            key, (last_key, known) = (lengths, table.tobytes()), Words._last
            if key == last_key:
                self.__dict__ = known
                return
        self._find_words(table)
        if len(table) <= MAX_SHARED_TOKENS:
            Words._last = key, self.__dict__

    def _find_words(self, table: Hashes) -> None:
        self._token_orths = table[:, 0]
        self.is_word: Flags = table[:, 1] == 0
        self.tokens: Ints = self.is_word.nonzero()[0].astype(np.int32)
        self.has_spaces = len(self.tokens) < len(table)
        self.orths: Hashes = self.of_words(self._token_orths)
        self.doc_starts: Ints = self.token_starts
        if self.has_spaces:
            self.doc_starts = self.tokens.searchsorted(self.token_starts).astype(np.int32)

    def __len__(self) -> int:
        return len(self.tokens)

    def of_words(self, token_rows: np.ndarray) -> np.ndarray:
        return token_rows[self.tokens] if self.has_spaces else token_rows

    def by_doc(self, token_rows: np.ndarray) -> list[np.ndarray]:
        return [token_rows[start:end] for start, end in pairwise(self.token_starts.tolist())]

    def token_columns(self, attributes: list) -> Hashes:
        tables: list[Any] = [doc.to_array(attributes) for doc in self.docs]
        table = tables[0] if len(tables) == 1 else np.concatenate(tables or [_NO_TOKENS])
        return table.reshape(-1, len(attributes))

    def columns(self, attributes: list[int]) -> Hashes:
        """spaCy's token attributes, a row for each word."""
        return self.of_words(self.token_columns(attributes))

    @cached_property
    def word_docs(self) -> Ints:
        return owners(self.doc_starts)

    @cached_property
    def positions(self) -> Ints:
        """Each word's token index in its own Doc."""
        return self.tokens - self.token_starts[self.word_docs]

    @property
    def types(self) -> tuple[list[str], Ints]:
        """The distinct forms, made plain, and each word's index among them."""
        forms, inverse = self._plain_types
        return as_learned(self.docs[0].vocab, forms) if forms else forms, inverse

    @cached_property
    def _plain_types(self) -> tuple[list[str], Ints]:
        forms, inverse = self.distinct_strings(self.orths)
        return forms if "".join(forms).isascii() else list(map(plain_form, forms)), inverse

    def strings(self, column: Hashes, docs: Ints | None = None) -> list[str]:
        """The strings of a column of hashes, which is a word's each unless `docs` says whose."""
        names, inverse = self.distinct_strings(column, docs)
        return list(map(names.__getitem__, inverse.tolist()))

    def distinct_strings(self, column: Hashes, docs: Ints | None = None) -> tuple[list[str], Ints]:
        """The same, each string once, and each row's index among them."""
        firsts, inverse = distinct(column)
        keys, stores = column[firsts].tolist(), [doc.vocab.strings for doc in self.docs]
        if len(stores) == 1 or len(set(map(id, stores))) == 1:
            return list(map(stores[0].__getitem__, keys)), inverse
        # The Docs of one batch need not share a vocabulary.
        owned = zip(keys, (self.word_docs if docs is None else docs)[firsts].tolist())
        return [stores[doc][key] for key, doc in owned], inverse

    @cached_property
    def paragraph_starts(self) -> Ints:
        """The words that open a Doc or follow a blank line, then the number of words."""
        if not self.has_spaces:
            return self.doc_starts[distinct(self.doc_starts)[0]]
        spaces = np.flatnonzero(~self.is_word)
        docs = np.searchsorted(self.token_starts, spaces, side="right") - 1
        blank_lines = [
            token
            for token, doc in zip(spaces.tolist(), docs.tolist())
            if _holds_blank_line(self.docs[doc].vocab.strings[int(self._token_orths[token])])
        ]
        following = np.searchsorted(self.tokens, blank_lines)
        return np.union1d(self.doc_starts, following).astype(np.int32)


def _holds_blank_line(space: str) -> bool:
    return "\u2029" in space or len(f"{space}.".splitlines()) > 2
