"""The `.gold_conll` and `.gold_skel` columns, where arguments are bracketed spans.

PropBank release:  document, sentence, index, word, tag, parse, lemma, roleset, a column a predicate
OntoNotes:         the same up to the lemma; then frameset, word sense, speaker, entities,
                   a column a predicate, coreference

Until `joining` finds the head words, each role sits on the first word of its span.
"""

import re
from collections.abc import Sequence

from .._annotations.brackets import TOP, Bracket
from .._annotations.frames import ArgumentRecord, FrameRecord
from .blocks import Block, require_width, split_cells
from .faults import MAX_NESTING, MAX_TREE_DEPTH, count, quote
from .options import ReadOptions
from .sentence import BLANK, Sentence

MASKED_WORD = "[WORD]"
MASKED_LEMMA = "[LEMMA]"
DOCUMENT = "document"

_BRACKETS = re.compile(r"((?:\([^()*]+)*)\*(\)*)")
_COVERAGE = re.compile(r"#\s*propbank\s*=\s*(verbs|all)\s*")
_NONE = "-"


def read(block: Block, options: ReadOptions) -> Sentence | None:
    while len(block.rows) > 1 and block.rows[-1].startswith("#end document"):
        block.rows.pop()
    block.rows = ["\t".join(row.split()) for row in block.rows]  # aligned by spaces; none in words
    table = split_cells(block)
    if table is None or not require_width(block, table, 8, "propbank"):
        return None
    document, _, indices, forms, tags, parse, lemmas, rolesets, *roles = zip(*table)
    for row, index in enumerate(indices):
        if index != str(row):
            cure = "number the words from 0, with a blank line between sentences"
            block.report(row, f"expected word number {row} but found {quote(index)}; {cure}.")
            return None
    sentence = Sentence.from_words(forms)
    sentence.xpos, sentence.origin = tags, block.origin("propbank")
    sentence.comments = tuple(line for line in block.comments if _COVERAGE.fullmatch(line))
    sentence.own_columns = {DOCUMENT: document}
    sentence.brackets = _tree(parse)
    if sentence.brackets is None:
        sentence.own_columns["parse"] = parse
    if len(roles) >= 4 and "*" not in roles[0][0]:
        sentence.own_columns |= {"entity": roles[2], "coreference": roles[-1]}
        roles = roles[3:-1]
    words = [word for word, roleset in enumerate(rolesets) if roleset not in (_NONE, BLANK)]
    if len(roles) == 1 and not words and set(roles[0]) <= {"*", _NONE}:
        roles = []
    if len(roles) != len(words):
        block.report(
            0,
            f"{count(len(roles), 'role column')} for {count(len(words), 'predicate')}; "
            "give each predicate one column, in the order of the words.",
        )
    sentence.frames = [
        FrameRecord(word, _sense(lemmas[word], rolesets[word]), _roles(block, column))
        for word, column in zip(words, roles)
    ]
    return sentence


def _tree(column: Sequence[str]) -> tuple[Bracket, ...] | None:
    """None unless the column is one whole tree: releases without trees fill it in many ways."""
    brackets: list[Bracket] = []
    opened: list[int] = []
    for word, cell in enumerate(column):
        if not (found := _BRACKETS.fullmatch(cell)):
            return None
        for label in found[1].split("(")[1:]:
            opened.append(len(brackets))
            brackets.append(Bracket(label, word, 0))
        if not max(len(found[2]), 1) <= len(opened) <= MAX_TREE_DEPTH:
            return None
        for _ in found[2]:
            index = opened.pop()
            brackets[index] = brackets[index]._replace(end=word + 1)
    return None if opened else tuple(bracket for bracket in brackets if bracket.label != TOP)


def _sense(lemma: str, roleset: str) -> str:
    """OntoNotes writes give.01 in two columns."""
    return roleset if "." in roleset or lemma == _NONE else f"{lemma}.{roleset}"


def _roles(block: Block, column: Sequence[str]) -> tuple[ArgumentRecord, ...]:
    roles = []
    opened: list[tuple[str, int]] = []
    for word, cell in enumerate(column):
        if cell == "*":
            continue
        if not (found := _BRACKETS.fullmatch(cell)):
            block.report(word, f"{quote(cell)} is no part of a span; write (ARG0*, * or *).")
            return ()
        opened += [(label, word) for label in found[1].split("(")[1:]]
        if len(opened) > MAX_NESTING:
            block.report(word, f"spans nest past the limit of {MAX_NESTING}; close them.")
            return ()
        if len(found[2]) > len(opened):
            block.report(word, f"{quote(cell)} closes a span that is not open; mend the brackets.")
            return ()
        for _ in found[2]:
            label, start = opened.pop()
            if label != "V" and not label.startswith("LINK-"):
                roles.append(ArgumentRecord(label, start, (start, word + 1)))
    for label, start in opened[:1]:
        block.report(start, f"the span {quote(label)} is never closed; end it with *).")
    return tuple(sorted(roles, key=lambda argument: argument.head))
