"""`graphdep_lexical`: lemmas and morphological features, for pipelines with no encoder."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from spacy.attrs import LEMMA, MORPH, ORTH
from spacy.language import Language
from spacy.scorer import Scorer
from spacy.tokens import Doc
from spacy.training import Example, validate_get_examples
from spacy.util import registry
from thinc.api import Model

from ..._arrays import Ints
from ..._errors import GraphdepError
from ..._models.words import Words, plain_form
from ..alignment import WordAlignment
from ..component import Component
from ..parser.sentences import preset_boundaries
from ..scores import make_morph_scorer
from .sparse import WordClasses

_SENTENCE_ENDS = frozenset(".!?。！？")


@registry.scorers("graphdep.LexicalScorer.v1")
def make_lexical_scorer() -> Callable:
    return score_lexical


def score_lexical(examples: Iterable[Example], **_: Any) -> dict[str, Any]:
    examples = list(examples)
    return {**Scorer.score_token_attr(examples, "lemma"), **make_morph_scorer()(examples)}


@Language.factory(
    "graphdep_lexical",
    assigns=["token.lemma", "token.morph"],
    default_config={
        "model": {"@architectures": "graphdep.SparseLexical.v1"},
        "overwrite": False,
        "scorer": {"@scorers": "graphdep.LexicalScorer.v1"},
    },
    default_score_weights={"lemma_acc": 0.0, "morph_acc": 0.0},
)
def make_lexical(
    nlp: Language, name: str, model: Model, overwrite: bool, scorer: Callable | None
) -> "LexicalTagger":
    return LexicalTagger(nlp, model, name, overwrite, scorer)


class LexicalTagger(Component):
    """Goes before the components whose templates read lemmas or features.

    It learns all at initialisation. An update only writes jackknifed predictions to the batch, so
    that the later components train on the kind of mistakes that they will meet.
    """

    def __init__(
        self, nlp: Language, model: Model, name: str, overwrite: bool, scorer: Callable | None
    ) -> None:
        super().__init__(nlp, model, name, scorer)
        self.overwrite = overwrite

    def initialize(
        self, get_examples: Callable[[], Iterable[Example]], *, nlp: Language | None = None
    ) -> None:
        validate_get_examples(get_examples, "LexicalTagger.initialize")
        examples = list(get_examples())
        alignment = WordAlignment(Words(eg.predicted for eg in examples), examples)
        morphs, lemmas = map(alignment.strings, alignment.columns([MORPH, LEMMA]).T)
        gold = WordClasses([each or None for each in morphs], [plain_form(each) for each in lemmas])
        if not any(morphs) and not any(lemmas):
            raise GraphdepError(
                f"The training data has no lemmas or features for '{self.name}': remove it."
            )
        self.model.initialize(X=(alignment.words, _sentence_starts(alignment)), Y=gold)
        self.cfg["labels"] = sorted(self.model.attrs["morphs"])
        self._restore()

    def _restore(self) -> None:
        self._intern(self.labels)
        for label in self.labels:
            self.vocab.morphology.add(label)

    def predict(self, docs: Iterable[Doc]) -> tuple[Words, WordClasses]:
        self._require_trained()
        words = Words(docs)
        return words, self.model.predict((words, _sentence_starts(WordAlignment(words))))

    def _learn(self, words: Words, examples: list[Example]) -> float:
        starts = _sentence_starts(WordAlignment(words, examples))
        self.set_annotations(words.docs, (words, self.model((words, starts), True)[0]))
        return 0.0

    def set_annotations(self, docs: Iterable[Doc], prediction: tuple[Words, WordClasses]) -> None:
        words, analyses = prediction
        if not len(words):
            return
        vocab = words.docs[0].vocab
        own, new = (words.token_columns(columns) for columns in ([LEMMA, MORPH], [ORTH, ORTH]))
        new[:, 1] = vocab.morphology.add("")  # what whitespace gets, with itself as the lemma
        for column, strings, add in (
            (new[:, 0], analyses.lemmas, vocab.strings.add),
            (new[:, 1], analyses.morphs, vocab.morphology.add),
        ):
            keys = {string: add(string) if string else 0 for string in dict.fromkeys(strings)}
            column *= any(keys.values())
            column[words.tokens] = np.array([keys[string] for string in strings], np.uint64)
        table = np.where(new == 0 if self.overwrite else own != 0, own, new)
        tables = np.split(table, words.token_starts[1:-1])
        for doc, rows, count in zip(docs, tables, np.diff(words.doc_starts)):
            if count:  # a Doc of whitespace is left as it would be alone
                doc.from_array([LEMMA, MORPH], rows)  # type: ignore[arg-type]


def _sentence_starts(alignment: WordAlignment) -> Ints:
    """The known boundaries, and a guess at the others, since the parser has not run yet."""
    words = alignment.words
    forms, types = words.types
    closes = np.array([form in _SENTENCE_ENDS for form in forms], bool)[types]
    known = np.append(preset_boundaries(alignment.gold), -1)[alignment.to_gold] == 1
    guessed = np.union1d(np.flatnonzero(closes) + 1, words.paragraph_starts)
    return np.union1d(np.flatnonzero(known), guessed).astype(np.int32)
