"""Write `ltml`, the XML of LTP (Che, Li and Liu 2010), and `xml`, which has several documents.

docs/formats.md has the attributes.
"""

import pickle
from collections.abc import Iterable, Iterator
from itertools import chain
from tempfile import TemporaryFile

from .._annotations.frames import PREDICATE_MARKS, FrameRecord
from .docs import with_spans
from .layers import LAYERS
from .layout import Layout, lay_out
from .markup import escape
from .sentence import BLANK, Sentence
from .spacing import misc_value

VERSION = 1
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'


def write_xml(sentences: Iterable[Sentence]) -> Iterator[str]:
    yield f'{_DECLARATION}<xml4nlp version="{VERSION}">\n'
    yield from _documents(sentences, one_doc=False, entities_on_all=False)
    yield "</xml4nlp>\n"


def write_ltml(sentences: Iterable[Sentence]) -> Iterator[str]:
    """The `note` at the top says which layers follow, so the sentences wait on disk until then."""
    tags = trees = True
    entities = frames = False
    length = 0
    with TemporaryFile() as waiting:
        for sentence in sentences:
            tags = tags and (BLANK, BLANK) not in zip(sentence.upos, sentence.xpos)
            trees = trees and None not in sentence.heads and BLANK not in sentence.deprels
            entities = entities or bool(LAYERS["entities"](sentence))
            frames = frames or sentence.frames is not None
            pickle.dump(sentence, waiting)
            length += 1
        waiting.seek(0)
        layers = {"sent": True, "word": True, "pos": tags, "ne": entities, "parser": trees}
        layers |= {"wsd": False, "srl": frames}
        (note,) = _element(
            "note", [], **{n: "y" if has and length else "n" for n, has in layers.items()}
        )
        yield f"{_DECLARATION}<xml4nlp>\n  {note}\n" + "  <doc/>\n" * (not length)
        again = (pickle.load(waiting) for _ in range(length))
        yield from _documents(again, one_doc=True, entities_on_all=entities)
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
        entities = [misc_value(misc, "NE") for misc in sentence.misc]
        lines = _sentence(
            with_spans(sentence), number, _bioes(entities) if entities_on_all else entities
        )
        yield "".join(f"      {line}\n" for line in lines)
        file, number = sentence.origin.file, number + 1
    yield "    </para>\n  </doc>\n" * (file is not None)


def _bioes(tags: list[str | None]) -> list[str | None]:
    """LTP marks an entity's last word with E, a lone one with S, and any other word with O."""
    marked: list[str | None] = []
    for tag, following in zip(tags, [*tags[1:], None]):
        mark, _, label = (tag or "").partition("-")
        if following not in (f"I-{label}", f"L-{label}", f"E-{label}"):
            mark = "S" if mark in "BUS" else "E"
        marked.append(f"{mark}-{label}" if label else "O")
    return marked


def _sentence(sentence: Sentence, number: int, entities: list[str | None]) -> Iterator[str]:
    layout = lay_out(sentence)
    frames = {frame.predicate: frame for frame in sentence.frames or ()}

    def word(index: int) -> Iterator[str]:
        head, frame = sentence.heads[index], frames.get(index)
        cells = {
            "lemma": sentence.lemmas[index],
            "pos": sentence.xpos[index] if sentence.xpos[index] != BLANK else sentence.upos[index],
            "upos": sentence.upos[index],
            "feats": sentence.feats[index],
            "ne": entities[index],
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
