"""Write `xml`, in the manner of LTP (Che, Li and Liu 2010). docs/formats.md has the attributes."""

from collections.abc import Iterable, Iterator
from itertools import chain

from .._annotations.frames import PREDICATE_MARKS, FrameRecord
from .docs import with_spans
from .layout import Layout, lay_out
from .markup import escape
from .sentence import BLANK, Sentence
from .spacing import misc_value

VERSION = 1


def write(sentences: Iterable[Sentence]) -> Iterator[str]:
    yield f'<?xml version="1.0" encoding="UTF-8"?>\n<xml4nlp version="{VERSION}">\n'
    file, paragraph, number = None, 0, 0
    for sentence in sentences:
        opens_doc = sentence.new_doc or sentence.origin.file != file
        if opens_doc or sentence.new_paragraph:
            if file is not None:
                yield "    </para>\n" + "  </doc>\n" * opens_doc
            paragraph, number = 0 if opens_doc else paragraph + 1, 0
            yield "  <doc>\n" * opens_doc + f'    <para id="{paragraph}">\n'
        yield "".join(f"      {line}\n" for line in _sentence(with_spans(sentence), number))
        file, number = sentence.origin.file, number + 1
    yield "    </para>\n  </doc>\n" * (file is not None) + "</xml4nlp>\n"


def _sentence(sentence: Sentence, number: int) -> Iterator[str]:
    layout = lay_out(sentence)
    frames = {frame.predicate: frame for frame in sentence.frames or ()}

    def word(index: int) -> Iterator[str]:
        head, frame = sentence.heads[index], frames.get(index)
        cells = {
            "lemma": sentence.lemmas[index],
            "pos": sentence.xpos[index] if sentence.xpos[index] != BLANK else sentence.upos[index],
            "upos": sentence.upos[index],
            "feats": sentence.feats[index],
            "ne": misc_value(sentence.misc[index], "NE"),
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
