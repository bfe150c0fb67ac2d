"""Universal Propositions 1.0.

English:          the ten columns of CoNLL-U, the roleset, a column a predicate
other languages:  eight columns of CoNLL-U, Y, the roleset, a column a predicate
"""

from .._annotations.frames import ArgumentRecord, FrameRecord
from .blocks import Block, require_width, split_cells
from .conllu import read_words, with_misc_frames, write_block
from .options import ReadOptions
from .role_columns import read_roles, write_roles
from .sentence import BLANK, NOT_ANNOTATED, Sentence, is_filled


def read(block: Block, options: ReadOptions) -> Sentence | None:
    table = split_cells(block)
    if table is None or not require_width(block, table, 10, "up"):
        return None
    if (words := read_words(block, table, options)) is None:
        return None
    sentence, columns, _ = words
    sentence.origin = block.origin("up")
    flags, senses = sentence.enhanced, sentence.misc
    if "Y" in flags or not columns and not is_filled(flags) and not is_filled(senses):
        frames = read_roles(block, senses, columns, flags)
        sentence.enhanced = sentence.misc = (BLANK,) * len(sentence)
    elif columns:
        frames = [_unmarked(frame) for frame in read_roles(block, columns[0], columns[1:])]
    else:
        # Plain CoNLL-U, as the English files have where nobody annotated.
        return with_misc_frames(block, words)
    sentence.frames = None if not frames and sentence.marked_unannotated else frames
    return sentence


def _unmarked(frame: FrameRecord) -> FrameRecord:
    """Drop the V that only repeats where the predicate is. Any other use of V is kept."""
    roles = frame.arguments
    if [argument.head for argument in roles if argument.role == "V"] == [frame.predicate]:
        roles = tuple(argument for argument in roles if argument.role != "V")
    return FrameRecord(frame.predicate, frame.sense, roles)


def _marked(frame: FrameRecord) -> FrameRecord:
    if any(argument.role == "V" for argument in frame.arguments):
        return frame
    others = [argument for argument in frame.arguments if argument.head != frame.predicate]
    return frame._replace(arguments=[*others, ArgumentRecord("V", frame.predicate)])


def displaced_by_mark(frame: FrameRecord) -> bool:
    """Whether the predicate is its own argument, in the cell that V takes."""
    labels = [argument.role for argument in frame.arguments]
    return "V" not in labels and any(
        argument.head == frame.predicate for argument in frame.arguments
    )


def write(sentence: Sentence) -> str:
    comments = sentence.comments
    if sentence.frames is None and not sentence.marked_unannotated:
        comments = (*comments, NOT_ANNOTATED)
    columns = write_roles(sentence, [_marked(frame) for frame in sentence.frames or ()])
    return write_block(sentence, comments, sentence.misc, columns)
