"""A language's own rule tokenizer, made blind to typography and taught a treebank's habits."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

import numpy as np
from spacy.attrs import IS_PUNCT, ORTH, SENT_START, SPACY
from spacy.language import Language
from spacy.tokenizer import Tokenizer
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import registry

from ..._models.words import Words, plain_form
from ..._packing import owners
from .patterns import Split, learn_patterns


@registry.tokenizers("graphdep.Tokenizer.v1")
def make_tokenizer() -> Callable[[Language], Tokenizer]:
    def build(nlp: Language) -> Tokenizer:
        own = registry.tokenizers.get("spacy.Tokenizer.v1")()(nlp)
        return TreebankTokenizer(
            nlp.vocab,
            rules=own.rules,
            prefix_search=own.prefix_search,
            suffix_search=own.suffix_search,
            infix_finditer=own.infix_finditer,
            token_match=own.token_match,
            url_match=own.url_match,
        )

    return build


class TreebankTokenizer(Tokenizer):
    """Splits a text where spaCy's rules split its plain form. The text itself stays as it is."""

    rules: dict | None

    def __call__(self, text: str) -> Doc:
        plain = plain_form(text)
        if plain == text:
            return super().__call__(text)
        doc = super().__call__(plain)
        offsets = _original_offsets(text)
        # A token that starts inside a composed character joins the one before.
        tokens = [token for token in doc if token.idx in offsets]
        starts = [offsets[token.idx] for token in tokens]
        following = [*(token.i for token in tokens[1:]), len(doc)]
        spaces = [bool(doc[index - 1].whitespace_) for index in following]
        ends = [*starts[1:], len(text)]
        words = [text[start : end - space] for start, end, space in zip(starts, ends, spaces)]
        original = Doc(self.vocab, words=words, spaces=spaces)
        for token, twin in zip(original, tokens):
            token.norm_ = twin.norm_
        return original

    def initialize(
        self, get_examples: Callable[[], Iterable[Example]], *, nlp: Language | None = None
    ) -> None:
        """Add patterns, and exceptions for strings that the treebank still splits another way."""
        references = Words(
            eg.reference for eg in get_examples() if not eg.reference.has_unknown_spaces
        )
        learn_patterns(self, _count_splits(references, trim=False))
        by_text: dict[str, Counter[Split]] = defaultdict(Counter)
        for split, count in _count_splits(references, trim=True).items():
            by_text["".join(split)][split] = count
        rules = dict(self.rules or {})
        for text, counts in by_text.items():
            split, count = counts.most_common(1)[0]
            if count >= 2 and len(text.split()) == 1:
                own = tuple(token.text for token in self(text))
                if count > counts[own]:
                    rules[text] = [{ORTH: word} for word in split]
        self.rules = rules


def _count_splits(words: Words, trim: bool) -> Counter[Split]:
    # A sentence may come twice, so the sentences are counted and not the uses.
    return Counter(split for split, _ in dict.fromkeys(_chunks(words, trim)))


def _chunks(words: Words, trim: bool) -> Iterator[tuple[Split, int]]:
    """Each string between spaces: its words, and its sentence. `trim` drops outer punctuation."""
    forms, types = words.types
    spaced, is_punct, opens = words.columns([SPACY, IS_PUNCT, SENT_START]).T == 1
    sentences = np.union1d(np.flatnonzero(opens), words.doc_starts)
    gaps = np.flatnonzero(spaced[:-1] | (np.diff(words.tokens) > 1)) + 1
    bounds = np.union1d(gaps, sentences).tolist()
    texts, punctuation = [forms[index] for index in types.tolist()], (is_punct & trim).tolist()
    keys = [hash(tuple(texts[start:end])) for start, end in pairwise(sentences.tolist())]
    for (start, end), sentence in zip(pairwise(bounds), owners(sentences)[bounds[:-1]].tolist()):
        while start < end - 1 and punctuation[start]:
            start += 1
        while start < end - 1 and punctuation[end - 1]:
            end -= 1
        yield tuple(texts[start:end]), keys[sentence]


def _original_offsets(text: str) -> dict[int, int]:
    """For each offset in the plain form at which a character starts, its offset in the text."""
    offsets, start, length = {}, 0, 0
    for end in range(1, len(text) + 1):
        if end < len(text) and not text[end].isascii():
            piece = text[start:end]
            composes = plain_form(piece + text[end]) != plain_form(piece) + plain_form(text[end])
            if unicodedata.combining(text[end]) or composes:
                continue
        offsets[length] = start
        length += len(plain_form(text[start:end]))
        start = end
    return offsets
