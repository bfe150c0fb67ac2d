"""Read the ID and HEAD columns, and find what keeps the heads from being a tree."""

from collections.abc import Iterator, Sequence

from .blocks import Block
from .faults import quote
from .sentence import BLANK

_IDS = tuple(str(number) for number in range(1, 1001))
_HEADS: dict[str, int | None] = {BLANK: None, "0": 0} | {cell: int(cell) for cell in _IDS}


def word_ids(length: int) -> tuple[str, ...]:
    return _IDS[:length] if length <= len(_IDS) else tuple(map(str, range(1, length + 1)))


def head_cells(heads: Sequence[int | None]) -> tuple[str, ...]:
    return tuple([BLANK if head is None else str(head) for head in heads])


def is_number(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 10


def check_ids(block: Block, ids: tuple[str, ...], rows: Sequence[int]) -> bool:
    """Whether the words are numbered from 1. `rows` says where in the block each word is."""
    expected = word_ids(len(ids))
    if ids == expected:
        return True
    word = next(word for word, cell in enumerate(ids) if cell != expected[word])
    cure = "put a blank line between sentences" if ids[word] == "1" else "number the words from 1"
    block.report(rows[word], f"expected word ID {word + 1} but found {quote(ids[word])}; {cure}.")
    return False


def read_heads(
    block: Block,
    cells: Sequence[str],
    rows: Sequence[int],
    check: bool,
    several_roots: bool = False,
) -> tuple[int | None, ...]:
    """The heads of the words. Only with `check` must they form a tree."""
    try:
        heads = tuple(map(_HEADS.__getitem__, cells))
    except KeyError:
        heads = tuple([int(cell) if is_number(cell) else None for cell in cells])
        for row, cell, head in zip(rows, cells, heads):
            if head is None and cell != BLANK:
                block.report(row, f"head {quote(cell)} is not a number; give a word's ID, 0 or _.")
    if check:
        for word, message in tree_faults(heads, several_roots):
            block.report(rows[word], message)
    return heads


def tree_faults(
    heads: Sequence[int | None], several_roots: bool = False
) -> Iterator[tuple[int, str]]:
    """Each fault with the word (from 0) where it shows. Unknown heads are no fault."""
    length = len(heads)
    if heads.count(0) > 1 and not several_roots:
        roots = [word + 1 for word, head in enumerate(heads) if head == 0]
        yield roots[1] - 1, f"several roots (words {_listed(roots)}); only one may have head 0."
    # Climb from each word until the path meets an earlier one, or itself.
    climbed_from = [0] * (length + 1)
    for start in range(1, length + 1):
        word = start
        while not climbed_from[word]:
            climbed_from[word] = start
            head = heads[word - 1]
            if not head:
                break
            if not 0 < head <= length:
                yield word - 1, f"head {head} is out of range; give 0 or an ID up to {length}."
                break
            if climbed_from[head] == start:
                cycle = [head]
                while (above := heads[cycle[-1] - 1]) and above != head:
                    cycle.append(above)
                cycle.sort()
                yield cycle[0] - 1, f"a cycle of heads (words {_listed(cycle)}); change one head."
            word = head


def _listed(words: list[int]) -> str:
    return ", ".join(map(str, words[:8])) + (", ..." if len(words) > 8 else "")
