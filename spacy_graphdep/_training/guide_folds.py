"""Have a guide parse the training sentences as it would parse new ones."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from spacy.language import Language
from spacy.training import Example
from spacy.util import registry, resolve_dot_names

from .._arrays import Hashes
from .._errors import GraphdepError
from .._formats.faults import logger
from .._models.words import Words
from .._pipeline.alignment import WordAlignment
from .._pipeline.parser.gold import read_annotations
from .._pipeline.parser.hints.guide import Guide, Text, analyse, texts_of
from .jackknife import Jackknife, sentence_key, sentence_keys

# Two treebanks share a few sentences by chance, such as "Thanks."
_CHANCE_OVERLAP = 0.05
# A guide that has learnt the training sentences makes at most this share of its errors on dev.
_LEARNT_ERRORS = 0.6
# One that gets more of their heads wrong did not learn these trees.
_FOREIGN_ERROR_RATE = 0.3
_SAMPLE_EXAMPLES = 300


@registry.misc("graphdep.GuideFolds.v1")
@dataclass(frozen=True)
class GuideFolds:
    """`jackknife` is None to work out whether the guide was trained on the same sentences."""

    jackknife: bool | None
    folds: int
    cache: str | Path | None

    def __post_init__(self) -> None:
        if self.folds < 2:
            raise GraphdepError(f"A guide is jackknifed in 2 folds or more, not {self.folds}.")

    def run(
        self, guide: Guide, texts: Sequence[Text], examples: list[Example], nlp: Language | None
    ) -> None:
        """Fill `guide.training_trees`. `texts` are the sentences of `nlp`'s `examples`."""
        texts = list(dict.fromkeys(texts))
        corpus, seen = self._overlap(guide.nlp, texts, examples, nlp)
        found: dict[Text, Hashes] = {}
        if seen:
            found = Jackknife(guide, corpus, seen, self.folds).analyses(self.cache)
        rest = [text for text in texts if text not in found]
        guide.training_trees = {**found, **dict(zip(rest, analyse(guide.nlp, rest)))}

    def _overlap(
        self, guide: Language, texts: list[Text], examples: list[Example], nlp: Language | None
    ) -> tuple[list[Example], list[Text]]:
        """What the guide learnt from, and the texts to jackknife, if there are any."""
        if self.jackknife is False:
            return [], []
        if corpus := _corpus(guide, "train_corpus"):
            theirs = {key for eg in corpus for key in sentence_keys(eg.reference)}
            ours = {sentence_key(forms) for forms, _ in texts}
            shared = ours & theirs
            if self.jackknife and not shared:
                logger.warning("the guide's treebank has none of these sentences: no jackknife.")
            smaller = min(_length(ours), _length(theirs))
            if self.jackknife or _length(shared) > _CHANCE_OVERLAP * smaller:
                return corpus, [text for text in texts if sentence_key(text[0]) in shared]
            return [], []
        # Ours can stand in for the guide's treebank only if the guide follows our scheme.
        errors = _error_rate(guide, examples)
        if self.jackknife and errors > _FOREIGN_ERROR_RATE:
            raise GraphdepError(
                f"The guide cannot be jackknifed: its own treebank is not where its config says, "
                f"and it differs from this one in {errors:.0%} of the heads. Correct paths.train "
                "in its config.cfg, or leave out --jackknife."
            )
        if self.jackknife is None:
            dev = _corpus(nlp, "dev_corpus") if nlp and errors <= _FOREIGN_ERROR_RATE else None
            if not dev or errors >= _LEARNT_ERRORS * _error_rate(guide, dev):
                return [], []
        return examples, texts


def _corpus(nlp: Language, which: str) -> list[Example] | None:
    """The examples that a pipeline's config names, if they are still there."""
    try:
        config = nlp.config.interpolate()
        if config["training"]["max_epochs"] == -1:  # a stream, which need not end
            return None
        (corpus,) = resolve_dot_names(config, [config["training"][which]])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # spaCy's reader warns of a missing path
            return list(corpus(nlp))
    except ValueError, OSError, KeyError:
        return None


def _length(keys: Iterable[str]) -> int:
    return sum(map(len, keys))


def _error_rate(guide: Language, examples: list[Example]) -> float:
    examples = examples[:: 1 + len(examples) // _SAMPLE_EXAMPLES]
    words = Words(eg.predicted for eg in examples)
    known = read_annotations(WordAlignment(words, examples))
    rows = np.concatenate(analyse(guide, texts_of(words, known.sentences)))
    wrong = rows[:, 0].view(np.int64) + np.arange(len(words)) != known.heads
    return wrong[known.heads >= 0].sum() / max(int((known.heads >= 0).sum()), 1)
