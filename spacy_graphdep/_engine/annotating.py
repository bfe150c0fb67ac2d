"""Run a pipeline over a stream of passages and sentences, in batches of bounded size."""

import unicodedata
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, takewhile
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc, Span

from .._annotations.frames import FrameRecord
from .._errors import GraphdepError
from .._formats.contractions import CONTRACTIONS_KEY, expanded
from .._formats.doc_columns import WordNumbers, as_cell
from .._formats.docs import ROOT, set_sentence_starts, to_doc
from .._formats.forests import has_heads, holding_trees, without_lists
from .._formats.from_docs import DocTokens
from .._formats.plain import Passage, place_sentences, split_long_runs
from .._formats.sentence import BLANK, Sentence, is_filled
from .._formats.spacing import word_gaps
from .._formats.stretches import LAYER_NAMES, read_stretches, with_stretches, without_marks
from .._models.words import BATCH_WORDS
from .vocabulary import VocabularyLimit

PARSER = "graphdep_parser"
CONSTITUENCY = "graphdep_constituency"
NEEDS_CONSTITUENCY = f"needs a model with a {CONSTITUENCY}; train one on bracketed trees."

_BYTES_A_WORD = 5
_KEPT_COLUMNS = {"tags": ("lemmas", "upos", "xpos", "feats"), "trees": ("deprels", "enhanced")}

Item = Sentence | Passage
# Annotates batches, here or elsewhere, and keeps their order.
Runner = Callable[[Iterable[list[Item]]], Iterable[list[Sentence]]]


def estimated_words(item: Item) -> int:
    words = len(item.text.encode()) // _BYTES_A_WORD + 1 if isinstance(item, Passage) else len(item)
    return words or 1


def batches(items: Iterable[Item]) -> Iterator[list[Item]]:
    batch: list[Item] = []
    words = 0
    for item in items:
        size = estimated_words(item)
        if batch and words + size > BATCH_WORDS:
            yield batch
            batch, words = [], 0
        batch.append(item)
        words += size
    if batch:
        yield batch


def annotate_files(
    files: Iterable[tuple[str, Iterable[Item]]], run: Runner, keep: Collection[str] = ()
) -> Iterator[tuple[str, Iterator[Sentence]]]:
    """Each file's name and sentences, to be used up before the next file is asked for.

    No batch spans two files, so what a file gets does not depend on the others.
    """
    names: deque[str] = deque()

    def all_batches() -> Iterator[list[Item]]:
        unchecked = keep
        for name, items in files:
            names.append(name)
            for batch in batches(holding_trees(items) if "trees" in keep else items):
                _check_kept_layers(batch, unchecked)
                unchecked = ()
                yield batch
            yield []  # the file's end

    results = iter(run(all_batches()))
    for first in results:
        yield names.popleft(), chain.from_iterable(takewhile(bool, chain([first], results)))


