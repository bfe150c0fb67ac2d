"""Write `ltml`, the XML of LTP (Che, Li and Liu 2010), and `xml`, which has several documents.

docs/formats.md has the attributes.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

from .._annotations.frames import PREDICATE_MARKS, FrameRecord
from .._annotations.supersenses import UNKNOWN
from .docs import with_spans
from .layout import Layout, lay_out
from .markup import escape
from .sentence import BLANK, Sentence
from .spacing import misc_value
from .spooling import spooled
from .stretches import ENTITY, OUTSIDE, SUPERSENSE, is_annotated, known_stretches, read_stretches

VERSION = 1
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'


def write_xml(sentences: Iterable[Sentence]) -> Iterator[str]:
    yield f'{_DECLARATION}<xml4nlp version="{VERSION}">\n'
    yield from _documents(sentences, one_doc=False, entities_on_all=False)
    yield "</xml4nlp>\n"


def write_ltml(sentences: Iterable[Sentence]) -> Iterator[str]:
    """The `note` at the top says which layers follow, so the sentences wait on disk until then."""
    layers = {"sent": True, "word": True, "pos": True, "ne": False, "parser": True}
    layers |= {"wsd": False, "srl": False}

    def note_layers(sentence: Sentence) -> None:
        layers["pos"] &= (BLANK, BLANK) not in zip(sentence.upos, sentence.xpos)
        layers["ne"] |= is_annotated(sentence, ENTITY)
        layers["parser"] &= None not in sentence.heads and BLANK not in sentence.deprels
        layers["wsd"] |= is_annotated(sentence, SUPERSENSE)
        layers["srl"] |= sentence.frames is not None

    with spooled(sentences, note_layers) as again:
        first = list(islice(again, 1))
        (note,) = _element(
            "note", [], **{name: "y" if has and first else "n" for name, has in layers.items()}
        )
        yield f"{_DECLARATION}<xml4nlp>\n  {note}\n" + "  <doc/>\n" * (not first)
        yield from _documents(chain(first, again), one_doc=True, entities_on_all=layers["ne"])
    yield "</xml4nlp>\n"


def _documents(
    sentences: Iterable[Sentence], one_doc: bool, entities_on_all: bool
) -> Iterator[str]:
    file, paragraph, number = None, 0, 0
    for sentence in sentences:
        new_doc = sentence.new_doc or sentence.origin.file != file
        opens_doc = file is None if one_doc else new_doc
        if new_doc or sentence.new_paragraph:
            if file is not None:
                yield "    </para>\n" + "  </doc>\n" * opens_doc
            paragraph, number = 0 if opens_doc else paragraph + 1, 0
            yield "  <doc>\n" * opens_doc + f'    <para id="{paragraph}">\n'
        entities = _bioes(sentence) if entities_on_all else _own_marks(sentence)
        lines = _sentence(with_spans(sentence), number, entities)
        yield "".join(f"      {line}\n" for line in lines)
        file, number = sentence.origin.file, number + 1
    yield "    </para>\n  </doc>\n" * (file is not None)


def _labels_by_word(sentence: Sentence, key: str) -> dict[int, str]:
    stretches = known_stretches(sentence, key)
    return {word: label for start, end, label in stretches for word in range(start, end)}


def _own_marks(sentence: Sentence) -> dict[int, str | None]:
    words = _labels_by_word(sentence, ENTITY)
    return {word: misc_value(sentence.misc[word], ENTITY) for word in words}


def _bioes(sentence: Sentence) -> dict[int, str | None]:
    """LTP marks an entity's last word with E, a lone one with S, and any other word with O."""
    tags: dict[int, str | None] = dict.fromkeys(range(len(sentence)), OUTSIDE)
    for start, end, label in read_stretches(sentence, ENTITY) or ():
        marks = "S" if end - start == 1 else f"B{'I' * (end - start - 2)}E"
        for word, mark in enumerate(marks, start):
            tags[word] = None if label == UNKNOWN else f"{mark}-{label}"
    return tags


def _sentence(sentence: Sentence, number: int, entities: dict[int, str | None]) -> Iterator[str]:
    layout = lay_out(sentence)
    senses = _labels_by_word(sentence, SUPERSENSE)
    frames = {frame.predicate: frame for frame in sentence.frames or ()}

    def word(index: int) -> Iterator[str]:
        head, frame = sentence.heads[index], frames.get(index)
        cells = {
            "lemma": sentence.lemmas[index],
            "pos": sentence.xpos[index] if sentence.xpos[index] != BLANK else sentence.upos[index],
            "upos": sentence.upos[index],
            "feats": sentence.feats[index],
            "ne": entities.get(index),
            "wsd": senses.get(index),
            "parent": None if head is None else head - 1,
            "relate": sentence.deprels[index],
        }
        return _element(
            "word",
            list(_arguments(frame, layout)) if frame else [],
            id=index,
            cont=sentence.forms[index],
            **{name: cell for name, cell in cells.items() if cell != BLANK},
            sense=frame and frame.sense,
            definition=frame and frame.definition,
        )

    words = list(chain.from_iterable(map(word, range(len(sentence)))))
    return _element("sent", words, id=number, cont=layout.excerpt(0, len(sentence)))


def _arguments(frame: FrameRecord, layout: Layout) -> Iterator[str]:
    roles = (argument for argument in frame.arguments if argument.role not in PREDICATE_MARKS)
    for number, argument in enumerate(roles):
        start, end = argument.span or (argument.head, argument.head + 1)
        yield from _element(
            "arg",
            [],
            id=number,
            type=argument.role,
            beg=start,
            end=end - 1,
            head=argument.head,
            cont=layout.excerpt(start, end),
            description=argument.description,
        )


def _element(name: str, lines: list[str], **attributes: object) -> Iterator[str]:
    pairs = (f' {key}="{escape(str(v))}"' for key, v in attributes.items() if v is not None)
    yield f"<{name}{''.join(pairs)}{'>' if lines else '/>'}"
    if lines:
        yield from (f"  {line}" for line in lines)
        yield f"</{name}>"
