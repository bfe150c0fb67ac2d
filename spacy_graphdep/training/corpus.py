"""`graphdep.Corpus.v1`: treebank files as spaCy training examples."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from spacy.attrs import DEP, HEAD, LEMMA, MORPH, POS, SPACY, TAG
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import registry

from ..annotations.frames import FrameRecord, read_frames, write_frames
from ..errors import GraphdepError, require_choice
from ..formats.docs import to_doc
from ..formats.reading import read_sentences
from ..formats.sentence import Sentence
from ..models.words import write_columns

# Text often comes without its paragraph breaks, so this share of them is run over.
IGNORED_BREAKS = 0.15
_KEPT_COLUMNS = {"tags": [POS, TAG, LEMMA, MORPH], "trees": [HEAD, DEP], "predicates": []}


@registry.readers("graphdep.Corpus.v1")
def make_corpus(
    path: Path | None,
    format: str | None = None,
    encoding: str | None = None,
    skip_invalid: bool = False,
    trees: str | None = None,
    words: str = "gold",
    max_sentences: int = 6,
    also_alone: bool = False,
    keep: list[str] | None = None,
    limit: int = 0,
) -> "Corpus":
    """`docs/training.md` describes the settings."""
    if path is None:
        raise GraphdepError("A corpus has no path: set paths.train and paths.dev.")
    require_choice("words", words, ("gold", "tokenizer"))
    for layer in keep or ():
        require_choice("layer to keep", layer, tuple(_KEPT_COLUMNS))
    if keep and words != "gold":
        raise GraphdepError('Gold layers can be kept only on gold words: set words = "gold".')
    if max_sentences < 1 or limit < 0:
        raise GraphdepError("max_sentences must be at least 1, and limit not negative.")
    options = {"format": format, "encoding": encoding, "skip_invalid": skip_invalid, "trees": trees}
    return Corpus(Path(path), options, words, max_sentences, also_alone, keep or [], limit)


@dataclass
class Corpus:
    """Runs of sentences whose boundaries the pipeline must find, and each sentence alone too.

    The examples are built once for a pipeline, since spaCy asks for them once for each component.
    It copies them before it annotates them.
    """

    path: Path
    options: dict
    words: str
    max_sentences: int
    also_alone: bool
    keep: list[str]
    limit: int

    def __post_init__(self) -> None:
        self._pairs: tuple[Language, list[tuple[Doc, Doc]]] | None = None

    def sentences(self) -> list[Sentence]:
        options = {name: value for name, value in self.options.items() if value}
        return list(islice(read_sentences(self.path, **options), self.limit or None))

    def __call__(self, nlp: Language) -> Iterator[Example]:
        if self._pairs is None or self._pairs[0] is not nlp:
            sentences = self.sentences()
            runs = list(_runs(sentences, self.max_sentences))
            if self.also_alone:
                runs += [[sentence] for sentence in sentences]
            references = [to_doc(nlp.vocab, run) for run in runs]
            self._pairs = nlp, [(self._unannotated(nlp, doc), doc) for doc in references]
        for doc, reference in self._pairs[1]:
            yield Example(doc, reference)

    def _unannotated(self, nlp: Language, reference: Doc) -> Doc:
        if self.words == "tokenizer":
            return nlp.make_doc(reference.text)
        spaces = reference.to_array(SPACY).astype(bool).tolist()
        doc = Doc(nlp.vocab, words=[token.text for token in reference], spaces=spaces)
        if columns := [column for layer in self.keep for column in _KEPT_COLUMNS[layer]]:
            write_columns(doc, columns, reference.to_array(columns))
        if "predicates" in self.keep:
            write_frames(
                doc, [FrameRecord(frame.predicate, "") for frame in read_frames(reference)]
            )
        return doc


def _runs(sentences: Sequence[Sentence], max_sentences: int) -> Iterator[Sequence[Sentence]]:
    chance = random.Random(0)
    has_paragraphs = any(s.new_paragraph and not s.new_doc for s in sentences)
    start = 0
    while start < len(sentences):
        size = (
            max_sentences
            if has_paragraphs
            else chance.randint(min(2, max_sentences), max_sentences)
        )
        end = start + 1
        while end < min(start + size, len(sentences)):
            if sentences[end].new_paragraph and chance.random() > IGNORED_BREAKS:
                break
            end += 1
        yield sentences[start:end]
        start = end
