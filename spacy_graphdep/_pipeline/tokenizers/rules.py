"""A language's own rule tokenizer, made blind to typography and taught a treebank's habits."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

import numpy as np
from spacy.attrs import IDX, IS_ASCII, IS_PUNCT, NORM, ORTH, SENT_START, SHAPE, SPACY, intify_attrs
from spacy.lang.lex_attrs import is_ascii, word_shape
from spacy.language import Language
from spacy.tokenizer import Tokenizer
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import registry
from spacy.vocab import Vocab

from ..._arrays import Ints
from ..._models.encoding.spelling_keys import shape_of
from ..._models.words import Words, plain_form, write_columns
from ..._packing import owners
from ..._typography import FALSE_APOSTROPHES
from .context import Edit, edits, line_end_hyphens
from .orthography import Orthography
from .patterns import Split, learn_patterns, split_of
from .plain_words import cannot_match, first_start
from .punkt import learn_orthography, read_raw_text

Rules = dict[str, list[dict]]

_FALSE_APOSTROPHE = re.compile(rf"[{FALSE_APOSTROPHES}](?<=\w.)(?=\w)")
_SPACY_RULES: Any = Tokenizer.rules


@registry.tokenizers("graphdep.Tokenizer.v1")
def make_tokenizer() -> Callable[[Language], Tokenizer]:
    def build(nlp: Language) -> Tokenizer:
        _quicken_lexemes(nlp.vocab)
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


def _quicken_lexemes(vocab: Vocab) -> None:
    """A new word's attributes are a third of the tokenizer's time; these two loop in Python."""
    getters: Any = vocab.lex_attr_getters  # type: ignore[attr-defined]
    for attribute, own, compiled in (
        (SHAPE, word_shape, shape_of),
        (IS_ASCII, is_ascii, str.isascii),
    ):
        if getters.get(attribute) is own:
            getters[attribute] = compiled


class TreebankTokenizer(Tokenizer):
    """Splits a text where spaCy's rules split its plain form. The text itself stays as it is.

    With an `Orthography`, which `initialize` leaves in the vocabulary, it also heeds the context.
    """

    def __init__(self, vocab: Vocab, rules: Rules | None = None, *args: Any, **kwargs: Any) -> None:
        super().__init__(vocab, None, *args, **kwargs)
        self.rules = rules or {}

    @property
    def rules(self) -> Rules:
        return _SPACY_RULES.__get__(self)

    @rules.setter
    def rules(self, rules: Rules | None) -> None:
        """Of two cases that differ only in typography, the changed one holds, or else the plain."""
        old, new = self.rules, dict(rules or {})
        for string, tokens in (rules or {}).items():
            if not string.isascii() or "`" in string:
                plain, twins = self._plain_case(string, tokens)
                if plain not in new or (tokens != old.get(string) and new[plain] == old.get(plain)):
                    new[plain] = twins
        _SPACY_RULES.__set__(self, {})
        for string in sorted(new):
            super().add_special_case(string, new[string])

    def add_special_case(self, string: str, substrings: Iterable[dict]) -> None:
        """The case holds however the string's quotes and accents are typed."""
        # spaCy adds each case again whenever a pattern is set.
        is_reloaded = substrings is self.rules.get(string)
        super().add_special_case(string, tokens := list(substrings))
        if not is_reloaded and (twin := self._plain_case(string, tokens))[0] != string:
            super().add_special_case(*twin)

    def find_prefix(self, string: str) -> int:
        return 0 if cannot_match(self.prefix_search, string) else super().find_prefix(string)

    def find_suffix(self, string: str) -> int:
        search: Any = self.suffix_search
        if not (start := first_start(search, string)):
            return 0 if cannot_match(search, string) else super().find_suffix(string)
        found = search(string, start)
        return found.end() - found.start() if found else 0

    def find_infix(self, string: str) -> list[re.Match]:
        return [] if cannot_match(self.infix_finditer, string) else super().find_infix(string)

    def _plain_case(self, string: str, tokens: list[dict]) -> tuple[str, list[dict]]:
        if (plain := self._plain(string)) == string or "".join(split_of(tokens)) != string:
            return string, tokens
        ends = np.cumsum([0, *map(len, split_of(tokens))]).tolist()
        twins = [
            {**intify_attrs(token), ORTH: plain[start:end]}
            for token, (start, end) in zip(
                tokens, pairwise(len(plain_form(string[:e])) for e in ends)
            )
            if start < end
        ]
        return plain, twins

    def _plain(self, text: str) -> str:
        plain = plain_form(text)
        if ("`" in plain or not plain.isascii()) and Orthography.of(self.vocab):
            return _FALSE_APOSTROPHE.sub("'", plain)
        return plain

    def __call__(self, text: str) -> Doc:
        plain = read = self._plain(text)
        changes: list[Edit] = []
        places = None
        orthography = Orthography.of(self.vocab)
        if orthography and ("\n" in plain or "\r" in plain):
            read, places, changes = _without_cuts(plain, orthography)
        doc = super().__call__(read)
        if orthography:
            changes += edits(read, doc, orthography, self.rules)
        if read == text and not changes:
            return doc
        norms = self._edited(doc, changes)
        if places is not None:
            norms = _around_cuts(norms, places, plain)
        if not unicodedata.is_normalized("NFC", text):
            # A token that starts inside a composed character joins the one before.
            offsets = _original_offsets(text)
            norms = {offsets[start]: norm for start, norm in norms.items() if start in offsets}
        return self._doc(text, norms)

    def _edited(self, doc: Doc, changes: list[Edit]) -> dict[int, int]:
        """The offset of each token, with its norm, or 0 if that is to follow from its text."""
        table: Any = doc.to_array([IDX, NORM])
        norms = dict(table.tolist())
        for offset, breaks, rule in changes:
            around = doc.char_span(offset, offset + 1, alignment_mode="expand")
            if breaks != (offset in norms) and not (
                breaks and around and around.text in self.rules
            ):
                first = next(start for start in range(offset - 1, -1, -1) if start in norms)
                norms[first] = norms[offset] = 0
                for start, token in zip((first, offset), self.rules.get(rule, ())):
                    norms[start] = self.vocab.strings.add(token.get(NORM, ""))
                if not breaks:
                    del norms[offset]
        return norms

    def _doc(self, text: str, norms: dict[int, int]) -> Doc:
        starts = sorted(norms)
        pieces = [text[start:end] for start, end in pairwise([*starts, len(text)])]
        spaces = [piece[-1] == " " and not piece.isspace() for piece in pieces]
        words = [piece[:-1] if space else piece for piece, space in zip(pieces, spaces)]
        doc = Doc(self.vocab, words=words, spaces=spaces)
        write_columns(doc, [NORM], np.array([norms[start] for start in starts], np.uint64))
        return doc

    def explain(self, text: str) -> list[tuple[str, str]]:
        """As spaCy's, with the label CONTEXT for a token that its rules alone do not make."""
        labels, offset, plain = {}, 0, self._plain(text)
        for label, string in super().explain(plain):
            offset = plain.index(string, offset) + len(string)
            labels[offset - len(string), offset] = label
        found, end = [], 0
        for token in self(text):
            start, end = end, end + len(plain_form(token.text))
            if not token.is_space:
                found.append((labels.get((start, end), "CONTEXT"), token.text))
            end += len(token.whitespace_)
        return found

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        raw_text: str | Path | None = None,
    ) -> None:
        """Learn patterns and exceptions from the treebank, and an `Orthography` from its text.

        `raw_text` is a file or folder with more text for the latter.
        """
        references = Words(
            eg.reference for eg in get_examples() if not eg.reference.has_unknown_spaces
        )
        learn_patterns(self, _count_splits(references, trim=False))
        by_text: dict[str, Counter[Split]] = defaultdict(Counter)
        for split, count in _count_splits(references, trim=True).items():
            by_text["".join(split)][split] = count
        rules = dict(self.rules)
        for text, counts in by_text.items():
            split, count = counts.most_common(1)[0]
            if count >= 2 and len(text.split()) == 1:
                own = tuple(token.text for token in super().__call__(text))
                if count > counts[own]:
                    rules[text] = [{ORTH: word} for word in split]
        sentences = _sentences(references)
        lines = chain(map("".join, sentences), read_raw_text(raw_text) if raw_text else ())
        orthography = learn_orthography(lines, _bare_contractions(rules, by_text))
        if not raw_text and (known := Orthography.of(self.vocab)):
            orthography = max(known, orthography, key=lambda each: each.text_size)
        if _splits_stops(sentences, orthography):
            orthography = replace(orthography, keeps_stops=False)
        orthography.save_in(self.vocab)
        kept = {s: tokens for s, tokens in rules.items() if not orthography.lookalike(s)}
        self.rules = _in_capitals(kept) | kept


