"""Parse a guide's own training sentences with copies of it that never saw them (zhao2009 §2.4.3).

Otherwise the guide is nearly always right in training, and the parser learns only to copy it.
"""

import math
import sys
from collections.abc import Iterable
from itertools import islice

from spacy.language import Language
from spacy.schemas import ConfigSchemaTraining
from spacy.tokens import Doc
from spacy.training import Example
from spacy.training.loop import create_train_batches, train_while_improving
from spacy.util import load_model_from_config, registry
from tqdm import tqdm

from ...arrays import Hashes
from ...errors import GraphdepError
from ...models.guide import Text, analyse
from ...models.words import plain_form

# spaCy's default config trains until dev stops improving, which a copy has no dev to tell.
_MOST_EPOCHS = 30


def sentence_key(forms: Iterable[str]) -> str:
    """The same for a sentence however it is split into words."""
    return plain_form("".join("".join(forms).split()))


def sentence_keys(doc: Doc) -> list[str]:
    sentences = doc.sents if doc.has_annotation("SENT_START") else [doc[:]]
    return [sentence_key([sentence.text]) for sentence in sentences]


def jackknifed(
    guide: Language, corpus: list[Example], texts: list[Text], folds: int
) -> dict[Text, Hashes]:
    """Each copy learns from `corpus`, less the examples that hold a sentence of its fold."""
    wanted = {sentence_key(forms) for forms, _ in texts}
    held = [[key for key in sentence_keys(eg.reference) if key in wanted] for eg in corpus]
    # Folds are runs of the corpus, so that few examples have sentences of two.
    in_order = list(dict.fromkeys(key for keys in held for key in keys))
    found: dict[Text, Hashes] = {}
    for fold in range(folds):
        own = set(in_order[len(in_order) * fold // folds : len(in_order) * (fold + 1) // folds])
        if not own:
            continue
        rest = [eg for eg, keys in zip(corpus, held) if own.isdisjoint(keys)]
        try:
            copy = _retrained(guide, rest, len(rest) / len(corpus), f"fold {fold + 1} of {folds}")
        except (ValueError, OSError) as error:
            raise GraphdepError(
                f"The guide cannot be trained again to jackknife it ({str(error).strip()[:300]}): "
                "correct that, or give --no-jackknife."
            ) from error
        fold_texts = [text for text in texts if sentence_key(text[0]) in own]
        found.update(zip(fold_texts, analyse(copy, fold_texts)))
    return found


def _retrained(guide: Language, examples: list[Example], share: float, title: str) -> Language:
    """A copy trained as the guide's config says, for as many epochs as the guide was."""
    if not examples:
        raise ValueError("its treebank is too small to split")
    config = guide.config.copy()
    training, present = config["training"], guide.pipe_names
    if isinstance(training["max_steps"], int):
        training["max_steps"] = math.ceil(share * training["max_steps"])
    # The vocabulary is the guide's, and has these already.
    config["initialize"].update(vectors=None, vocab_data=None, lookups=None)
    nlp = load_model_from_config(config, vocab=guide.vocab, auto_fill=True)
    unused = {"before_to_disk": None, "logger": {"@loggers": "spacy.ConsoleLogger.v1"}}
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
    updates = train_while_improving(
        nlp,
        settings["optimizer"],
        islice(
            create_train_batches(nlp, lambda _: examples, settings["batcher"], epochs),
            steps or None,
        ),
        lambda: (0.0, {}),
        dropout=settings["dropout"],
        eval_frequency=sys.maxsize,
        accumulate_gradient=settings["accumulate_gradient"],
        patience=0,
        max_steps=0,
        exclude=frozen,
        annotating_components=[n for n in settings["annotating_components"] if n in present],
        before_update=settings["before_update"],
    )
    for _ in tqdm(updates, f"guide, {title}", steps or None, False, unit="step", disable=None):
        pass
    return nlp


def _moved(doc: Doc, nlp: Language) -> Doc:
    return doc if doc.vocab is nlp.vocab else Doc(nlp.vocab).from_bytes(doc.to_bytes())
