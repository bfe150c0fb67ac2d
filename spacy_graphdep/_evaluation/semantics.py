"""Count right predicates, senses and arguments, by the rules of CoNLL 2009, and spans by 2005's."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping

from .._annotations.frames import PREDICATE_MARKS, FrameRecord, is_gold_span, is_verb
from .._annotations.senses import sense_key
from .._formats.verbs_only import has_only_some_predicates, is_verbs_only
from .alignment import PlacedWords
from .tally import Counts, Tally

_Arguments = set[tuple[int, str]]
_Pieces = tuple[tuple[int | None, int | None], ...]  # the first and last word of each


def count_semantics(
    tally: Tally, gold: PlacedWords, system: PlacedWords, matches: dict[int, int]
) -> None:
    """What nobody annotated in the gold file is not scored: a sentence, or all but its verbs."""
    starts = [start for start, _ in gold.sentence_spans]
    expected = list(_frames(gold))
    predicates = {frame.predicate for frame in expected}

    def is_scored(frame: FrameRecord) -> bool:
        number = bisect_right(starts, system.spans[frame.predicate][0]) - 1
        sentence, word = gold.sentences[number], matches.get(frame.predicate)
        if has_only_some_predicates(sentence):
            return word in predicates
        if word is None or word in predicates or not is_verbs_only(sentence):
            return sentence.frames is not None
        word -= gold.bounds[number]
        return sentence.frames is not None and is_verb(sentence.upos[word], sentence.xpos[word])

    count_frames(tally, expected, filter(is_scored, _frames(system)), matches)


def count_frames(
    tally: Tally,
    gold: Iterable[FrameRecord],
    system: Iterable[FrameRecord],
    matches: Mapping[int, int],
) -> None:
    """`matches` gives the gold position of each of the system's that has one."""
    gold, system = list(gold), list(system)
    tally.measures["spans"] += _count_spans(gold, system, matches)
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


def _count_spans(
    gold: list[FrameRecord], system: list[FrameRecord], matches: Mapping[int, int]
) -> Counts:
    """A predicate with an argument that lacks a gold span is left out."""
    expected, unknown = {}, set()
    for frame in gold:
        if all(is_gold_span(a.span) or a.role in PREDICATE_MARKS for a in frame.arguments):
            expected[frame.predicate] = _whole_arguments(frame, lambda word: word)
        else:
            unknown.add(frame.predicate)
    counts = Counts(gold=sum(arguments.total() for arguments in expected.values()))
    for frame in system:
        if (word := matches.get(frame.predicate, -1)) not in unknown:
            found = _whole_arguments(frame, matches.get)
            counts += Counts((found & expected.get(word, Counter())).total(), 0, found.total())
    return counts


def _whole_arguments(
    frame: FrameRecord, gold_word: Callable[[int], int | None]
) -> Counter[tuple[str, _Pieces]]:
    """As in CoNLL 2005, C-ARG1 is a piece of the last ARG1 before it, or else is an ARG1."""
    wholes: list[tuple[str, list]] = []
    latest: dict[str, list] = {}
    for role, head, span, *_ in sorted(frame.arguments, key=lambda argument: argument.head):
        if role not in PREDICATE_MARKS:
            start, end = span or (head, head + 1)
            base = role.removeprefix("C-")
            if base == role or base not in latest:
                latest[base] = []
                wholes.append((base, latest[base]))
            latest[base].append((gold_word(start), gold_word(end - 1)))
    return Counter((role, tuple(pieces)) for role, pieces in wholes)


def semantic_counts(measures: Mapping[str, Counts]) -> Counts:
    """What semantic F1 is made of: each predicate's sense and each argument counts once."""
    return measures["senses"] + measures["arguments"]


def _arguments(frame: FrameRecord) -> _Arguments:
    return {(head, role) for role, head, *_ in frame.arguments if role not in PREDICATE_MARKS}


def _frames(words: PlacedWords) -> Iterator[FrameRecord]:
    for sentence, first in zip(words.sentences, words.bounds):
        yield from (frame.shifted(first) for frame in sentence.frames or ())