def _without_cuts(text: str, orthography: Orthography) -> tuple[str, Ints | None, list[Edit]]:
    """The text with its cut words whole, its characters' old offsets, and its true hyphens."""
    cuts: list[int] = []
    pieces, changes, done, length = [], [], 0, 0
    for start, end, is_cut in line_end_hyphens(text, orthography):
        if is_cut:
            pieces.append(text[done:start])
            cuts += range(start, end)
            done, length = end, length + start - done
        else:
            changes.append(Edit(length + start - done, True))
    places = np.delete(np.arange(len(text), dtype=np.int32), cuts) if cuts else None
    return "".join([*pieces, text[done:]]), places, changes


def _around_cuts(norms: dict[int, int], places: Ints, text: str) -> dict[int, int]:
    """The tokens at their old offsets. A cut that falls between two becomes tokens of its own."""
    starts = np.array(list(norms))
    moved = dict(zip(places[starts].tolist(), norms.values()))
    for start in starts[places[starts] - places[starts - 1] > 1].tolist():
        hyphen = int(places[start - 1]) + 1
        moved[hyphen] = moved[hyphen + 1 + (text[hyphen + 1] == " ")] = 0
    return moved


def _sentences(words: Words) -> list[tuple[str, ...]]:
    """Each distinct sentence's words, with the spaces that follow them."""
    forms, types = words.types
    texts = [forms[index] + gap for index, gap in zip(types.tolist(), words.gaps)]
    found = (texts[start:end] for start, end in pairwise(_sentence_starts(words).tolist()))
    return list(dict.fromkeys((*each[:-1], each[-1].rstrip()) for each in found))


