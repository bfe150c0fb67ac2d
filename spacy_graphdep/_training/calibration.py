"""`graphdep.Calibrate.v1`: fit the parser's temperature on dev before a pipeline is saved."""

from collections.abc import Callable

from spacy.language import Language
from spacy.training import Example
from spacy.util import registry, resolve_dot_names

from .._pipeline.parser.component import Parser


@registry.callbacks("graphdep.Calibrate.v1")
def make_calibration(max_words: int = 12000) -> Callable[[Language], Language]:
    """For `training.before_to_disk`. It takes about `max_words`, evenly from the dev corpus."""
    sample: list[Example] = []

    def calibrate(nlp: Language) -> Language:
        if not sample:
            config = nlp.config.interpolate()
            (corpus,) = resolve_dot_names(config, [config["training"]["dev_corpus"]])
            examples = list(corpus(nlp))
            sample.extend(examples[:: 1 + sum(map(len, examples)) // max_words])
        docs = [eg.predicted.copy() for eg in sample]
        for name, pipe in nlp.pipeline:
            if isinstance(pipe, Parser):
                if name not in nlp.config["training"]["frozen_components"]:
                    pipe.calibrate(Example(doc, eg.reference) for doc, eg in zip(docs, sample))
                break
            docs = list(pipe.pipe(docs) if hasattr(pipe, "pipe") else map(pipe, docs))
        return nlp

    return calibrate
