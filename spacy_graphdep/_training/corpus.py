"""`graphdep.Corpus.v1`: treebank files as spaCy training examples."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

from spacy.attrs import DEP, HEAD, LEMMA, MORPH, POS, SPACY, TAG
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import registry

from .._annotations.forests import EXTRA_KEY
from .._annotations.frames import FrameRecord, has_gold_spans, read_frames, write_frames
from .._annotations.heads import choose_head_rules
from .._errors import GraphdepError, require_choice
from .._formats.contractions import contracted, has_contractions
from .._formats.docs import to_doc, with_spans
from .._formats.faults import count, logger
from .._formats.forests import has_heads, holding_trees
from .._formats.options import ReadOptions
from .._formats.reading import read_treebank
from .._formats.sentence import BLANK, Sentence, is_filled
from .._formats.stretches import ENTITY, SUPERSENSE, is_annotated, marked_throughout
from .._formats.verbs_only import mark_verbs_only
from .._models.words import write_columns
from .entities import join_entities, renamed
from .treebanks import read_training_sentences, with_heads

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
    extra: list[Path] | None = None,
    brackets: str | None = None,
    head_rules: str | None = None,
    also_contracted: bool = False,
    entities: str | None = None,
    entity_labels: list[str] | None = None,
    roles: str | None = None,
) -> Corpus:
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
    options |= {"brackets": brackets, "head_rules": head_rules, "roles": roles}
    extra = list(map(Path, extra or ()))
    return Corpus(
        Path(path),
        options,
        words,
        max_sentences,
        also_alone,
        keep or [],
        limit,
        extra,
        also_contracted,
        entities,
        _renaming(entity_labels or []),
    )


def _renaming(pairs: list[str]) -> dict[str, str]:
    for pair in pairs:
        if "=" not in pair[1:]:
            raise GraphdepError(f"--entity-label {pair}: write OLD=NEW, or OLD= to drop a label.")
    return dict(pair.split("=", 1) for pair in pairs)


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
    extra: list[Path]
    also_contracted: bool
    entities: str | None
    entity_labels: dict[str, str]

    def __post_init__(self) -> None:
        self._examples: tuple[Language, list[Example]] | None = None

    def sentences(self) -> list[Sentence]:
        options = {name: value for name, value in self.options.items() if value}
        sentences = read_training_sentences(self.path, **options)
        treebank = list(holding_trees(islice(sentences, self.limit or None)))
        if self.entities and treebank:
            treebank = join_entities(treebank, self.entities, self.options["encoding"])
        return _marked_throughout(treebank)

    def __call__(self, nlp: Language) -> Iterator[Example]:
        if self._examples is None or self._examples[0] is not nlp:
            treebank = self.sentences()
            references = self._references(nlp, treebank)
            for number, path in enumerate(self.extra, 1):
                for doc in self._references(nlp, read_extra(path, treebank, self.options)):
                    doc.user_data[EXTRA_KEY] = number
                    # So a tokenizer takes its exceptions from the treebank alone.
                    doc.has_unknown_spaces = True
                    references.append(doc)
            self._examples = nlp, [Example(self._unannotated(nlp, doc), doc) for doc in references]
        yield from self._examples[1]

    def _references(self, nlp: Language, sentences: list[Sentence]) -> list[Doc]:
        if self.entity_labels:
            sentences = [renamed(sentence, self.entity_labels) for sentence in sentences]
        runs = list(runs_of(sentences, self.max_sentences, random.Random(0)))
        if self.also_contracted:
            runs += [list(map(contracted, run)) for run in runs if any(map(has_contractions, run))]
        if self.also_alone:
            runs += [[sentence] for sentence in sentences]
        return [to_doc(nlp.vocab, run) for run in runs]

    def _unannotated(self, nlp: Language, reference: Doc) -> Doc:
        if self.words == "tokenizer":
            return nlp.make_doc(reference.text)
        doc = words_of(reference)
        if columns := [column for layer in self.keep for column in _KEPT_COLUMNS[layer]]:
            write_columns(doc, columns, reference.to_array(columns))
        if "predicates" in self.keep:
            write_frames(
                doc, [FrameRecord(frame.predicate, "") for frame in read_frames(reference)]
            )
        return doc


def words_of(doc: Doc) -> Doc:
    """A Doc of the same words and spaces, without annotations."""
    spaces = doc.to_array(SPACY).astype(bool).tolist()
    return Doc(doc.vocab, words=[token.text for token in doc], spaces=spaces)


def teachable(sentences: list[Sentence]) -> list[Sentence]:
    """Those of a file's sentences that teach something, each saying what it leaves open."""
    marked = _marked_throughout(list(mark_verbs_only(_without_tree_spans(sentences))))
    return list(filter(_is_annotated, holding_trees(marked)))