@dataclass
class Annotator:
    nlp: Language
    keep: frozenset[str] = frozenset()
    kbest: int | None = None
    # For a pipeline that nothing else uses. Without it, each batch has a memory zone.
    vocabulary: VocabularyLimit | None = None

    def __call__(self, items: Iterable[Item]) -> Iterator[Sentence]:
        return chain.from_iterable(map(self.annotate, batches(items)))

    @cached_property
    def constituency_parsers(self) -> list[str]:
        names = self.nlp.pipe_names
        return [name for name in names if self.nlp.get_pipe_meta(name).factory == CONSTITUENCY]

    @cached_property
    def _meta(self) -> dict[str, Any]:
        return self.nlp.meta  # which spaCy works out anew each time

    @cached_property
    def _root_label(self) -> str:
        return ROOT if "trees" in self.keep else self._meta.get("graphdep_root_label", ROOT)

    def annotate(self, batch: Sequence[Item], constituents: bool = True) -> list[Sentence]:
        return list(chain.from_iterable(self.annotate_each(batch, constituents)))

    def annotate_each(self, batch: Sequence[Item], constituents: bool) -> list[list[Sentence]]:
        """The sentences of each item. They hold nothing of the vocabulary, which forgets words."""
        if self.vocabulary:
            self.vocabulary.make_room(sum(map(estimated_words, batch)))
            return self._annotate_each(batch, constituents)
        with self.nlp.memory_zone():
            return self._annotate_each(batch, constituents)

    def _annotate_each(self, batch: Sequence[Item], constituents: bool) -> list[list[Sentence]]:
        disable = [] if constituents else self.constituency_parsers
        docs = self.nlp.pipe(list(map(self._make_doc, batch)), disable=disable)
        found = list(map(self._sentences, batch, docs))
        if CONTRACTIONS_KEY in self._meta:
            of_text = [each for item, each in zip(batch, found) if isinstance(item, Passage)]
            self._spell_out_contractions(of_text, constituents)
        return found

    def _spell_out_contractions(self, found: list[list[Sentence]], constituents: bool) -> None:
        """Parse the sentences that have any again, with the words that the treebank gives them."""
        again = [
            (sentences, index, words)
            for sentences in found
            for index, sentence in enumerate(sentences)
            if (words := expanded(sentence, self._meta[CONTRACTIONS_KEY]))
        ]
        if again:
            parsed = self._annotate_each([words for _, _, words in again], constituents)
            for (sentences, index, words), (sentence,) in zip(again, parsed):
                sentences[index] = replace(sentence, origin=words.origin, row=sentences[index].row)

    def _make_doc(self, item: Item) -> Doc:
        if isinstance(item, Sentence):
            if self.keep or not len(item):
                return to_doc(self.nlp.vocab, [self._given(item)])
            doc = Doc(self.nlp.vocab, list(item.forms), list(map(bool, word_gaps(item)[1:])))
            set_sentence_starts(doc, [0])
            return doc
        # Not `make_doc`: passages have their own limit on length.
        docs = list(map(self.nlp.tokenizer, split_long_runs(item.text)))
        doc = (
            docs[0]
            if len(docs) == 1
            else Doc.from_docs(docs, ensure_whitespace=False, attrs=["NORM"])
        )
        if item.is_sentence:
            set_sentence_starts(doc, [0])
        return doc

    def _given(self, sentence: Sentence) -> Sentence:
        """What the pipeline may see of a sentence."""
        given = replace(Sentence.from_words(sentence.forms), multiwords=sentence.multiwords)
        given.misc = sentence.misc if "trees" in self.keep else without_lists(sentence.misc)
        for key in (key for key in LAYER_NAMES if key in "".join(sentence.misc)):
            given.misc = tuple(without_marks(cell, key) for cell in given.misc)
        for layer in self.keep & _KEPT_COLUMNS.keys():
            for name in _KEPT_COLUMNS[layer]:
                setattr(given, name, getattr(sentence, name))
        if "trees" in self.keep:
            given.heads = sentence.heads
        if "predicates" in self.keep:
            given.frames = [FrameRecord(frame.predicate, "") for frame in sentence.frames or ()]
        return given

    def _sentences(self, item: Item, doc: Doc) -> list[Sentence]:
        if not len(doc):  # a row without text
            return place_sentences(item, []) if isinstance(item, Passage) else [item]
        tokens = DocTokens(doc)
        groups: Sequence[Sequence[int]]
        if isinstance(item, Sentence):
            groups = [range(len(doc))]
        else:
            groups = tokens.words_by_sentence()
            groups = [[word for words in groups for word in words]] if item.is_sentence else groups
        sentences = [tokens.sentence(words, self._root_label) for words in groups]
        for sentence, words in zip(sentences, groups):
            if not "".join(sentence.lemmas).isascii():
                sentence.lemmas = tuple(map(_composed_like, sentence.lemmas, sentence.forms))
            if self.kbest:
                sentence.alternatives = self._alternatives(sentence, doc[words[0]].sent, words)
        if isinstance(item, Passage):
            return place_sentences(item, sentences)
        return [self._restore(item, sentences[0])]

    def _restore(self, source: Sentence, parsed: Sentence) -> Sentence:
        """Put back what passes through, and what was to be kept."""
        predicted = {key: read_stretches(parsed, key) for key in reversed(LAYER_NAMES)}
        parsed.forms, parsed.misc = source.forms, without_lists(source.misc)
        parsed.comments, parsed.multiwords = source.comments, source.multiwords
        parsed.origin, parsed.row = source.origin._replace(format="model"), source.row
        if "tags" in self.keep:
            parsed.lemmas = _filled_in(source.lemmas, parsed.lemmas)
            parsed.upos = _filled_in(source.upos, parsed.upos)
            parsed.xpos = _filled_in(source.xpos, parsed.xpos)
            if _has_tags(source):  # then a blank says that the word has no features
                parsed.feats = source.feats
        if "trees" in self.keep and None not in source.heads:
            parsed.heads, parsed.head_probs = source.heads, None
            parsed.deprels = _filled_in(source.deprels, parsed.deprels)
            parsed.enhanced, parsed.empty_nodes = source.enhanced, source.empty_nodes
        if "predicates" in self.keep and source.frames is None:
            parsed.frames = None
        for key, stretches in predicted.items():
            if stretches is not None:
                parsed = with_stretches(parsed, key, stretches)
        return parsed

    def _alternatives(self, best: Sentence, span: Span, words: Sequence[int]) -> list[Sentence]:
        parser: Any = self.nlp.get_pipe(PARSER)
        places = [word - span.start for word in words]
        alternatives = []
        for analysis in parser.kbest(span, self.kbest):
            other = Sentence.from_words(best.forms)
            labels = list(map(as_cell, analysis.deps))
            other.heads, other.deprels = WordNumbers(places).tree(
                list(map(int, analysis.heads)), labels, self._root_label
            )
            other.upos, other.xpos = (
                tuple(as_cell(analysis.tags[place][kind] or "") for place in places)
                for kind in (0, 1)
            )
            other.score = round(float(analysis.score), 4)
            alternatives.append(other)
        return alternatives


def _check_kept_layers(batch: Sequence[Item], keep: Collection[str]) -> None:
    sentences = [item for item in batch if isinstance(item, Sentence)]
    found = {
        "tags": any(map(_has_tags, sentences)),
        "trees": any(map(has_heads, sentences)),
        "predicates": any(
            s.frames is not None or s.origin.format in ("up", "conll08", "conll09")
            for s in sentences
        ),
    }
    for layer in keep:
        if not found[layer]:
            raise GraphdepError(
                f"{batch[0].origin}: the input has no {layer} to keep; "
                f"give a treebank that has them, or leave out --keep {layer}."
            )


def _has_tags(sentence: Sentence) -> bool:
    return is_filled(sentence.upos) or is_filled(sentence.xpos)


def _filled_in(kept: Sequence[str], predicted: Sequence[str]) -> Sequence[str]:
    return tuple(guess if cell == BLANK else cell for cell, guess in zip(kept, predicted))


def _composed_like(lemma: str, form: str) -> str:
    """Editing the letters of a word in NFC can give a lemma that is not."""
    return unicodedata.normalize("NFC", lemma) if unicodedata.is_normalized("NFC", form) else lemma
