"""Punctuation comes full-width or narrow, and a treebank may have only one of the two."""

from collections import Counter
from collections.abc import Iterable

from spacy.vocab import Vocab

_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {ord("。"): ord(".")}
# In the vocabulary's lookups, which are saved with a pipeline and which every Doc can reach.
_TABLE = "graphdep_punctuation"
# A mark is read as its twin where the treebank has that so many times as often.
_MAJORITY = 20


def narrow_form(form: str) -> str:
    """With ASCII for full-width punctuation, letters and digits."""
    return form if form.isascii() else form.translate(_NARROW)


def learn_punctuation(vocab: Vocab, words: Iterable[str]) -> None:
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
