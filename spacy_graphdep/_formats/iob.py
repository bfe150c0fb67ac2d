"""Entity files: a word a line with a tag in IOB1, IOB2, BILUO or BIOES, in any columns."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, takewhile
from typing import NamedTuple

from .blocks import MAX_TITLE_LINES, split_row
from .decoding import read_lines, sample_text
from .faults import MAX_SENTENCE_WORDS, Fault, Invalid, Unreadable, logger, quote
from .options import ReadOptions
from .sentence import BLANK, Origin, Sentence
from .sources import Source
from .stretches import ENTITY, OUTSIDE, stretches_of, with_stretches

EXTENSIONS = (".iob", ".iob2")

_TAG = re.compile(r"O|[BILUES]-\S+")
_NUMBER = re.compile(r"\d+([-.]\d+)?")
_QUOTED = re.compile(r'"([^"]*(?:""[^"]*)*)"')
_DOCUMENT_START = "-DOCSTART-"
_CHUNKS = {"B-NP", "I-NP"}  # CoNLL-2003 has a column of phrases before that of entities
_SAMPLE_ROWS = 5000
_MOST_COLUMNS = 7  # the treebanks' layouts have more
_LONGEST_LONE_SENTENCE = 300

_Row = tuple[int, list[str]]  # with its line's number


class _Block(NamedTuple):
    comments: tuple[str, ...]
    rows: list[_Row]


class _Columns(NamedTuple):
    word: int
    tag: int
    others: list[int]  # less those that only number the words or name the sentence


def read(source: Source, options: ReadOptions) -> Iterator[Sentence | Invalid]:
    lines = read_lines(source, options.encoding)
    titles: list[int] = []
    blocks = _blocks(source.name, lines, titles)
    sample, size = [], 0
    for block in blocks:
        sample.append(block)
        if (size := size + len(block.rows)) > _SAMPLE_ROWS:
            break
    if sample or titles:
        columns = _columns(source.name, sample)
        if titles:
            logger.warning(f"{source.name}:{titles[0]}: skipped a title above the data.")
        yield from (_sentence(source.name, block, columns) for block in chain(sample, blocks))


def looks_like_iob(source: Source, encoding: str | None) -> bool:
    """Whether there are sentences of single words, with tags that make entities of some."""
    lines = sample_text(source, encoding).split("\n", _SAMPLE_ROWS)[:_SAMPLE_ROWS]
    blocks = list(_blocks(source.name, lines, []))
    rows = [cells for block in blocks for _, cells in block.rows]
    tagged = _tag_columns(rows)
    if not tagged or not _nearly_all(1 < len(cells) <= _MOST_COLUMNS for cells in rows):
        return False
    if source.name.lower().removesuffix(".gz").endswith(EXTENSIONS):
        return True
    if not _nearly_all(" " not in "".join(cells) for cells in rows):
        return False
    if any(_DOCUMENT_START in line for line in lines[:MAX_TITLE_LINES]):
        return True
    # A table's codes, such as L-XL and the blood group O, neither mix so nor come in sentences.
    tags = [cells[column] for cells in rows for column in tagged if column < len(cells)]
    stretches = stretches_of(tags)
    has_outside = 5 * tags.count(OUTSIDE) >= len(tags)
    if len(blocks) > 1 and has_outside:
        return len(rows) > len(blocks)
    is_mixed = has_outside or any(end - start > 1 for start, end, _ in stretches)
    return bool(stretches) and is_mixed and len(rows) <= _LONGEST_LONE_SENTENCE * len(blocks)


def _blocks(file: str, lines: Iterable[str], titles: list[int]) -> Iterator[_Block]:
    """Each sentence's comments and rows. The lines of a title above them go to `titles`."""
    comments: list[str] = []
    rows: list[_Row] = []
    at_top = True
    for number, line in enumerate(chain(lines, [""]), 1):
        cells = _cells(line)
        if not cells or _DOCUMENT_START in cells:
            if rows:
                yield _Block(tuple(comments), rows)
                comments, rows = [], []
            comments += ["# newdoc"] * bool(cells)
        elif not rows and _is_comment(line, cells):
            comments.append(line.strip())
        elif at_top and len(titles) < MAX_TITLE_LINES and not any(map(_TAG.fullmatch, cells)):
            titles.append(number)
        elif len(rows) < MAX_SENTENCE_WORDS:
            rows.append((number, cells))
            at_top = False
        else:
            cause = f"the sentence is over the limit of {MAX_SENTENCE_WORDS:,} lines"
            raise Unreadable(file, rows[0][0], f"{cause}; put a blank line after each sentence.")


