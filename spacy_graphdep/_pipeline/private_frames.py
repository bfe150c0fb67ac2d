"""`graphdep_frames`: frames for a pipeline that has a tagger and a parser of its own.

A whole trained pipeline runs privately, on copies of the Docs, and only its frames are copied,
with the trees that `doc._.triples` reads. Neither touches the tokens' own attributes.
"""

import threading
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import srsly
from spacy.attrs import ENT_IOB, SENT_START
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import load_model_from_config, minibatch
from thinc.api import Config

from .._annotations.doc_trees import keep_tree
from .._annotations.frames import FRAMES_KEY
from .._annotations.storage import copy_layer
from .._errors import GraphdepError
from .._loading import load
from .._models.storage import FORMAT_VERSION, check_version
from .._models.words import write_columns
from .parser.component import Parser
from .scores import score_predicates, score_roles

_UNUSED = ["graphdep_constituency"]
# The bundled roles read no features, and its Penn tags say all that triples ask of them.
_UNUSED_IN_ENGLISH = [*_UNUSED, "morphologizer", "graphdep_entities", "graphdep_supersenses"]
# A memory zone is not safe to share between threads.
_one_at_a_time = threading.RLock()


def unneeded_pipes(nlp: Language, name: object) -> list[str]:
    """The components after the last that sets frames. `name` is the pipeline's, for the error."""
    names = nlp.pipe_names
    for at in reversed(range(len(names))):
        if "doc._.frames" in nlp.get_pipe_meta(names[at]).assigns:
            return names[at + 1 :]
    raise GraphdepError(
        f"The pipeline '{name}' gives no frames: use one that was trained on predicates, or add "
        "graphdep_frames to it."
    )


def load_for_frames(name: str | Path) -> Language:
    """A pipeline of our own to keep, less the work that frames and triples do not need."""
    nlp = load(name, exclude=_UNUSED_IN_ENGLISH if name == "en" else _UNUSED)
    return _trimmed(nlp, name)


def _trimmed(nlp: Language, name: object) -> Language:
    for component in [*unneeded_pipes(nlp, name), *nlp.disabled]:
        nlp.remove_pipe(component)
    for _, pipe in nlp.pipeline:
        if isinstance(pipe, Parser):
            pipe._finds_head_probs = False
    return nlp


@Language.factory(
    "graphdep_frames",
    assigns=["doc.spans", "doc._.frames", "doc._.triples", "token._.frame"],
    default_config={"pipeline": "en", "keep_sentences": False},
    default_score_weights={"predicate_f": None, "sense_acc": None, "srl_f": None},
)
class PrivateFrames:
    """`pipeline` is a bundled language, a package or a folder. It is saved with the component."""

    def __init__(self, nlp: Language, name: str, pipeline: str, keep_sentences: bool) -> None:
        self.name, self.pipeline, self.keep_sentences = name, pipeline, keep_sentences
        self._error_handler: Callable = nlp.default_error_handler

    @cached_property
    def _private(self) -> Language:
        """Loaded at first use, since a saved component brings its own and needs no other."""
        return load_for_frames(self.pipeline)

    def __call__(self, doc: Doc) -> Doc:
        self._annotate([doc])
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        for docs in minibatch(stream, batch_size):
            try:
                self._annotate(docs)
            except Exception as error:
                self._error_handler(self.name, self, docs, error)
            else:
                yield from docs

    def set_error_handler(self, error_handler: Callable) -> None:
        self._error_handler = error_handler

    def get_error_handler(self) -> Callable:
        return self._error_handler

    def _annotate(self, docs: list[Doc]) -> None:
        with _one_at_a_time, self._private.memory_zone():
            parsed = self._private.pipe([self._words_of(doc) for doc in docs])
            for doc, twin in zip(docs, list(parsed)):
                copy_layer(twin, doc, FRAMES_KEY)
                keep_tree(doc, twin)

    def _words_of(self, doc: Doc) -> Doc:
        words, spaces = [token.text for token in doc], [bool(token.whitespace_) for token in doc]
        twin = Doc(self._private.vocab, words=words, spaces=spaces)
        if doc.ents:  # which no sentence may split
            write_columns(twin, [ENT_IOB], doc.to_array(ENT_IOB))
        if self.keep_sentences and len(doc):
            write_columns(twin, [SENT_START], doc.to_array(SENT_START))
        return twin

    def score(self, examples: Iterable[Example], **_: Any) -> dict[str, Any]:
        examples = list(examples)
        return {**score_predicates(examples), **score_roles(examples)}

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        config, weights = self._private.config.to_str(), self._private.to_bytes()
        return srsly.msgpack_dumps({"format": FORMAT_VERSION, "config": config, "nlp": weights})

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> PrivateFrames:
        try:
            saved = dict(srsly.msgpack_loads(bytes_data))
            check_version(saved.get("format"), f"component '{self.name}'")
            config = Config().from_str(saved["config"], interpolate=False)
            nlp = load_model_from_config(config).from_bytes(saved["nlp"])
            self._private = _trimmed(nlp, self.pipeline)
        except GraphdepError:
            raise
        except (ValueError, TypeError, KeyError) as error:
            raise GraphdepError(
                f"The saved component '{self.name}' is damaged ({error}): restore the pipeline "
                "from a copy."
            ) from error
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        self._private.to_disk(path)

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> PrivateFrames:
        self._private = load_for_frames(Path(path))
        return self
