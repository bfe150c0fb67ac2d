"""The words of a batch of Docs. Whitespace tokens are left out here, once, for every model."""

import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property, lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from spacy.attrs import IS_SPACE, ORTH, SPACY
from spacy.strings import hash_string  # type: ignore[attr-defined]
from spacy.tokens import Doc

from .._arrays import Flags, Hashes, Ints
from .._packing import distinct, offsets, owners, pick
from .._typography import as_learned, may_need_mending, mended

# Prediction takes about this many words at a time, however long the Docs are.
BATCH_WORDS = 4000
# The index of a larger batch is not kept for the next component, since it would hold its memory.
_MAX_KEPT_TOKENS = 50_000
_TEXT = [ORTH, IS_SPACE, SPACY]
_NO_TOKENS = np.zeros(0, np.uint64)
_PLAIN_QUOTES = str.maketrans("‘’‚‛“”„‟", "''''\"\"\"\"")


def plain_form(text: str) -> str:
    """Compose accents and straighten quotes, so that typography does not change an analysis."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).translate(_PLAIN_QUOTES)


def write_columns(doc: Doc, attributes: Sequence[int], table: Any) -> None:
    """`Doc.from_array`, whose own annotations refuse NumPy's arrays."""
    doc.from_array([*attributes], table)


class _TokenIndex:
    """What follows from a batch's token texts alone, whichever Docs hold them."""

    def __init__(self, lengths: tuple[int, ...], text: bytes) -> None:
        self.table = table = np.frombuffer(bytearray(text), np.uint64).reshape(-1, len(_TEXT))
        self.token_starts = offsets(list(lengths))
        self.token_orths = table[:, 0]
        self.is_word: Flags = table[:, 1] == 0
        self.tokens: Ints = self.is_word.nonzero()[0].astype(np.int32)
        self.has_spaces = len(self.tokens) < len(table)
        self.orths: Hashes = self.token_orths[self.tokens] if self.has_spaces else self.token_orths
        self.doc_starts: Ints = self.token_starts
        if self.has_spaces:
            self.doc_starts = self.tokens.searchsorted(self.token_starts).astype(np.int32)
        self.shared: dict[Callable, tuple[tuple, Any]] = {}

    @cached_property
    def word_docs(self) -> Ints:
        return owners(self.doc_starts)

    @cached_property
    def positions(self) -> Ints:
        return self.tokens - self.token_starts[self.word_docs]


# Each component asks about the same batch in turn, so the process keeps its latest index.
_latest_index = lru_cache(maxsize=1)(_TokenIndex)


@cache
def _layout(*prefetch: int) -> tuple[list[int], dict[int, int]]:
    """The attributes to read, and each one's column."""
    attributes = [*_TEXT, *prefetch]
    return attributes, {attribute: place for place, attribute in enumerate(attributes)}


