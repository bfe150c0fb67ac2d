"""Multiword tokens that their words do not spell, such as German `zum` for `zu dem`.

A Doc's tokens must spell its text, so there a contraction stays one token. Files can hold both.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

from .._annotations.frames import ArgumentRecord, FrameRecord, renumbered
from .._models.words import plain_form
from .forests import without_lists
from .sentence import BLANK, Multiword, Sentence, Token
from .spacing import SPACING_KEYS, add_misc, space_after
from .stretches import moved_stretches

# In a pipeline's meta: what `learn_contractions` gives, in lower case.
CONTRACTIONS_KEY = "graphdep_contractions"
MIN_HOSTS = 2  # a clitic is split off so many more words than it is not


def _is_contraction(sentence: Sentence, token: Token | Multiword) -> bool:
    return "".join(sentence.forms[token.start : token.end]).lower() != token.form.lower()


def has_contractions(sentence: Sentence) -> bool:
    return any(_is_contraction(sentence, token) for token in sentence.multiwords)


def _key(form: str) -> str:
    return plain_form(form).lower()


def learn_contractions(sentences: Sequence[Sentence]) -> dict[str, list[str]]:
    """The words of multiword tokens, under four kinds of key.

    nos             a token whose commonest reading is a contraction
    nos<tab>PRON    its reading under that tag, where that is another
    *-se            a clitic, which is also split off a word that the treebank lacks
    a+o             words that spell their token, if most of the treebank's do not
    """
    if not any(map(has_contractions, sentences)):
        return {}
    readings: dict[str, Counter[tuple[str, ...]]] = defaultdict(Counter)
    for sentence in sentences:
        for token in sentence.tokens():
            words = tuple(map(_key, sentence.forms[token.start : token.end]))
            for key in _keys(token.form, sentence.upos[_highest(sentence, token)]):
                readings[key][words] += 1
    commonest = {key: list(counts.most_common(1)[0][0]) for key, counts in sorted(readings.items())}
    hosts: Counter[str] = Counter()
    for key, reading in commonest.items():
        host, _, clitic = key.rpartition("-")
        if host and clitic and "\t" not in key:
            hosts[clitic] += 1 if reading[-1] == clitic else -1
    table = {f"*-{clitic}": [clitic] for clitic in sorted(hosts) if hosts[clitic] >= MIN_HOSTS}
    for key, reading in commonest.items():  # a form comes before its tags
        form, _, tag = key.partition("\t")
        reading = [form] if "".join(reading) == form else reading
        if reading != _words(form, tag, table):
            table[key] = reading
    return table | _spelt_pairs(sentences)


def _spelt_pairs(sentences: Sequence[Sentence]) -> dict[str, list[str]]:
    tokens = [(sentence, token) for sentence in sentences for token in sentence.multiwords]
    spelt = [s.forms[t.start : t.end] for s, t in tokens if not _is_contraction(s, t)]
    counts = Counter(tuple(map(_key, words)) for words in spelt if len(words) == 2)
    pairs = sorted(pair for pair in counts if counts[pair] > 1 and 2 * len(spelt) < len(tokens))
    return {"+".join(pair): list(pair) for pair in pairs}


def _keys(form: str, tag: str) -> tuple[str, str]:
    return f"{(key := _key(form))}\t{tag}", key


def _words(form: str, tag: str, contractions: Mapping[str, Sequence[str]]) -> list[str]:
    """The words that a token stands for, in its case."""
    for key in _keys(form, tag):
        if words := contractions.get(key):
            return [form] if len(words) == 1 else list(_cased_like(form, words))
    host, _, clitic = form.rpartition("-")
    if host.isalpha() and f"*-{clitic.lower()}" in contractions:
        return [host, clitic]
    return [form]


def expanded(sentence: Sentence, contractions: Mapping[str, Sequence[str]]) -> Sentence | None:
    """Its words and spacing, with the contractions spelt out. None if it has none."""
    readings = [_words(form, tag, contractions) for form, tag in zip(sentence.forms, sentence.upos)]
    # The second words of pairs that were one token in the text.
    seconds = {
        word
        for word, pair in enumerate(pairwise(sentence.forms), 1)
        if not space_after(sentence.misc[word - 1])
        and "+".join(map(_key, pair)) in contractions
        and len(readings[word - 1]) == len(readings[word]) == 1
    }
    if not seconds and all(len(words) == 1 for words in readings):
        return None
    forms: list[str] = []
    misc: list[str] = []
    multiwords: list[Multiword] = []
    places = []
    for word, (form, cell, words) in enumerate(zip(sentence.forms, sentence.misc, readings)):
        start = len(forms)
        if len(words) > 1:
            spacing, rest = _spacing_and_rest(cell)
            multiwords.append(Multiword(start, start + len(words), form, spacing))
            forms += words
            misc += [rest] * len(words)
        elif word in seconds and not (multiwords and multiwords[-1].end == start):
            (before, misc[-1]), (after, rest) = map(_spacing_and_rest, (misc[-1], cell))
            kept = [item for item in before.split("|") if item != "SpaceAfter=No"]
            multiwords.append(
                Multiword(start - 1, start + 1, forms[-1] + form, add_misc(after, *kept))
            )
            forms.append(form)
            misc.append(rest)
        else:
            forms.append(form)
            misc.append(cell)
        places.append(range(start, len(forms)))
    result = Sentence.from_words(forms)
    result.misc, result.multiwords = tuple(misc), tuple(multiwords)
    result.comments, result.origin = sentence.comments, sentence.origin
    return moved_stretches(sentence, result, places)


def _spacing_and_rest(cell: str) -> tuple[str, str]:
    items = cell.split("|") if cell != BLANK else []
    spacing = add_misc(BLANK, *(item for item in items if item.startswith(SPACING_KEYS)))
    return spacing, add_misc(BLANK, *(item for item in items if not item.startswith(SPACING_KEYS)))


def _cased_like(form: str, words: Sequence[str]) -> Iterable[str]:
    if form.isupper() and len(form) > 1:
        return map(str.upper, words)
    return [words[0].capitalize(), *words[1:]] if form[0].isupper() else words


def _highest(sentence: Sentence, token: Token) -> int:
    """Of a token's words, the first of those nearest to the root."""

    def depth(word: int) -> int:
        steps = 0
        while (head := sentence.heads[word]) and steps < len(sentence):
            word, steps = head - 1, steps + 1
        return steps

    return token.start if token.end - token.start == 1 else min(range(*token[:2]), key=depth)


