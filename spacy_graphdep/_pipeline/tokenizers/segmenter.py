"""`graphdep.Segmenter.v1`: a tokenizer for text without spaces, trained from a treebank."""

import re
import unicodedata
import zlib
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import srsly
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import registry
from spacy.vocab import Vocab

from ..._annotations.forests import EXTRA_KEY
from ..._errors import GraphdepError
from ..._formats.sentence import Sentence
from ..._formats.spacing import word_gaps
from ..._models.storage import FORMAT_VERSION, check_version
from ..._typography import learn_punctuation
from .orthography import Orthography
from .released_breaks import ReleasedBreaks
from .word_breaks import WordBreaks

_RUN = re.compile(r"\S+")
# Thai, Lao and Tibetan; Myanmar; Khmer; kana; Han.
_UNSPACED_LETTER = re.compile(
    "[\u0e00-\u0fff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\uf900-\ufaff"
    "\U00020000-\U0003ffff]"
)
_JOINER = "\u200d"


def is_unspaced(sentences: Sequence[Sentence]) -> bool:
    """Whether most words touch the next: by their spacing, or by their script if none is marked."""
    gaps = [
        not gap or bool(_UNSPACED_LETTER.search(form))
        for sentence in sentences[:: 1 + len(sentences) // 1000]
        for form, gap in zip(sentence.forms, word_gaps(sentence)[1:])
        if form[-1:].isalpha()
    ]
    return sum(gaps) > 0.7 * len(gaps)


@registry.tokenizers("graphdep.Segmenter.v1")
def make_segmenter() -> Callable[[Language], Segmenter]:
    return lambda nlp: Segmenter(nlp.vocab)


class Segmenter:
    """Whitespace always ends a word. Until it is initialised, so does every character."""

    def __init__(self, vocab: Vocab) -> None:
        self.vocab = vocab
        self._model: WordBreaks | ReleasedBreaks | None = None

    def __call__(self, text: str) -> Doc:
        runs = _RUN.findall(text)
        letters = "".join(runs)
        given = np.full(len(letters), -1, np.int32)
        if any(map(_may_cling, set(letters))):
            given[[i for i in range(len(letters)) if _clings(letters, i)]] = 0
        given[np.cumsum([0, *map(len, runs)])[:-1]] = 1
        breaks = self._model.breaks(letters, given) if self._model else given
        starts = [*np.flatnonzero(breaks).tolist(), len(letters)]
        words = [letters[start:end] for start, end in pairwise(starts)]
        if letters == text:
            return Doc(self.vocab, words, [False] * len(words))
        return Doc(self.vocab, *_with_whitespace(words, text))

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        pkuseg_model: str | None = None,
        pkuseg_user_dict: str | None = "default",
    ) -> None:
        """spaCy passes the settings for pkuseg to any tokenizer of Chinese."""
        if pkuseg_model or pkuseg_user_dict not in (None, "default"):
            raise GraphdepError(
                "graphdep.Segmenter.v1 learns from the treebank alone: leave out the settings for "
                "pkuseg, or make spacy.zh.ChineseTokenizer the tokenizer."
            )
        # The words of extra files come from some other tokenizer.
        docs = (eg.reference for eg in get_examples() if EXTRA_KEY not in eg.reference.user_data)
        # A sentence may come twice, and must then not be in two folds.
        sentences = dict.fromkeys(
            tuple(
                (word, token.pos or token.tag) for token in sentence for word in token.text.split()
            )
            for doc in docs
            for sentence in (doc.sents if doc.has_annotation("SENT_START") else [doc])
        )
        self._model = WordBreaks.fit(list(sentences)) if any(sentences) else None
        learn_punctuation(self.vocab, (word for words in sentences for word, _ in words))
        # Without spaces there is no spelling to learn, but the parser will heed line breaks.
        Orthography().save_in(self.vocab)

    def to_bytes(self, **_: Any) -> bytes:
        tables = self._model.to_dict() if self._model else {}
        return srsly.msgpack_dumps({"format": FORMAT_VERSION, **tables})

    def from_bytes(self, data: bytes, **_: Any) -> Segmenter:
        try:
            saved = dict(srsly.msgpack_loads(data))
            check_version(saved.pop("format", None), "word segmenter")
            kind = ReleasedBreaks if "lexicon" in saved else WordBreaks
            self._model = kind.from_dict(saved) if saved else None
        except GraphdepError:
            raise
        except (ValueError, TypeError, KeyError, zlib.error) as error:
            raise GraphdepError(
                f"The saved word segmenter is damaged ({error}): restore the pipeline from a "
                "copy, or train it again."
            ) from error
        return self

    def to_disk(self, path: str | Path, **_: Any) -> None:
        Path(path).write_bytes(self.to_bytes())

    def from_disk(self, path: str | Path, **_: Any) -> Segmenter:
        return self.from_bytes(Path(path).read_bytes())


def _clings(text: str, index: int) -> bool:
    """Whether a character is drawn as one with the one before: a mark, or a part of an emoji."""
    return _may_cling(text[index]) or text[index - 1 : index] == _JOINER


def _may_cling(character: str) -> bool:
    return (
        unicodedata.category(character).startswith("M")
        or character == _JOINER
        or "\U0001f3fb" <= character <= "\U0001f3ff"
    )


def _with_whitespace(words: list[str], text: str) -> tuple[list[str], list[bool]]:
    """Tokens and their trailing spaces. Other whitespace becomes tokens, as in spaCy's own."""
    tokens: list[str] = []
    spaces: list[bool] = []
    end = 0
    for word in [*words, ""]:
        start = text.index(word, end) if word else len(text)
        gap = text[end:start]
        if tokens and gap.startswith(" "):
            spaces[-1], gap = True, gap[1:]
        for token in filter(None, (gap, word)):
            tokens.append(token)
            spaces.append(False)
        end = start + len(word)
    return tokens, spaces
