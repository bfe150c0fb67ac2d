"""Files that annotate only verbs, or some words, as predicates, and say nothing of the others."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, groupby

from .._annotations.frames import is_verb
from .sentence import Sentence

VERBS_ONLY = "# propbank = verbs"
SOME_PREDICATES = "# propbank = some"
# A corpus of verbs has a few strays: 1% in MASC. One that annotates all has about a quarter.
MAX_OTHER_SHARE = 0.05
MIN_PREDICATES = 20
_LOOK_AHEAD_WORDS = 50_000


def is_verbs_only(sentence: Sentence) -> bool:
    return sentence.comment("propbank") == "verbs"


def has_only_some_predicates(sentence: Sentence) -> bool:
    """Whether its frames are gold, but nobody decided on its other words."""
    return sentence.comment("propbank") == "some"


def mark_verbs_only(sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    """The sentences, with the comment `VERBS_ONLY` on those of files that annotate only verbs.

    A file with too few predicates to tell goes with the input as a whole, which may be a folder.
    """
    sentences, of_input = _judge(iter(sentences))
    for _, group in groupby(sentences, key=lambda sentence: sentence.origin.file):
        in_file, of_file = _judge(group)
        verbs_only = of_input if of_file is None else of_file
        for sentence in in_file:
            if verbs_only and sentence.frames is not None and not sentence.comment("propbank"):
                sentence = replace(sentence, comments=(*sentence.comments, VERBS_ONLY))
            yield sentence


def _judge(sentences: Iterator[Sentence]) -> tuple[Iterator[Sentence], bool | None]:
    """The same sentences, and whether the first of them annotate only verbs; None if unclear."""
    sample: list[Sentence] = []
    words = 0
    for sentence in sentences:
        sample.append(sentence)
        if (words := words + len(sentence)) > _LOOK_AHEAD_WORDS:
            break
    verbs = [
        is_verb(sentence.upos[frame.predicate], sentence.xpos[frame.predicate])
        for sentence in sample
        if not is_verbs_only(sentence)
        for frame in sentence.frames or ()
    ]
    verdict = None
    if any(sentence.comment("propbank") == "all" for sentence in sample):
        verdict = False
    elif len(verbs) >= MIN_PREDICATES:
        verdict = verbs.count(False) < MAX_OTHER_SHARE * len(verbs)
    return chain(sample, sentences), verdict