def _splits_stops(sentences: list[tuple[str, ...]], orthography: Orthography) -> bool:
    """Whether, inside a sentence, the treebank mostly makes an abbreviation's stop a word."""
    known, apart = orthography.abbreviations, 0
    for sentence in sentences:
        for word, following in pairwise(sentence):
            apart += (following == ". " and word in known) - (
                word[-2:] == ". " and word[:-2] in known
            )
    return apart > 0


def _bare_contractions(
    rules: Rules, by_text: dict[str, Counter[Split]]
) -> dict[str, tuple[str, int, int, int]]:
    """The special cases that are others without their apostrophes, for `learn_orthography`."""
    found = {}
    for contraction in filter(lambda string: "'" in string, rules):
        string = contraction.lower().replace("'", "")
        cases = [rules.get(each, []) for each in (string, string.capitalize())]
        if string.isalpha() and len(case := max(cases, key=len)) == len(rules[contraction]) == 2:
            # A common word is doubted only in the case that the treebank splits: Its, not its.
            if case is not cases[0] and by_text[string].total() >= 10:
                string = string.capitalize()
            counts = by_text[string] | by_text[string.capitalize()]
            whole = sum(count for split, count in counts.items() if len(split) == 1)
            cut = len(split_of(case)[0])
            found[string] = contraction.lower(), cut, counts.total() - whole, whole
    return found


def _in_capitals(rules: Rules) -> Rules:
    """CANNOT as cannot. The patterns see to apostrophes, and a shorter string may be an acronym."""
    return {
        string.upper(): [
            {**intify_attrs(token), ORTH: part.upper()}
            for token, part in zip(tokens, split_of(tokens))
        ]
        for string, tokens in rules.items()
        if len(tokens) > 1 and len(string) > 3 and string.isalpha() and string.islower()
    }


def _sentence_starts(words: Words) -> Ints:
    return np.union1d(np.flatnonzero(words.columns([SENT_START])[:, 0] == 1), words.doc_starts)


def _count_splits(words: Words, trim: bool) -> Counter[Split]:
    # A sentence may come twice, so the sentences are counted and not the uses.
    return Counter(split for split, _ in dict.fromkeys(_chunks(words, trim)))


def _chunks(words: Words, trim: bool) -> Iterator[tuple[Split, int]]:
    """Each string between spaces: its words, and its sentence. `trim` drops outer punctuation."""
    forms, types = words.types
    spaced, is_punct = words.columns([SPACY, IS_PUNCT]).T == 1
    sentences = _sentence_starts(words)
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