class Words:
    """A batch of Docs as arrays. Words are numbered across the batch, and so are tokens.

    `tokens` has each word's token, and `orths` its text's hash. `doc_starts` and `token_starts`
    have each Doc's first word and first token, and then the totals.

    Reading a Doc has a cost for each call, so the attributes in `prefetch` are read with the text,
    and keep the values that they had then. Others are read when they are asked for.
    """

    def __init__(self, docs: Iterable[Doc], prefetch: Sequence[int] = ()) -> None:
        self.docs = list(docs)
        attributes, self._places = _layout(*prefetch)
        table = self._read(attributes)
        build = _latest_index if len(table) <= _MAX_KEPT_TOKENS else _TokenIndex
        self._index = index = build(tuple(map(len, self.docs)), table[:, : len(_TEXT)].tobytes())
        self._table = table if prefetch else index.table
        self.token_starts, self.doc_starts = index.token_starts, index.doc_starts
        self.is_word, self.has_spaces = index.is_word, index.has_spaces
        self.tokens, self.orths = index.tokens, index.orths

    def __len__(self) -> int:
        return len(self.tokens)

    def of_words(self, token_rows: np.ndarray) -> np.ndarray:
        return token_rows[self.tokens] if self.has_spaces else token_rows

    def of_tokens(self, word_values: np.ndarray, of_spaces: Any) -> np.ndarray:
        """A value for each token. Whitespace gets `of_spaces`: one value, or one for each token."""
        if not self.has_spaces:
            return word_values
        values = np.full(len(self.is_word), of_spaces, word_values.dtype)
        values[self.tokens] = word_values
        return values

    def by_doc(self, token_rows: np.ndarray) -> list[np.ndarray]:
        return [token_rows[start:end] for start, end in pairwise(self.token_starts.tolist())]

    def shared[T](self, derive: Callable[..., T], *inputs: Any) -> T:
        """`derive(self, *inputs)`, or what that gave the last component for equal text and inputs.

        So `derive` may read nothing else of the Docs, and its result must neither hold a Doc nor
        be changed. Whatever another component does to a Doc in between, nothing goes stale.
        """
        kept = self._index.shared.get(derive)
        if kept is None or kept[0] != inputs:
            kept = self._index.shared[derive] = inputs, derive(self, *inputs)
        return kept[1]

    def share[T](self, result: T, derive: Callable[..., T], *inputs: Any) -> None:
        """Spare the next component a call of `shared`, whose result this one has at hand."""
        self._index.shared[derive] = inputs, result

    def token_columns(self, attributes: list) -> Hashes:
        """spaCy's token attributes, a row for each token, in a new array."""
        places = [self._places.get(attribute, -1) for attribute in attributes]
        return self._read(attributes) if -1 in places else self._table.take(places, axis=1)

    def token_column(self, attribute: int) -> Hashes:
        """One attribute of each token. Callers must not change it."""
        place = self._places.get(attribute)
        return self._read([attribute])[:, 0] if place is None else self._table[:, place]

    def column(self, attribute: int) -> Hashes:
        """The same of each word."""
        return self.of_words(self.token_column(attribute))

    def _read(self, attributes: list) -> Hashes:
        tables: list[Any] = [doc.to_array(attributes) for doc in self.docs]
        table = tables[0] if len(tables) == 1 else np.concatenate(tables or [_NO_TOKENS])
        return table.reshape(-1, len(attributes))

    def columns(self, attributes: list[int]) -> Hashes:
        """spaCy's token attributes, a row for each word."""
        return self.of_words(self.token_columns(attributes))

    @property
    def word_docs(self) -> Ints:
        return self._index.word_docs

    @property
    def positions(self) -> Ints:
        """Each word's token index in its own Doc."""
        return self._index.positions

    @property
    def token_texts(self) -> tuple[list[str], Ints]:
        """The distinct texts of the tokens, whitespace included, and each token's index."""
        return self.shared(_token_texts)

    @cached_property
    def types(self) -> tuple[list[str], Ints]:
        """The distinct forms, made plain, and each word's index among them."""
        lookups = [doc.vocab.lookups for doc in self.docs[:1]]
        tables = {name: each.get_table(name) for each in lookups for name in each.tables}
        return self.shared(_plain_types, tables)

    @property
    def lower_types(self) -> tuple[list[str], Hashes]:
        """The forms of `types` in lower case, and their hashes."""
        return self.shared(_lower_types, self.types[0])

    @property
    def lower_keys(self) -> Hashes:
        """Each word's hash from `lower_types`."""
        return self.shared(_lower_keys, self.types[0])

    def strings(self, column: Hashes, docs: Ints | None = None) -> list[str]:
        """The strings of a column of hashes, which is a word's each unless `docs` says whose."""
        return pick(*self.distinct_strings(column, docs))

    def distinct_strings(self, column: Hashes, docs: Ints | None = None) -> tuple[list[str], Ints]:
        """The same, each string once, and each row's index among them."""
        firsts, inverse = distinct(column)
        keys, stores = column.take(firsts).tolist(), [doc.vocab.strings for doc in self.docs]
        if len(stores) == 1 or len(set(map(id, stores))) == 1:
            return list(map(stores[0].__getitem__, keys)), inverse
        # The Docs of one batch need not share a vocabulary.
        owned = zip(keys, (self.word_docs if docs is None else docs)[firsts].tolist())
        return [stores[doc][key] for key, doc in owned], inverse

    @property
    def gaps(self) -> list[str]:
        """The whitespace that follows each word."""
        gaps = pick(["", " "], self.column(SPACY))
        for token, space in self._spaces():
            word = int(self.tokens.searchsorted(token)) - 1
            if word >= 0 and token < self.token_starts[self.word_docs[word] + 1]:
                gaps[word] += space
        return gaps

    @property
    def paragraph_starts(self) -> Ints:
        """The words that open a Doc or follow a blank line, then the number of words."""
        return self.shared(Words._find_paragraphs)

    def _find_paragraphs(self) -> Ints:
        if not self.has_spaces:
            return self.doc_starts.take(distinct(self.doc_starts)[0])
        blank_lines = [token for token, space in self._spaces() if holds_blank_line(space)]
        following = np.searchsorted(self.tokens, blank_lines)
        return np.union1d(self.doc_starts, following).astype(np.int32)

    def _spaces(self) -> list[tuple[int, str]]:
        """Each whitespace token and its text."""
        if not self.has_spaces:
            return []
        spaces = np.flatnonzero(~self.is_word)
        docs = np.searchsorted(self.token_starts, spaces, side="right") - 1
        texts = self.strings(self._index.token_orths[spaces], docs.astype(np.int32))
        return list(zip(spaces.tolist(), texts))


def _token_texts(words: Words) -> tuple[list[str], Ints]:
    return words.distinct_strings(words.token_column(ORTH), owners(words.token_starts))


def _plain_types(words: Words, _tables: object) -> tuple[list[str], Ints]:
    """The vocabulary's lookup tables are an input, since they say how forms are mended."""
    forms, inverse = words.distinct_strings(words.orths) if words.has_spaces else words.token_texts
    if not (letters := "".join(forms)).isascii():
        forms = list(map(plain_form, forms))
    if may_need_mending(letters):
        forms = mended(words.docs[0].vocab, forms)
    return as_learned(words.docs[0].vocab, forms) if forms else forms, inverse


def _lower_types(_: Words, forms: list[str]) -> tuple[list[str], Hashes]:
    lower = list(map(str.lower, forms))
    return lower, hashes_of(lower)


def _lower_keys(words: Words, _forms: list[str]) -> Hashes:
    return words.lower_types[1].take(words.types[1])


def hashes_of(strings: Iterable[str]) -> Hashes:
    return np.fromiter(map(hash_string, strings), np.uint64)


def holds_blank_line(space: str) -> bool:
    return "\u2029" in space or len(f"{space}.".splitlines()) > 2
