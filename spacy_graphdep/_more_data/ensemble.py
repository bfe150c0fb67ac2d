"""One forest from several parsers' trees (li2014-ensemble-training §3.3)."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from .._errors import GraphdepError
from .._formats.faults import count, quote
from .._formats.forests import Choices, forest_of, with_forest
from .._formats.sentence import BLANK, Sentence

MODES = ("union", "agreement", "majority")


def side_by_side(
    names: Sequence[str], files: Sequence[Iterable[Sentence]]
) -> Iterator[tuple[Sentence, ...]]:
    """Each sentence as every file has it. They must have the same words."""
    for number, row in enumerate(zip_longest(*files)):
        first = next(sentence for sentence in row if sentence is not None)
        for name, sentence in zip(names, row):
            if sentence is None:
                raise GraphdepError(
                    f"{name} ends after {count(number, 'sentence')}, but another follows at "
                    f"{first.origin}; give files of the same sentences."
                )
            _require_same_words(first, sentence)
        yield row


def _require_same_words(first: Sentence, other: Sentence) -> None:
    for word, forms in enumerate(zip_longest(first.forms, other.forms), 1):
        if forms[0] != forms[1]:
            theirs, ours = ("missing" if form is None else quote(form) for form in forms)
            raise GraphdepError(
                f"{other.origin}: word {word} is {ours}, but {theirs} at {first.origin}; "
                "give every parser the same words, as a treebank or with --from tokens."
            )


def combine(members: Sequence[Sentence], mode: str) -> Sentence:
    """The members' forest, and the tags that they all agree on. It may hold no tree."""
    first = members[0]
    words = replace(
        Sentence.from_words(first.forms),
        upos=_agreed([member.upos for member in members]),
        xpos=_agreed([member.xpos for member in members]),
        misc=first.misc,
        comments=first.comments,
        multiwords=first.multiwords,
        origin=first.origin._replace(format="model"),
    )
    return with_forest(words, [_choices(votes, mode) for votes in zip(*map(forest_of, members))])


def _choices(votes: Sequence[Choices], mode: str) -> Choices:
    return {
        head: _elected([vote[head] for vote in votes if head in vote], mode) if head else ["root"]
        for head in _elected(votes, mode)
    }


def _elected[T](ballots: Iterable[Iterable[T]], mode: str) -> list[T]:
    """An empty ballot is an abstention."""
    cast = [ballot for ballot in ballots if ballot]
    tally = Counter(choice for ballot in cast for choice in ballot)
    needed = {"union": 1, "agreement": len(cast), "majority": max(tally.values(), default=0)}[mode]
    return [choice for choice, votes in tally.items() if votes >= needed]


def _agreed(columns: Sequence[Sequence[str]]) -> tuple[str, ...]:
    offers = (set(cells) - {BLANK} for cells in zip(*columns))
    return tuple(tags.pop() if len(tags) == 1 else BLANK for tags in offers)


@dataclass
class ForestCounts:
    """How much a file of forests says, and how much of that is right."""

    sentences: int = 0
    words: int = 0
    with_heads: int = 0
    heads: int = 0
    checked: int = 0
    right: int = 0

    def add(self, sentence: Sentence, gold: Sentence | None = None) -> None:
        forest = forest_of(sentence)
        self.sentences += 1
        self.words += len(forest)
        self.with_heads += sum(map(bool, forest))
        self.heads += sum(map(len, forest))
        for choices, head in zip(forest, gold.heads if gold else ()):
            self.checked += bool(choices) and head is not None
            self.right += head in choices

    def figures(self) -> dict[str, float]:
        """Heads per word and the oracle are over the words that have heads."""
        figures = {"sentences": self.sentences, "words": self.words} | {
            "words_with_heads": round(100 * self.with_heads / max(self.words, 1), 2),
            "heads_per_word": round(self.heads / max(self.with_heads, 1), 3),
        }
        if self.checked:
            figures["oracle_accuracy"] = round(100 * self.right / self.checked, 2)
        return figures
