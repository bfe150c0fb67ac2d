"""Count right brackets, by the rules of EVALB with COLLINS.prm.

The gold tags say which words are punctuation, so that no sentence is left out for a wrong tag.
"""

from collections import Counter
from itertools import accumulate

from .._annotations.brackets import UNSCORED_TAGS, Bracket, scored_brackets
from .alignment import PlacedWords
from .tally import Counts, Tally


def count_brackets(tally: Tally, gold: PlacedWords, system: PlacedWords) -> None:
    """Sentences that have no tree in the gold file are not scored."""
    if all(sentence.brackets is None for sentence in gold.sentences):
        return
    scored = [
        sentence.brackets is not None and tag not in UNSCORED_TAGS
        for sentence in gold.sentences
        for tag in sentence.xpos
    ]
    gold_places = system_places = [0, *accumulate(scored)]
    if gold.forms != system.forms:
        gold_places, system_places = _character_places(gold, system, scored)
    expected, found = _brackets(gold, gold_places), _brackets(system, system_places)
    right = (expected & found).total()
    tally.measures["brackets"] += Counts(right, expected.total(), found.total())
    trees = sum(sentence.brackets is not None for sentence in gold.sentences)
    tally.measures["complete_brackets"] += Counts(trees * (expected == found), trees, trees)


def _character_places(
    gold: PlacedWords, system: PlacedWords, scored: list[bool]
) -> list[list[int]]:
    """Where the words differ, places count the characters of the scored gold words."""
    counted = [False] * gold.spans[-1][1]
    for (start, end), is_scored in zip(gold.spans, scored):
        counted[start:end] = [is_scored] * (end - start)
    before = [0, *accumulate(counted)]
    return [[*(before[start] for start, _ in words.spans), before[-1]] for words in (gold, system)]


def _brackets(words: PlacedWords, places: list[int]) -> Counter[Bracket]:
    brackets = (
        Bracket(label, first + start, first + end)
        for sentence, first in zip(words.sentences, words.bounds)
        for label, start, end in sentence.brackets or ()
    )
    return scored_brackets(brackets, places)