def _cells(line: str) -> list[str]:
    """R puts every cell in quotes, and a spreadsheet those that hold a quote."""
    cells = split_row(line) if line.strip() else []
    if '"' not in line:
        return cells
    inner = [found[1] if (found := _QUOTED.fullmatch(cell)) else "" for cell in cells]
    all_quoted = any(map(_TAG.fullmatch, filter(None, inner[1:])))
    return [
        text.replace('""', '"') if text and (all_quoted or '"' in text) else cell
        for cell, text in zip(cells, inner)
    ]


def _is_comment(line: str, cells: list[str]) -> bool:
    """The word # and a hashtag have a tag after them."""
    return cells[0].startswith("#") and (" = " in line or not any(map(_TAG.fullmatch, cells[1:])))


def _nearly_all(flags: Iterable[bool]) -> bool:
    """A file with a few faulty lines is still told, so that they can be reported."""
    found = list(flags)
    return sum(found) > 0.7 * len(found)


def _tag_columns(rows: Sequence[list[str]]) -> list[int]:
    columns = {n for cells in rows[:100] for n, cell in enumerate(cells) if _TAG.fullmatch(cell)}
    return [
        column
        for column in sorted(columns)
        if _nearly_all(
            column < len(cells) and bool(_TAG.fullmatch(cells[column])) for cells in rows
        )
    ]


def _columns(file: str, blocks: Sequence[_Block]) -> _Columns:
    """The words' is the first that holds no tags, numbers or names of sentences."""
    rows = [cells for block in blocks for _, cells in block.rows]

    def values(column: int, rows: Iterable[list[str]] = rows) -> set[str]:
        return {cells[column] for cells in rows if column < len(cells)}

    def is_place(column: int) -> bool:
        by_sentence = (values(column, (cells for _, cells in block.rows)) for block in blocks)
        is_constant = len(rows) > len(blocks) and all(len(each) < 2 for each in by_sentence)
        return is_constant or all(map(_NUMBER.fullmatch, values(column)))

    tagged = _tag_columns(rows)
    tags = [column for column in tagged if not values(column) & _CHUNKS] or tagged
    tags = [column for column in tags if values(column) != {OUTSIDE}] or tags[:1]
    if len(tags) != 1:
        places = " and ".join(str(column + 1) for column in tags)
        cause = f"columns {places} all hold" if tags else "no column holds"
        cure = "give a word and one tag a line, with tabs or spaces between them"
        raise Unreadable(file, 1, f"{cause} entity tags such as O and B-ORG; {cure}.")
    columns = range(sorted(map(len, rows))[len(rows) // 2])
    untagged = [column for column in columns if column not in tagged]
    if not untagged:
        raise Unreadable(file, 1, "there are tags but no words; give a word before each tag.")
    before_tags = list(takewhile(tags[0].__gt__, untagged)) or untagged
    word = next((column for column in before_tags if not is_place(column)), before_tags[-1])
    others = [n for n in columns if n not in (word, *tags) and not is_place(n)]
    return _Columns(word, tags[0], others)


def _sentence(file: str, block: _Block, columns: _Columns) -> Sentence | Invalid:
    word, tag, others = columns
    lack = f"lacks a word in column {word + 1} or a tag such as O or B-ORG in column {tag + 1}"
    faults = [
        Fault(file, line, f"{quote(' '.join(cells))} {lack}; correct the line.")
        for line, cells in block.rows
        if len(cells) <= max(word, tag) or not _TAG.fullmatch(cells[tag]) or not cells[word].strip()
    ]
    if faults:
        return Invalid(faults)
    rows = [cells for _, cells in block.rows]
    sentence = Sentence.from_words([cells[word] for cells in rows])
    sentence.comments, sentence.origin = block.comments, Origin(file, block.rows[0][0], "iob")
    for column in others:  # so that a writer can say that it leaves them out
        own = tuple(cells[column] if column < len(cells) else BLANK for cells in rows)
        sentence.own_columns[str(column + 1)] = own
    _space_like_text(sentence)
    return with_stretches(sentence, ENTITY, stretches_of(cells[tag] for cells in rows))


def _space_like_text(sentence: Sentence) -> None:
    """The comment `# text` tells which words touch. One that they do not spell is dropped."""
    if (text := sentence.comment("text")) is None:
        return
    text, position, misc = " ".join(text.split()) + " ", 0, []
    for form in sentence.forms:
        if not text.startswith(form, position):
            break
        position += len(form)
        misc.append(BLANK if text[position] == " " else "SpaceAfter=No")
        position += text[position] == " "
    if len(misc) == len(sentence) and position == len(text):
        sentence.misc = tuple(misc)
    else:
        kept = (line for line in sentence.comments if line[1:].partition("=")[0].strip() != "text")
        sentence.comments = tuple(kept)
