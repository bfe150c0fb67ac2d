"""spaCy's DocBin. The format cannot be streamed: a file is held in memory, as arrays."""

import zlib
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

import numpy
from spacy.attrs import ENT_IOB, HEAD, SENT_START
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

from .._annotations.storage import PREFIX
from .._annotations.supersenses import SUPERSENSES_KEY
from .docs import set_sentence_starts, to_doc
from .documents import group_documents
from .faults import Fault, Invalid, Unreadable, logger
from .from_docs import from_doc
from .options import ReadOptions
from .sentence import Origin, Sentence
from .sources import Source
from .spooling import spooled
from .stretches import ENTITY, LAYER_NAMES, SUPERSENSE, Convention
from .trees import tree_faults

MAX_UNPACKED_BYTES = 2_000_000_000


def read(source: Source, options: ReadOptions) -> Iterator[Sentence | Invalid]:
    marks_documents = warned = False
    for number, (sentences, has_more) in enumerate(_read_docs(source), 1):
        if has_more and not warned:
            logger.warning(f"{source.name}: other span groups and categories are not read.")
            warned = True
        # Until a Doc has several sentences, each sentence is a document without saying so.
        marks_documents = marks_documents or len(sentences) > 1
        if sentences and marks_documents:
            sentences[0].comments = ("# newdoc", *sentences[0].comments)
        for sentence in sentences:
            sentence.origin = Origin(source.name, number, "spacy")
            faults = [
                Fault(source.name, number, f"in Doc {number}, {message}")
                for _, message in (tree_faults(sentence.heads) if options.check_trees else ())
            ]
            yield Invalid(faults) if faults else sentence


def _read_docs(source: Source) -> Iterator[tuple[list[Sentence], bool]]:
    """Each Doc's sentences, and whether it has annotations that those cannot hold."""
    data = b"".join(source.chunks())
    if not data:
        return
    try:
        _check_size(source.name, data)
        docbin = DocBin().from_bytes(data)
        conventions = _conventions(docbin)
        for doc, array in zip(docbin.get_docs(Vocab()), docbin.tokens):
            _restore_starts(doc, array, docbin.attrs)
            sentences = from_doc(doc)
            for convention in conventions:
                sentences = list(map(convention.marked, sentences))
            yield sentences, bool(doc.cats) or any(not k.startswith(PREFIX) for k in doc.spans)
    except Unreadable:
        raise
    except Exception as error:  # spaCy does not check the file, so damage can raise anything
        raise Unreadable(
            source.name,
            1,
            f"not a whole spaCy DocBin ({type(error).__name__}); copy the file again, "
            "or name its format with --from.",
        ) from error


def _conventions(docbin: DocBin) -> list[Convention]:
    """Where some Docs have entities or supersenses, the others must say that they lack them."""
    attrs: list[Any] = docbin.attrs
    has_entities = ENT_IOB in attrs and any(
        array[:, attrs.index(ENT_IOB)].any() for array in docbin.tokens if len(array)
    )
    has_supersenses = any(SUPERSENSES_KEY.encode() in groups for groups in docbin.span_groups)
    return [
        Convention(SUPERSENSE, has_supersenses, is_explicit=True),
        Convention(ENTITY, has_entities, is_explicit=True),
    ]


def _check_size(file: str, data: bytes) -> None:
    inflater, size = zlib.decompressobj(), 0
    for start in range(0, len(data), 1 << 16):
        size += len(inflater.decompress(data[start : start + (1 << 16)]))
        if size > MAX_UNPACKED_BYTES:
            limit = f"{MAX_UNPACKED_BYTES:,} bytes"
            raise Unreadable(file, 1, f"the DocBin unpacks to over the limit of {limit}; split it.")


def _restore_starts(doc: Doc, array: numpy.ndarray, attrs: list[Any]) -> None:
    """spaCy derives the starts from the heads as it loads, which fails for partial trees."""
    if SENT_START in attrs and HEAD in attrs:
        starts = numpy.flatnonzero(array[:, attrs.index(SENT_START)] == 1)
        if len(starts):
            set_sentence_starts(doc, starts.tolist())


def write(sentences: Iterable[Sentence]) -> Iterator[bytes]:
    docbin, vocab = DocBin(), Vocab()
    for _, file in groupby(sentences, key=lambda sentence: sentence.origin.file):
        for document in group_documents(_marked(file)):
            docbin.add(to_doc(vocab, document.sentences, exact=True))
    if len(docbin):
        yield docbin.to_bytes()


def _marked(file: Iterable[Sentence]) -> Iterator[Sentence]:
    """A Doc must say whether a sentence without marks has no entities, or was not annotated."""
    conventions = list(map(Convention, LAYER_NAMES))

    def note(sentence: Sentence) -> None:
        for convention in conventions:
            convention.note(sentence)

    with spooled(file, note) as again:
        for convention in conventions:
            again = map(convention.marked, again)
        yield from again
