"""CoNLL-U, the format of Universal Dependencies."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from .blocks import Block, split_cells
from .forests import forest_faults
from .misc_frames import split_frames
from .options import ReadOptions
from .sentence import BLANK, EmptyNode, Multiword, Sentence
from .stretches import mark_faults
from .trees import check_ids, read_heads, word_ids
from .word_lines import column_lines, join_frames

_RANGE = re.compile(r"([1-9][0-9]{0,8})-([1-9][0-9]{0,8})")
_DECIMAL = re.compile(r"(0|[1-9][0-9]{0,8})\.[1-9][0-9]*")


class WordLines(NamedTuple):
    """A sentence's ten columns, the columns after those, and the row of each word."""

    sentence: Sentence
    further_columns: Sequence[Sequence[str]]
    rows: Sequence[int]


def read(block: Block, options: ReadOptions) -> Sentence | None:
    table = split_cells(block, 10)
    if table is None or (words := read_words(block, table, options)) is None:
        return None
    words.sentence.origin = block.origin("conllu")
    return with_misc_frames(block, words)


def with_misc_frames(block: Block, words: WordLines) -> Sentence:
    sentence, _, rows = words
    misc = sentence.misc
    if "Srl" in "".join(misc):
        sentence.misc, sentence.frames = split_frames(
            misc, lambda word, message: block.report(rows[word], message)
        )
        if join_frames(sentence.misc, sentence.frames) != misc:
            sentence.own_columns["MISC"] = misc  # another tool has reordered the items
    return sentence


def read_words(block: Block, table: list[list[str]], options: ReadOptions) -> WordLines | None:
    columns = list(zip(*table))
    rows: Sequence[int] = range(len(table))
    multiwords: Sequence[Multiword] = ()
    empty_nodes: Sequence[EmptyNode] = ()
    if columns[0] != word_ids(len(table)):
        rows, multiwords, empty_nodes = _sort_rows(block, table)
        if not rows:
            block.report(0, "the sentence has no words; add them, or remove these lines.")
            return None
        columns = list(zip(*[table[row] for row in rows]))
        if not check_ids(block, columns[0], rows):
            return None
    _, forms, lemmas, upos, xpos, feats, heads, deprels, enhanced, misc = columns[:10]
    tree = read_heads(block, heads, rows, options.check_trees)
    if options.check_trees or options.check_forests:
        # The check of a tree has covered HEAD.
        for word, message in forest_faults(() if options.check_trees else tree, misc):
            block.report(rows[word], message)
    for word, message in mark_faults(misc) if options.check_marks else ():
        block.report(rows[word], message)
    sentence = Sentence(forms, lemmas, upos, xpos, feats, tree, deprels, enhanced, misc)
    sentence.comments = tuple(block.comments)
    sentence.multiwords, sentence.empty_nodes = multiwords, empty_nodes
    return WordLines(sentence, columns[10:], rows)


def _sort_rows(
    block: Block, table: list[list[str]]
) -> tuple[list[int], tuple[Multiword, ...], tuple[EmptyNode, ...]]:
    """Tell the rows of words from multiword tokens and empty nodes."""
    rows: list[int] = []
    multiwords: list[Multiword] = []
    empty_nodes = []
    last_range = 0
    for row, cells in enumerate(table):
        if cells[0].isdigit():
            rows.append(row)
        elif found := _RANGE.fullmatch(cells[0]):
            start, end = int(found[1]) - 1, int(found[2])
            if start != len(rows) or end <= start or multiwords and start < multiwords[-1].end:
                block.report(row, f"range {cells[0]} must cover the next words, and no others.")
            else:
                multiwords.append(Multiword(start, end, cells[1], cells[9], tuple(cells[2:9])))
                last_range = row
        elif found := _DECIMAL.fullmatch(cells[0]):
            if int(found[1]) != len(rows):
                block.report(row, f"empty node {cells[0]} is misplaced; put it after {found[1]}.")
            empty_nodes.append(EmptyNode(len(rows), tuple(cells[:10])))
        else:
            rows.append(row)
    if multiwords and multiwords[-1].end > len(rows):
        block.report(last_range, f"the range ends past the last word, {len(rows)}; shorten it.")
    return rows, tuple(multiwords), tuple(empty_nodes)


def write(sentence: Sentence) -> str:
    misc = sentence.misc
    if "Srl" in "".join(misc):  # left from before the frames moved to columns of their own
        misc, _ = split_frames(misc, _ignore)
    misc = join_frames(misc, sentence.frames)
    as_read = sentence.own_columns.get("MISC")
    if as_read and join_frames(*split_frames(as_read, _ignore)) == misc:
        misc = as_read
    return write_block(sentence, sentence.comments, misc)


def _ignore(word: int, message: str) -> None:
    pass


def write_block(
    sentence: Sentence,
    comments: Sequence[str],
    misc: Sequence[str],
    further_columns: Sequence[Sequence[str]] = (),
) -> str:
    padding = (BLANK,) * len(further_columns)
    above: dict[int, list[Sequence[str]]] = {}
    for after, cells in sentence.empty_nodes:
        above.setdefault(after, []).append((*cells, *padding))
    for start, end, form, token_misc, middle in sentence.multiwords:
        row = (f"{start + 1}-{end}", form, *middle, token_misc, *padding)
        above.setdefault(start, []).append(row)
    words = sentence.forms, sentence.lemmas, sentence.upos, sentence.xpos, sentence.feats
    tree = sentence.heads, sentence.deprels, sentence.enhanced
    return column_lines(comments, (*words, *tree, misc, *further_columns), above)
