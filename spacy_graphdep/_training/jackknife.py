"""Parse a guide's own training sentences with copies of it that never saw them (zhao2009 §2.4.3).

Otherwise the guide is nearly always right in training, and the parser learns only to copy it.
"""

import hashlib
import json
import math
import random
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from spacy.attrs import ORTH
from spacy.language import Language
from spacy.schemas import ConfigSchemaTraining
from spacy.tokens import Doc
from spacy.training import Example
from spacy.training.loop import create_train_batches
from spacy.util import load_model_from_config, registry
from tqdm import tqdm

from .._archives import ARCHIVE_DAMAGE
from .._arrays import Hashes
from .._atomic import atomic_file
from .._errors import GraphdepError
from .._formats.faults import logger
from .._models.words import plain_form
from .._pipeline.parser.hints.guide import COLUMNS, Guide, Text, analyse
from .updates import updates

# spaCy's default config trains until dev stops improving, which a copy has no dev to tell.
_MOST_EPOCHS = 30


def sentence_key(forms: Iterable[str]) -> str:
    """The same for a sentence however it is split into words."""
    return plain_form("".join("".join(forms).split()))


def sentence_keys(doc: Doc) -> list[str]:
    sentences = doc.sents if doc.has_annotation("SENT_START") else [doc[:]]
    return [sentence_key([sentence.text]) for sentence in sentences]


@dataclass(frozen=True)
class Jackknife:
    """Each copy learns from `corpus`, less the examples that hold a sentence of its fold."""

    guide: Guide
    corpus: list[Example]
    texts: list[Text]
    folds: int

    def analyses(self, cache: str | Path | None) -> dict[Text, Hashes]:
        """`cache` is a folder that keeps them for later runs."""
        if cache is None:
            return self._parse()
        Path(cache).mkdir(parents=True, exist_ok=True)
        file = Path(cache, f"{self._digest()}.npz")
        ends = np.cumsum([len(forms) for forms, _ in self.texts])
        with suppress(*ARCHIVE_DAMAGE, OSError, ValueError, KeyError), np.load(file) as kept:
            return dict(zip(self.texts, np.split(kept["rows"], ends[:-1])))
        found = self._parse()
        with atomic_file(file) as stream:
            np.savez(stream, rows=np.concatenate([found[text] for text in self.texts]))
        return found

    def _digest(self) -> str:
        digest = hashlib.blake2b(self.guide.data, digest_size=16)
        digest.update(json.dumps([self.folds, self.texts]).encode())
        for eg in self.corpus:
            digest.update(eg.reference.to_array([ORTH, *COLUMNS]).tobytes())
        return digest.hexdigest()

    def _parse(self) -> dict[Text, Hashes]:
        logger.warning(
            "the guide was trained on these sentences too, so it is jackknifed: trained again "
            f"{self.folds} times, each without a part of them. --no-jackknife skips this."
        )
        keys = [sentence_key(forms) for forms, _ in self.texts]
        held = [sentence_keys(eg.reference) for eg in self.corpus]
        # Folds are runs of the corpus, so that few examples have sentences of two.
        wanted = set(keys)
        in_order = list(dict.fromkeys(key for own in held for key in own if key in wanted))
        fold_of = {key: place * self.folds // len(in_order) for place, key in enumerate(in_order)}
        found: dict[Text, Hashes] = {}
        for fold in sorted(set(fold_of.values())):
            rest = [eg for eg, own in zip(self.corpus, held) if fold not in map(fold_of.get, own)]
            texts = [text for text, key in zip(self.texts, keys) if fold_of.get(key) == fold]
            found.update(zip(texts, analyse(self._copy(rest, fold), texts)))
        # The pieces of an overlong sentence match no sentence of the corpus.
        others = [text for text in self.texts if text not in found]
        return {**found, **dict(zip(others, analyse(self.guide.nlp, others)))}

    def _copy(self, examples: list[Example], fold: int) -> Language:
        share, title = len(examples) / len(self.corpus), f"fold {fold + 1} of {self.folds}"
        try:
            with _own_randomness(fold):
                return _retrained(self.guide.nlp, examples, share, title)
        except (ValueError, OSError) as error:
            raise GraphdepError(
                f"The guide cannot be trained again to jackknife it ({str(error).strip()[:300]}): "
                "correct that, or give --no-jackknife."
            ) from error


@contextmanager
def _own_randomness(seed: int) -> Iterator[None]:
    """So that a run gives the same model whether or not its folds come from the cache."""
    python_state, numpy_state = random.getstate(), np.random.get_state()
    random.seed(seed)
    np.random.seed(seed)
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)


def _retrained(guide: Language, examples: list[Example], share: float, title: str) -> Language:
    """A copy trained as the guide's config says, for as many epochs as the guide was."""
    if not examples:
        raise ValueError("its treebank is too small to split")
    config = guide.config.copy()
    training, present = config["training"], guide.pipe_names
    # The learning rate must have run its course when the copy stops.
    schedule = training["optimizer"].get("learn_rate")
    for section, length in ((training, "max_steps"), (schedule, "total_steps")):
        if isinstance(section, dict) and isinstance(section.get(length), int):
            section[length] = math.ceil(share * section[length])
    # The vocabulary is the guide's, and has these already.
    config["initialize"].update(vectors=None, vocab_data=None, lookups=None, tokenizer={})
    nlp = load_model_from_config(config, vocab=guide.vocab, auto_fill=True)
    unused: dict[str, Any] = {
        "before_to_disk": None,
        "logger": {"@loggers": "spacy.ConsoleLogger.v1"},
    }
    settings = registry.resolve(
        {**nlp.config.interpolate()["training"], **unused}, schema=ConfigSchemaTraining
    )
    frozen = [name for name in settings["frozen_components"] if name in present]
    for name in frozen:
        if hasattr(pipe := guide.get_pipe(name), "to_bytes"):
            nlp.get_pipe(name).from_bytes(pipe.to_bytes(exclude=["vocab"]), exclude=["vocab"])  # type: ignore[attr-defined]
    examples = [Example(*(_moved(doc, nlp) for doc in (eg.x, eg.y))) for eg in examples]
    with nlp.select_pipes(disable=frozen):
        nlp.initialize(lambda: examples, sgd=settings["optimizer"])
    epochs, steps = settings["max_epochs"], settings["max_steps"]
    if epochs <= 0:
        epochs = _MOST_EPOCHS if settings["patience"] or not steps else 0
    batches = create_train_batches(nlp, lambda _: examples, settings["batcher"], epochs)
    reports = updates(nlp, islice(batches, steps or None), settings)
    for _ in tqdm(reports, f"guide, {title}", steps or None, False, unit="step", disable=None):
        pass
    return nlp


def _moved(doc: Doc, nlp: Language) -> Doc:
    return doc if doc.vocab is nlp.vocab else Doc(nlp.vocab).from_bytes(doc.to_bytes())