def read_extra(path: Path, treebank: Sequence[Sentence], reading: dict[str, Any]) -> list[Sentence]:
    """The sentences of an extra file that teach something. `reading` is the treebank's."""
    skip_invalid = reading.get("skip_invalid", False)
    options = ReadOptions(
        skip_invalid=skip_invalid, check_trees=False, check_forests=True, need_roles=False
    )
    try:
        sentences = list(read_treebank(path, options))
    except GraphdepError:
        if not reading.get("encoding"):
            raise
        # Not at first, since a forest that we wrote is UTF-8 whatever the treebank is.
        sentences = list(read_treebank(path, replace(options, encoding=reading["encoding"])))
    # Head rules would contradict a treebank's own dependencies. Without them, `graphdep_srl`
    # finds each span's head in the tree that the parser gives.
    if all(sentence.origin.format in ("ptb", "propbank") for sentence in treebank):
        rules = choose_head_rules(reading.get("head_rules"))
        sentences = [with_heads(sentence, rules) for sentence in sentences]
    useful = teachable(sentences)
    # A kind of tag that the treebank lacks would compete with the kind that it has.
    for column in ("upos", "xpos"):
        if not any(is_filled(getattr(sentence, column)) for sentence in treebank):
            for sentence in useful:
                setattr(sentence, column, (BLANK,) * len(sentence))
    useful = list(filter(_is_annotated, useful))
    if not useful:
        raise GraphdepError(
            f"{path} has no annotations to learn from: make a forest of it first, with "
            "`graphdep ensemble` or `graphdep transfer`."
        )
    if skipped := len(sentences) - len(useful):
        logger.warning(f"{path}: skipped {count(skipped, 'sentence')} with no annotations.")
    return useful


def _marked_throughout(sentences: list[Sentence]) -> list[Sentence]:
    return marked_throughout(marked_throughout(sentences, ENTITY), SUPERSENSE)


def _without_tree_spans(sentences: list[Sentence]) -> list[Sentence]:
    """If all of a file's spans are its trees' own, a pipeline filled them in: none is gold."""

    def bare(sentence: Sentence) -> Sentence:
        frames = sentence.frames and [
            frame._replace(arguments=[argument._replace(span=None) for argument in frame.arguments])
            for frame in sentence.frames
        ]
        return replace(sentence, frames=frames)

    def spans(sentence: Sentence) -> list[tuple[int, int] | None]:
        return [arg.span for frame in with_spans(sentence).frames or () for arg in frame.arguments]

    if not any(has_gold_spans(sentence.frames or ()) for sentence in sentences) or all(
        spans(sentence) == spans(bare(sentence)) for sentence in sentences
    ):
        return list(map(bare, sentences))
    return sentences


def _is_annotated(sentence: Sentence) -> bool:
    columns = sentence.lemmas, sentence.upos, sentence.xpos, sentence.feats
    return (
        has_heads(sentence)
        or sentence.frames is not None
        or any(map(is_filled, columns))
        or any(is_annotated(sentence, key) for key in (ENTITY, SUPERSENSE))
    )


def runs_of(
    sentences: Sequence[Sentence], max_sentences: int, chance: random.Random
) -> Iterator[Sequence[Sentence]]:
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
