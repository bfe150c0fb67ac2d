"""Count right predicates, senses and arguments, by the rules of CoNLL 2009."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from .._annotations.frames import PREDICATE_MARKS, FrameRecord
from .._annotations.senses import sense_key
from .alignment import PlacedWords
from .tally import Counts, Tally

_Arguments = set[tuple[int, str]]


def count_semantics(
    tally: Tally, gold: PlacedWords, system: PlacedWords, matches: dict[int, int]
) -> None:
    """Sentences that nobody annotated in the gold file are not scored."""
    starts = [start for start, _ in gold.sentence_spans]

    def is_scored(frame: FrameRecord) -> bool:
        sentence = bisect_right(starts, system.spans[frame.predicate][0]) - 1
        return gold.sentences[sentence].frames is not None

    count_frames(tally, _frames(gold), filter(is_scored, _frames(system)), matches)


def count_frames(
    tally: Tally,
    gold: Iterable[FrameRecord],
    system: Iterable[FrameRecord],
    matches: Mapping[int, int],
) -> None:
    """`matches` gives the gold position of each of the system's that has one."""
    expected = {frame.predicate: (frame.sense, _arguments(frame)) for frame in gold}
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
    for frame in system:
        word, found = frame.predicate, _arguments(frame)
        count_frame(found, Counts(system=1))
        if matches.get(word) not in expected:
            continue
        gold_sense, wanted = expected[matches[word]]
        found = {(matches.get(head, -1 - head), role) for head, role in found}
        same_heads = Counter(head for head, _ in wanted) & Counter(head for head, _ in found)
        predicates.correct += 1
        same_sense = sense_key(frame.sense) == sense_key(gold_sense)
        senses.correct += same_sense
        tally.measures["rolesets"] += Counts(frame.sense == gold_sense, 1, 1)
        propositions.correct += same_sense and found == wanted
        labelled.correct += len(found & wanted)
        unlabelled.correct += same_heads.total()
        for _, role in found & wanted:
            tally.roles[role].correct += 1


def semantic_counts(measures: Mapping[str, Counts]) -> Counts:
    """What semantic F1 is made of: each predicate's sense and each argument counts once."""
    return measures["senses"] + measures["arguments"]


def _arguments(frame: FrameRecord) -> _Arguments:
    return {(head, role) for role, head, *_ in frame.arguments if role not in PREDICATE_MARKS}


def _frames(words: PlacedWords) -> Iterator[FrameRecord]:
    for sentence, first in zip(words.sentences, words.bounds):
        yield from (frame.shifted(first) for frame in sentence.frames or ())
