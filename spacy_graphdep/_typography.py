"""Ways of setting a word in type that should not change its analysis."""

import re
from collections import Counter
from collections.abc import Iterable

from spacy.vocab import Vocab

_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {ord("。"): ord(".")}
# In the vocabulary's lookups, which are saved with a pipeline and which every Doc can reach.
_TABLE = "graphdep_punctuation"
# A mark is read as its twin where the treebank has that so many times as often.
_MAJORITY = 20
# A pipeline has this table if its tokenizer learned an `Orthography`. The first release's did not.
ORTHOGRAPHY_TABLE = "graphdep_orthography"
# Accents and the like, typed for an apostrophe. U+02BC is left out, being a letter.
FALSE_APOSTROPHES = "´`′"
HYPHENS = "-\u2010\xad"
_FALSE_APOSTROPHE = re.compile(rf"[{FALSE_APOSTROPHES}](?=\w)|^´$")
_WORD_CUT = re.compile(rf"(?<=\w)(?:[{HYPHENS}]\s+|\xad)(?=\w)")
_MISPRINT_SIGN = re.compile(rf"[{FALSE_APOSTROPHES}\xad\s]")


def narrow_form(form: str) -> str:
    """With ASCII for full-width punctuation, letters and digits."""
    return form if form.isascii() else form.translate(_NARROW)


def may_need_mending(text: str) -> bool:
    return _MISPRINT_SIGN.search(text) is not None


def mended(vocab: Vocab, forms: list[str]) -> list[str]:
    """The forms with true apostrophes, and whole where a hyphen at a line's end cut them."""
    if not vocab.lookups.has_table(ORTHOGRAPHY_TABLE):
        return forms
    return [
        form if form.isalpha() else _FALSE_APOSTROPHE.sub("'", _WORD_CUT.sub("", form))
        for form in forms
    ]


def learn_punctuation(vocab: Vocab, words: Iterable[str]) -> None:
    """Punctuation comes full-width or narrow, and a treebank may have only one of the two."""
    counts = Counter(words)
    pairs = [(chr(wide), chr(narrow)) for wide, narrow in _NARROW.items()]
    pairs += [(narrow, wide) for wide, narrow in pairs]
    twins = {
        mark: twin
        for mark, twin in sorted(pairs, key=lambda pair: counts[pair[1]])
        if not mark.isalnum() and counts[twin] > _MAJORITY * counts[mark]
    }
    if vocab.lookups.has_table(_TABLE):
        vocab.lookups.remove_table(_TABLE)
    vocab.lookups.add_table(_TABLE, twins)


def as_learned(vocab: Vocab, forms: list[str]) -> list[str]:
    """The forms, with punctuation at the width that the pipeline's treebank has it."""
    if not vocab.lookups.has_table(_TABLE):
        return forms
    twins = vocab.lookups.get_table(_TABLE)
    return [twins.get(form, form) if len(form) == 1 else form for form in forms]
