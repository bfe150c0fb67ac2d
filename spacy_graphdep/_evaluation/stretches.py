"""Count right entities and supersenses: those with the gold label and both of the gold ends."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, MutableMapping
from itertools import accumulate

from .._annotations.supersenses import UNKNOWN
from .._formats.stretches import LAYER_NAMES, Convention, read_stretches
from .alignment import PlacedWords
from .pairing import characters
from .tally import Counts, Tally

# What a system finds in gold sentences without marks is kept apart until the gold file's end
# tells whether those have no stretches, or were not annotated.
_UNMARKED = "unmarked"
_SAME_LABELS = {"PER": "PERSON", "PERSON": "PER"}

_Placed = tuple[float, float, str]


def count_stretches(tally: Tally, gold: PlacedWords, system: PlacedWords) -> None:
    """A stretch that touches a word which nobody annotated is not scored."""
    for key, name in LAYER_NAMES.items():
        if not any(read_stretches(s, key) for s in (*gold.sentences, *system.sentences)):
            continue
        placed = list(_placed(gold, key))
        gaps = [stretch for stretch in placed if stretch[2] in (UNKNOWN, "")]
        gap_ends = [end for _, end, _ in gaps]
        expected = {
            (start, end): label for start, end, label in placed if label not in (UNKNOWN, "")
        }
        for label in expected.values():
            _add(tally, name, label, Counts(gold=1))
        for start, end, label in _placed(system, key):
            if label in (UNKNOWN, ""):
                continue
            wanted = expected.get((start, end))
            gap = bisect_right(gap_ends, start)
            if wanted is not None and wanted in (label, _SAME_LABELS.get(label)):
                _add(tally, name, wanted, Counts(correct=1, system=1))
            elif gap == len(gaps) or gaps[gap][0] >= end:
                _add(tally, name, label, Counts(system=1))
            elif gaps[gap][2] != UNKNOWN:
                _add(tally, f"{_UNMARKED} {name}", label, Counts(system=1))


def settle_stretches(
    tally: Tally, measures: Iterable[MutableMapping[str, Counts]], convention: Convention
) -> None:
    """Finish a layer's counts, in the tally's table and in each of `measures`."""
    name = LAYER_NAMES[convention.key]
    table, unmarked = tally.stretches[name], f"{_UNMARKED} {name}"
    if not convention.is_explicit:
        for each in measures:
            each[name] += each.pop(unmarked, Counts())
        for label, counts in tally.stretches[unmarked].items():
            table[label] += counts
    for label, other in _SAME_LABELS.items():
        if label in table and other in table and not table[label].gold:
            table[other] += table.pop(label)


def _add(tally: Tally, name: str, label: str, counts: Counts) -> None:
    tally.measures[name] += counts
    tally.stretches[name][label] += counts


def _placed(words: PlacedWords, key: str) -> Iterator[_Placed]:
    """By characters, so that tokens may differ. A sentence without marks has one without label."""
    places = list(_boundaries(words))
    for sentence, first in zip(words.sentences, words.bounds):
        stretches = read_stretches(sentence, key)
        for start, end, label in [(0, len(sentence), "")] if stretches is None else stretches:
            yield places[first + start], places[first + end], label


def _boundaries(words: PlacedWords) -> Iterator[float]:
    """Where each word starts, and the last ends. Those of a contraction share its first letter."""
    position = 0
    for sentence in words.sentences:
        for start, end, form, _ in sentence.tokens():
            parts, whole = list(map(characters, sentence.forms[start:end])), characters(form)
            if "".join(parts) == whole:
                yield from accumulate(map(len, parts[:-1]), initial=position)
            else:
                yield from (position + part / len(parts) for part in range(len(parts)))
            position += len(whole)
    yield position
