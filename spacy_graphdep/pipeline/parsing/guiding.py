"""Open a guide, and have it parse the training sentences as it would parse new ones."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from spacy.language import Language
from spacy.training import Example
from spacy.util import resolve_dot_names

from ...arrays import Hashes
from ...errors import GraphdepError
from ...formats.faults import logger
from ...loading import load
from ...models.guide import Guide, Text, analyse, texts_of
from ...models.words import Words
from ..alignment import WordAlignment
from .gold import read_annotations
from .jackknife import jackknifed, sentence_key, sentence_keys

GUIDE_FOLDS = 2
# Two treebanks share a few sentences by chance, such as "Thanks."
_CHANCE_OVERLAP = 0.05
_SAMPLE_EXAMPLES = 300


def open_guide(name: str | Path) -> Guide:
    """The pipeline as far as its last parser."""
    nlp = load(name)
    parsers = [
        pipe
        for pipe in nlp.pipe_names
        if {"token.head", "token.dep"}.intersection(nlp.get_pipe_meta(pipe).assigns)
    ]
    kept = nlp.pipe_names[: nlp.pipe_names.index(parsers[-1]) + 1] if parsers else nlp.pipe_names
    for pipe in set(nlp.component_names).difference(kept):
        nlp.remove_pipe(pipe)
    guide = Guide.of(nlp)
    try:
        (rows,) = analyse(guide.nlp, [(("A", "test", "."), (True, False, True))])
    except ValueError as error:
        raise GraphdepError(f"The guide {name} cannot parse bare words. {error}") from error
    if not rows[:, :2].any():
        raise GraphdepError(f"The guide {name} sets no heads: give a pipeline that has a parser.")
    return guide


def rehearse(
    guide: Guide,
    texts: Sequence[Text],
    examples: list[Example],
    nlp: Language | None,
    jackknife: bool | None,
    folds: int,
) -> None:
    """Fill `guide.rehearsed`. Unless `jackknife` says, work out whether the guide saw the texts."""
    if folds < 2:
        raise GraphdepError(f"A guide is jackknifed in 2 folds or more, not {folds}.")
    texts = list(dict.fromkeys(texts))
    corpus = None if jackknife is False else _corpus(guide.nlp, "train_corpus")
    seen = _seen(texts, corpus or [])
    if jackknife is None and corpus:
        jackknife = _length(seen) > _CHANCE_OVERLAP * _length(texts)
    elif jackknife is None:
        jackknife = _has_learnt(guide.nlp, examples, _corpus(nlp, "dev_corpus") if nlp else None)
    found: dict[Text, Hashes] = {}
    if jackknife:
        logger.warning(
            "the guide was trained on these sentences too, so it is jackknifed: trained again "
            f"{folds} times, each without a part of them. --no-jackknife skips this."
        )
        found = jackknifed(guide.nlp, corpus if corpus and seen else examples, seen or texts, folds)
    rest = [text for text in texts if text not in found]
    guide.rehearsed = {**found, **dict(zip(rest, analyse(guide.nlp, rest)))}


def _corpus(nlp: Language, which: str) -> list[Example] | None:
    """The examples that a pipeline's config names, if they are still there."""
    try:
        config = nlp.config.interpolate()
        (corpus,) = resolve_dot_names(config, [config["training"][which]])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # spaCy's reader warns of a missing path
            return list(corpus(nlp))
    except (ValueError, OSError, KeyError):
        return None


def _seen(texts: list[Text], corpus: list[Example]) -> list[Text]:
    keys = {key for eg in corpus for key in sentence_keys(eg.reference)}
    return [text for text in texts if sentence_key(text[0]) in keys]


def _length(texts: list[Text]) -> int:
    return sum(len(forms) for forms, _ in texts)


def _has_learnt(guide: Language, train: list[Example], dev: list[Example] | None) -> bool:
    """Whether the guide makes far fewer errors on the training sentences than on dev's."""
    return bool(dev) and _error_rate(guide, train) < 0.6 * _error_rate(guide, dev or [])


def _error_rate(guide: Language, examples: list[Example]) -> float:
    examples = examples[:: 1 + len(examples) // _SAMPLE_EXAMPLES]
    words = Words(eg.predicted for eg in examples)
    known = read_annotations(WordAlignment(words, examples))
    rows = np.concatenate(analyse(guide, texts_of(words, known.sentences)))
    wrong = rows[:, 0].view(np.int64) + np.arange(len(words)) != known.heads
    return wrong[known.heads >= 0].sum() / max((known.heads >= 0).sum(), 1)
