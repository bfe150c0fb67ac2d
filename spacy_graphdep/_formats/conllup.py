"""Universal Propositions 2.0: CoNLL-U Plus, with the frames of a treebank and without its words.

# global.columns = ID UP:PRED UP:ARGHEADS UP:ARGSPANS
3   give.01   A0:2|A1:5   A0:1-2|A1:4-5

The frames were projected from English, and many are missing, so each sentence is marked as having
only some. A file that was merged with its treebank names CoNLL-U's columns too.
"""

import re
from collections.abc import Iterator, Sequence

from .._annotations.frames import ArgumentRecord, FrameRecord
from .blocks import Block, build_sentences, read_blocks, split_cells, split_row
from .conllu import read_words
from .decoding import read_lines
from .faults import Invalid, Unreadable, quote
from .options import ReadOptions
from .propbank import MASKED_WORD
from .sentence import BLANK, Sentence
from .sources import Source
from .verbs_only import SOME_PREDICATES

_TREEBANK_COLUMNS = "ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC".split()  # noqa: SIM905
_FRAME_COLUMNS = ["UP:PRED", "UP:ARGHEADS", "UP:ARGSPANS"]
_HEADER = re.compile(r"\s*#\s*global\.columns\s*=(.*)")
_HEAD = re.compile(r"(\S+):([0-9]{1,9})")
_SPAN = re.compile(r"(\S+):([0-9]{1,9})-([0-9]{1,9})")
_ROW = re.compile(r"[0-9]+([-.][0-9]+)? (_ _ _|\S+\.\w+ (_|\S+:[0-9]+) (_|\S+:[0-9]+-[0-9]+))")


def looks_like_conllup(lines: Sequence[str]) -> bool:
    """By the header, or without one by the rows."""
    if header := next(filter(None, map(_HEADER.match, lines)), None):
        return _FRAME_COLUMNS[0] in header[1].split()
    rows = [line for line in lines if line.strip() and not line.lstrip().startswith("#")][:100]
    return 2 * sum(bool(_ROW.fullmatch(" ".join(split_row(row)))) for row in rows) > len(rows)


def is_stand_off(sentence: Sentence) -> bool:
    return sentence.origin.format == "conllup" and sentence.forms[0] == MASKED_WORD


def read(source: Source, options: ReadOptions) -> Iterator[Sentence | Invalid]:
    names = ["ID", *_FRAME_COLUMNS]

    def build(block: Block) -> Sentence | None:
        for header in filter(None, map(_HEADER.match, block.comments)):
            names[:] = header[1].split()
            if missing := [name for name in ("ID", *_FRAME_COLUMNS[:2]) if name not in names]:
                raise Unreadable(
                    block.file,
                    block.line,
                    f"global.columns lacks {missing[0]}; give a file of Universal Propositions "
                    "2.0, or name another format with --from.",
                )
        return _sentence(block, names, options)

    blocks = read_blocks(source.name, read_lines(source, options.encoding))
    return build_sentences(blocks, build)


def _sentence(block: Block, names: list[str], options: ReadOptions) -> Sentence | None:
    if (table := split_cells(block, len(names))) is None:
        return None
    rows = ({"FORM": MASKED_WORD} | dict(zip(names, cells)) for cells in table)
    table = [[row.get(name, BLANK) for name in _TREEBANK_COLUMNS + _FRAME_COLUMNS] for row in rows]
    if (words := read_words(block, table, options)) is None:
        return None
    sentence, columns, word_rows = words
    comments = [line for line in block.comments if not _HEADER.match(line)]
    sentence.comments, sentence.origin = tuple(comments), block.origin("conllup")
    if not sentence.comment("propbank"):
        sentence.comments = (*comments, SOME_PREDICATES)
    frames = []
    for word, (row, sense, heads, spans) in enumerate(zip(word_rows, *columns)):
        if sense != BLANK:
            arguments = _arguments(block, row, heads, spans, len(sentence))
            frames.append(FrameRecord(word, sense, arguments))
        elif (heads, spans) != (BLANK, BLANK):
            block.report(row, "the word has arguments but no sense; give one, such as give.01.")
    sentence.frames = None if not frames and sentence.marked_unannotated else frames
    return sentence


def _arguments(
    block: Block, row: int, heads: str, spans: str, length: int
) -> tuple[ArgumentRecord, ...]:
    """Each head with a span of its role that holds it. The published files have some with none."""

    def items(cell: str, pattern: re.Pattern[str], example: str) -> Iterator[tuple[str, int, int]]:
        for item in cell.split("|") if cell != BLANK else ():
            if not (found := pattern.fullmatch(item)):
                block.report(row, f"cannot read the argument {quote(item)}; write it as {example}.")
            elif all(1 <= int(number) <= length for number in found.groups()[1:]):
                yield found[1], int(found[2]) - 1, int(found.groups()[-1])
            else:
                block.report(row, f"{quote(item)} is out of range; give IDs from 1 to {length}.")

    listed = list(items(spans, _SPAN, "A0:1-2"))
    arguments = []
    for role, head, _ in items(heads, _HEAD, "A0:2"):
        fitting = (
            (start, end) for own, start, end in listed if own == role and start <= head < end
        )
        arguments.append(ArgumentRecord(role, head, next(fitting, None)))
    return tuple(sorted(arguments, key=lambda argument: argument.head))
