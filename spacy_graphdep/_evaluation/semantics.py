"""Count right predicates, senses and arguments, by the rules of CoNLL 2009."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator

from .._annotations.frames import PREDICATE_MARKS
from .._annotations.senses import sense_key
from .alignment import Words
from .tally import Counts, Tally

_Arguments = set[tuple[int, str]]


def count_semantics(tally: Tally, gold: Words, system: Words, matches: dict[int, int]) -> None:
    """Sentences that nobody annotated in the gold file are not scored."""
    expected = {word: (sense, arguments) for word, sense, arguments in _frames(gold)}
    gold_starts = [start for start, _ in gold.sentence_spans]
    predicates, senses, propositions, labelled, unlabelled = (
        tally.measures[name]
        for name in ("predicates", "senses", "propositions", "arguments", "unlabelled_arguments")
    )

    def count_frame(arguments: _Arguments, one: Counts) -> None:
        for counts in (predicates, senses, propositions):
            counts += one
        for _, role in arguments:
            for counts in (labelled, unlabelled, tally.roles[role]):
                counts += one

    for _, arguments in expected.values():
        count_frame(arguments, Counts(gold=1))
    for word, sense, found in _frames(system):
        if gold.sentences[bisect_right(gold_starts, system.spans[word][0]) - 1].frames is None:
            continue
        count_frame(found, Counts(system=1))
        if matches.get(word) not in expected:
            continue
        gold_sense, wanted = expected[matches[word]]
        found = {(matches.get(head, -1 - head), role) for head, role in found}
        same_heads = Counter(head for head, _ in wanted) & Counter(head for head, _ in found)
        predicates.correct += 1
        senses.correct += sense == gold_sense
        propositions.correct += sense == gold_sense and found == wanted
        labelled.correct += len(found & wanted)
        unlabelled.correct += same_heads.total()
        for _, role in found & wanted:
            tally.roles[role].correct += 1


def _frames(words: Words) -> Iterator[tuple[int, str, _Arguments]]:
    for sentence, first in zip(words.sentences, words.bounds):
        for frame in sentence.frames or ():
            arguments = {
                (first + role.head, role.label)
                for role in frame.roles
                if role.label not in PREDICATE_MARKS
            }
            yield first + frame.word, sense_key(frame.sense), arguments