def _merged_frames(frames: Iterable[FrameRecord], places: Sequence[int]) -> list[FrameRecord]:
    """The frames on the words' new places. Where two of anything meet, the first stays."""
    merged: dict[int, FrameRecord] = {}
    for word, sense, arguments, *_ in frames:
        roles: dict[int, ArgumentRecord] = {}
        for role, head, span, *_ in arguments:
            if places[head] != places[word]:
                span = span and renumbered(span, places[span[0]], places[span[1] - 1] + 1)
                roles.setdefault(places[head], ArgumentRecord(role, places[head], span))
        merged.setdefault(places[word], FrameRecord(places[word], sense, tuple(roles.values())))
    return list(merged.values())


def contracted(sentence: Sentence) -> Sentence:
    """The annotation with each contraction as one word, which is analysed as its highest.

    A sentence whose tree is not whole is returned as it is.
    """
    if not has_contractions(sentence) or None in sentence.heads:
        return sentence
    tokens: list[Token] = []
    for token in sentence.tokens():
        if _is_contraction(sentence, token):
            tokens.append(token)
        else:
            words = range(token.start, token.end)
            gaps = ["SpaceAfter=No"] * (len(words) - 1) + [token.misc]
            tokens += [Token(i, i + 1, sentence.forms[i], gap) for i, gap in zip(words, gaps)]
    ids = [0, *(n for n, token in enumerate(tokens, 1) for _ in range(token.start, token.end))]
    kept = [_highest(sentence, token) for token in tokens]
    result = Sentence.from_words([token.form for token in tokens])
    for name in ("lemmas", "upos", "xpos", "feats", "deprels"):
        setattr(result, name, tuple(getattr(sentence, name)[word] for word in kept))
    result.heads = tuple(ids[sentence.heads[word] or 0] for word in kept)
    result.misc = without_lists(tuple(token.misc for token in tokens))
    result.comments = sentence.comments
    if sentence.frames is not None:
        result.frames = _merged_frames(sentence.frames, [number - 1 for number in ids[1:]])
    return moved_stretches(sentence, result, [range(number - 1, number) for number in ids[1:]])
