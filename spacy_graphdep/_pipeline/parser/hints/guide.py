"""Another pipeline, kept inside a model, whose trees guide the parser (li2012, zhao2009 §2.4)."""

from collections.abc import Sequence
from contextlib import nullcontext
from itertools import pairwise
from typing import Any, cast

import numpy as np
import srsly
from spacy.attrs import DEP, HEAD, IDX, POS, SPACY, TAG
from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import load_config_from_str, load_model_from_config
from thinc.api import Model, deserialize_attr, serialize_attr

from ...._arrays import Hashes, Ints
from ...._errors import GraphdepError
from ...._models.words import Words

# A guide's analysis of a sentence has a row for each word: these columns, with relative heads.
COLUMNS = [HEAD, DEP, POS, TAG]
# A sentence's words, and whether a space follows each.
Text = tuple[tuple[str, ...], tuple[bool, ...]]


def texts_of(words: Words, starts: Ints) -> list[Text]:
    forms, spaces = words.strings(words.orths), words.columns([SPACY])[:, 0].astype(bool).tolist()
    # The last space depends on where the sentence stands, and must not change its tree.
    return [
        (tuple(forms[start:end]), (*spaces[start : end - 1], True))
        for start, end in pairwise(starts.tolist())
    ]


def analyse(nlp: Language, texts: Sequence[Text]) -> list[Hashes]:
    """The pipeline gets our words and sentences, whatever its own tokenizer would do."""
    docs = (
        Doc(nlp.vocab, [*forms], [*spaces], sent_starts=[not n for n in range(len(forms))])
        for forms, spaces in texts
    )
    return [_rows(doc, text) for doc, text in zip(nlp.pipe(docs), texts, strict=True)]


def _rows(doc: Doc, text: Text) -> Hashes:
    """A component may merge or split our words.

    The first word of a merged token heads the others, and a split word is its highest token.
    """
    lengths = np.array([len(form) + space for form, space in zip(*text)], np.uint64)
    word_starts, token_starts = np.cumsum(lengths) - lengths, doc.to_array(IDX)
    table = cast(Hashes, doc.to_array([*COLUMNS]))
    if np.array_equal(word_starts, token_starts):
        return table
    tokens = np.searchsorted(token_starts, word_starts, side="right") - 1
    words = np.searchsorted(word_starts, token_starts, side="right") - 1
    heads, own = np.arange(len(doc)) + table[:, 0].view(np.int64), np.arange(len(lengths))
    highest = np.flatnonzero((words[heads] != words) | (table[:, 0] == 0))
    tokens[words[highest]] = highest
    rows = table[tokens]
    shifts = np.where(words[tokens] == own, words[heads[tokens]], words[tokens]) - own
    rows[:, 0] = shifts.astype(np.int64).view(np.uint64)
    return rows


class Guide:
    """Made from the saved form of a pipeline. One made from nothing is false.

    `training_trees` holds the analyses of the training sentences, which are not saved.
    """

    def __init__(self, data: bytes = b"") -> None:
        self.data = data
        self.training_trees: dict[Text, Hashes] = {}
        if data:
            config, weights = srsly.msgpack_loads(data)
            try:
                self.nlp = load_model_from_config(load_config_from_str(config), auto_fill=True)
            except (ValueError, ImportError) as error:
                raise GraphdepError(
                    f"Its guide cannot be built ({' '.join(str(error).split())[:300]}): install "
                    "the packages that the guide needs."
                ) from error
            self.nlp.from_bytes(weights, exclude=["tokenizer"])

    @classmethod
    def of(cls, nlp: Language) -> Guide:
        config = nlp.config.copy()
        # It never tokenises, so it need not depend on a segmenter's package or model.
        config["nlp"]["tokenizer"] = {"@tokenizers": "spacy.Tokenizer.v1"}
        config["initialize"]["tokenizer"] = {}
        saved = [config.to_str(interpolate=False), nlp.to_bytes(exclude=["tokenizer"])]
        return cls(srsly.msgpack_dumps(saved))

    def __bool__(self) -> bool:
        return bool(self.data)

    def __reduce__(self) -> tuple:
        return Guide, (self.data,)

    def __call__(self, words: Words, starts: Ints, is_train: bool) -> Hashes:
        """COLUMNS for each word of a batch."""
        texts, known = texts_of(words, starts), self.training_trees if is_train else {}
        new = [text for text in dict.fromkeys(texts) if text not in known]
        vocab: Any = words.docs[0].vocab
        with self.nlp.memory_zone() if vocab.in_memory_zone else nullcontext():
            found = dict(zip(new, analyse(self.nlp, new)))
        return np.concatenate([known[text] if text in known else found[text] for text in texts])


@serialize_attr.register(Guide)
def _serialize(_: Guide, guide: Guide, name: str, model: Model) -> bytes:
    return guide.data


@deserialize_attr.register(Guide)
def _deserialize(present: Guide, data: bytes, name: str, model: Model) -> Guide:
    # A resumed run loads its checkpoint over the guide whose training trees it has just made.
    return present if data == present.data else Guide(data)
