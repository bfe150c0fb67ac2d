"""`AllenNLPPredictor`: the interface of AllenNLP's semantic role labeller, over our pipelines."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from spacy.attrs import IS_SPACE, SENT_START
from spacy.language import Language
from spacy.tokens import Doc

from .._annotations.bio import allennlp_result
from .._annotations.doc_trees import read_tree
from .._annotations.frames import read_frames
from .._errors import GraphdepError
from .._models.words import write_columns
from .private_frames import load_for_frames, unneeded_pipes

Result = dict[str, Any]


class AllenNLPPredictor:
    """Labels one sentence at a time, as AllenNLP's `SemanticRoleLabelerPredictor` does.

    `nlp` is a pipeline that gives frames, or what `spacy_graphdep.load` takes. Each result is
    `{"verbs": [{"verb", "description", "tags"}, ...], "words": [...]}`, with a BIO tag a word.
    """

    def __init__(self, nlp: Language | str | Path = "en") -> None:
        self._nlp = nlp if isinstance(nlp, Language) else load_for_frames(nlp)
        self._unneeded = unneeded_pipes(self._nlp, self._nlp.meta["name"])

    def predict(self, sentence: str) -> Result:
        return self.predict_json({"sentence": sentence})

    def predict_json(self, inputs: Mapping[str, Any]) -> Result:
        """`inputs` is `{"sentence": text}`."""
        return self.predict_batch_json([inputs])[0]

    def predict_batch_json(self, inputs: Iterable[Mapping[str, Any]]) -> list[Result]:
        """A result for each `{"sentence": text}`. The sentences go through the model in batches."""
        return self._results(map(self._tokenized, inputs))

    def predict_tokenized(self, tokenized_sentence: Sequence[str]) -> Result:
        """The result has exactly these words."""
        words = tokenized_sentence
        if isinstance(words, str) or not all(isinstance(word, str) and word for word in words):
            raise GraphdepError(
                "predict_tokenized takes a list of words, none of them empty: for a sentence in "
                "one string, call predict."
            )
        return self._results([Doc(self._nlp.vocab, words=list(words))])[0]

    def _tokenized(self, inputs: Mapping[str, Any]) -> Doc:
        text = inputs.get("sentence") if isinstance(inputs, Mapping) else None
        if not isinstance(text, str):
            raise GraphdepError(
                f'The predictor got {inputs!r:.60}: give each input as {{"sentence": "its text"}}.'
            )
        doc = self._nlp.make_doc(text)
        if doc.to_array(IS_SPACE).any():  # AllenNLP's words have no whitespace
            return self._nlp.make_doc(" ".join(text.split()))
        return doc

    def _results(self, docs: Iterable[Doc]) -> list[Result]:
        parsed = self._nlp.pipe(map(_as_one_sentence, docs), disable=self._unneeded)
        return list(map(_result, parsed))


def _as_one_sentence(doc: Doc) -> Doc:
    if len(doc):
        starts = np.full(len(doc), -1, np.int64)
        starts[0] = 1
        write_columns(doc, [SENT_START], starts.view(np.uint64))
    return doc


def _result(doc: Doc) -> Result:
    if not len(doc):
        return allennlp_result([], [], [])
    _, tree = read_tree(doc)
    return allennlp_result(tree.forms, tree.upos, read_frames(doc))
