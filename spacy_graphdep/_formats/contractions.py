"""Multiword tokens that their words do not spell, such as German `zum` for `zu dem`.

A Doc's tokens must spell its text, so there a contraction stays one token. Files can hold both.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from .._models.words import plain_form
from .forests import without_lists
from .sentence import BLANK, Multiword, Sentence, Token
from .spacing import SPACING_KEYS, add_misc
from .stretches import moved_stretches

# In a pipeline's meta: each contraction's words, in lower case.
CONTRACTIONS_KEY = "graphdep_contractions"


def _is_contraction(sentence: Sentence, token: Token | Multiword) -> bool:
    return "".join(sentence.forms[token.start : token.end]).lower() != token.form.lower()


def has_contractions(sentence: Sentence) -> bool:
    return any(_is_contraction(sentence, token) for token in sentence.multiwords)


def _key(form: str) -> str:
    return plain_form(form).lower()


def learn_contractions(sentences: Sequence[Sentence]) -> dict[str, list[str]]:
    """The tokens whose commonest reading is a contraction. French `des` is also a word."""
    if not any(map(has_contractions, sentences)):
        return {}
    readings: dict[str, Counter[tuple[str, ...]]] = defaultdict(Counter)
    for sentence in sentences:
        for start, end, form, _ in sentence.tokens():
            readings[_key(form)][tuple(map(_key, sentence.forms[start:end]))] += 1
    commonest = {form: counts.most_common(1)[0][0] for form, counts in sorted(readings.items())}
    return {form: list(words) for form, words in commonest.items() if "".join(words) != form}


def expanded(sentence: Sentence, contractions: Mapping[str, Sequence[str]]) -> Sentence | None:
    """Its words and spacing, with the contractions spelt out. None if it has none."""
    if not any(_key(form) in contractions for form in sentence.forms):
        return None
    forms: list[str] = []
    misc, multiwords, places = [], [], []
    for form, cell in zip(sentence.forms, sentence.misc):
        start = len(forms)
        if words := contractions.get(_key(form)):
            items = cell.split("|") if cell != BLANK else []
            spacing = add_misc(BLANK, *(i for i in items if i.startswith(SPACING_KEYS)))
            rest = add_misc(BLANK, *(i for i in items if not i.startswith(SPACING_KEYS)))
            multiwords.append(Multiword(start, start + len(words), form, spacing))
            forms += _cased_like(form, words)
            misc += [rest] * len(words)
        else:
            forms.append(form)
            misc.append(cell)
        places.append(range(start, len(forms)))
    result = Sentence.from_words(forms)
    result.misc, result.multiwords = tuple(misc), tuple(multiwords)
    result.comments, result.origin = sentence.comments, sentence.origin
    return moved_stretches(sentence, result, places)


def _cased_like(form: str, words: Sequence[str]) -> Iterable[str]:
    if form.isupper() and len(form) > 1:
        return map(str.upper, words)
    return [words[0].capitalize(), *words[1:]] if form[0].isupper() else words


def contracted(sentence: Sentence) -> Sentence:
    """The tags and tree with each contraction as one word, which is analysed as its highest.

    A sentence whose tree is not whole is returned as it is.
    """
    if not has_contractions(sentence) or None in sentence.heads:
        return sentence
    heads = [head or 0 for head in sentence.heads]

    def depth(word: int) -> int:
        steps = 0
        while heads[word]:
            word, steps = heads[word] - 1, steps + 1
        return steps

    tokens: list[Token] = []
    for token in sentence.tokens():
        if _is_contraction(sentence, token):
            tokens.append(token)
        else:
            words = range(token.start, token.end)
            gaps = ["SpaceAfter=No"] * (len(words) - 1) + [token.misc]
            tokens += [Token(i, i + 1, sentence.forms[i], gap) for i, gap in zip(words, gaps)]
    ids = [0, *(n for n, token in enumerate(tokens, 1) for _ in range(token.start, token.end))]
    kept = [t.start if t.end - t.start == 1 else min(range(*t[:2]), key=depth) for t in tokens]
    result = Sentence.from_words([token.form for token in tokens])
    for name in ("lemmas", "upos", "xpos", "feats", "deprels"):
        setattr(result, name, tuple(getattr(sentence, name)[word] for word in kept))
    result.heads = tuple(ids[heads[word]] for word in kept)
    result.misc = without_lists(tuple(token.misc for token in tokens))
    result.comments = sentence.comments
    return moved_stretches(sentence, result, [range(number - 1, number) for number in ids[1:]])
