"""Put the entities of an IOB file on a treebank's sentences, and give them a user's names."""

from bisect import bisect_left, bisect_right
from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from itertools import accumulate
from pathlib import Path

from .._annotations.supersenses import UNKNOWN, Stretch
from .._errors import GraphdepError
from .._formats.faults import count, logger, quote
from .._formats.joining import opens_with
from .._formats.reading import read_sentences
from .._formats.sentence import Sentence
from .._formats.stretches import ENTITY, read_stretches, with_stretches
from .._models.words import plain_form


def read_entity_file(path: str | Path, encoding: str | None) -> list[Sentence]:
    return list(read_sentences(path, "iob", encoding=encoding))


def join_entities(treebank: Sequence[Sentence], path: str, encoding: str | None) -> list[Sentence]:
    """Sentences pair up by their letters, so they may be split into words in different ways."""
    labelled = read_entity_file(path, encoding)
    waiting: dict[str, deque[Sentence]] = defaultdict(deque)
    for sentence in labelled:
        waiting["".join(_letters(sentence))].append(sentence)
    joined, paired = [], 0
    for number, sentence in enumerate(treebank):
        stretches, letters = [(0, len(sentence), UNKNOWN)], "".join(_letters(sentence))
        if letters not in waiting and len(labelled) == len(treebank):
            theirs = "".join(_letters(labelled[number]))  # perhaps in Chinese's other script
            letters = theirs if len(theirs) == len(letters) and opens_with(letters, theirs) else ""
        if twins := waiting.get(letters):
            stretches, paired = _moved(twins.popleft(), sentence), paired + 1
        joined.append(with_stretches(sentence, ENTITY, stretches))
    if not labelled:
        raise GraphdepError(f"{path} has no sentences: give a word and its tag on each line.")
    if paired < min(len(labelled), len(treebank)):
        first = min((s for twins in waiting.values() for s in twins), key=lambda s: s.origin)
        cause = (
            f"{first.origin}: {quote(' '.join(first.forms))} is not in {treebank[0].origin.file}"
        )
        if 2 * paired < min(len(labelled), len(treebank)):
            raise GraphdepError(
                f"{cause}, and nor are most others. Give entities for the treebank's own words, "
                "or give this file as --extra."
            )
        logger.warning(f"{cause}; left out {count(len(labelled) - paired, 'such sentence')}.")
    return joined


def _letters(sentence: Sentence) -> list[str]:
    return ["".join(plain_form(form).split()) for form in sentence.forms]


def _moved(source: Sentence, target: Sentence) -> list[Stretch]:
    """Each entity takes every word of the target that it touches, and no earlier one has taken."""
    theirs, ours = ([0, *accumulate(map(len, _letters(each)))] for each in (source, target))
    stretches, reached = [], 0
    for start, end, label in read_stretches(source, ENTITY) or ():
        first = max(bisect_right(ours, theirs[start]) - 1, reached)
        if first < (reached := bisect_left(ours, theirs[end])):
            stretches.append((first, reached, label))
    return stretches


def renamed(sentence: Sentence, names: Mapping[str, str]) -> Sentence:
    """An entity whose new label is empty is none."""
    stretches = read_stretches(sentence, ENTITY)
    if not stretches or not any(label in names for _, _, label in stretches):
        return sentence
    changed = [(start, end, names.get(label, label)) for start, end, label in stretches]
    return with_stretches(sentence, ENTITY, [stretch for stretch in changed if stretch[2]])
