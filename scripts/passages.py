"""Cut raw text into passages of a few sentences, and weigh how much each would teach."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from random import Random

from spacy_graphdep._formats.rolesets import Roleset
from spacy_graphdep._formats.sentence import Sentence
from spacy_graphdep._formats.sources import open_sources

MAX_WORDS, USUAL_WORDS = 110, (8, 60)
# Gold shows a predicate too seldom to teach it below this count.
FEW_IN_GOLD = 5
# A passage's weight is 1, and these for each 20 words' rare predicates, questions and commands.
RARE_PREDICATE, QUESTION, COMMAND = 4.0, 4.0, 4.0
# A rare predicate counts in full while the text has it at most this often.
ENOUGH_USES = 60

# Only sure ends, since a false one would make two fragments: none after Mr. or an initial.
_END = re.compile(r"""(?:(?<=[a-z]{4}[.?!])|(?<=[a-z]{2}[.?!]["”’]))\s+(?=["“‘]?[A-Z])""")
_WORD = re.compile(r"[a-z]+")
_OPENER = re.compile(r"""(?:^|[.?!] )["“‘]?(?:(?:Please|Then|Now|Just|Don['’]t),? )?([A-Za-z]+) """)
_OBJECT_START = re.compile(r"(?:the|an?|your|my|me|us|it|them|him|some|all|up|out|off|\d+)\b")
_ENDINGS = {"s": [""], "es": [""], "ies": ["y"], "ied": ["y"], "ed": ["", "e"], "ing": ["", "e"]}


def paragraphs(path: Path) -> Iterator[str]:
    """A paragraph a line; or, in a file whose lines are wrapped, up to each blank line."""
    for source in open_sources(path):
        text = b"".join(source.chunks()).decode("utf-8-sig", "replace").replace("\r\n", "\n")
        is_wrapped = "\n\n" in text and max(map(len, text.split("\n"))) <= 100
        for paragraph in text.split("\n\n" if is_wrapped else "\n"):
            if paragraph := " ".join(paragraph.split()):
                yield paragraph


def cut(paragraphs: Iterable[str], chance: Random) -> Iterator[str]:
    for paragraph in paragraphs:
        sentences = _END.split(paragraph)[::-1]
        while sentences:
            passage, wanted = sentences.pop(), chance.randint(*USUAL_WORDS)
            while sentences and passage.count(" ") + sentences[-1].count(" ") < wanted:
                passage += f" {sentences.pop()}"
            is_prose = 2 * sum(map(len, _WORD.findall(passage.lower()))) > len(passage)
            if is_prose and passage.count(" ") < MAX_WORDS and passage.isprintable():
                yield passage


def count_words(passages: Iterable[str]) -> Counter[str]:
    return Counter(word for passage in passages for word in _WORD.findall(passage.lower()))


class Weigher:
    def __init__(
        self, rolesets: Sequence[Roleset], gold: Iterable[Sentence], counts: Counter[str]
    ) -> None:
        aliases = [alias for roleset in rolesets for alias in roleset.aliases]
        self._verbs = {word for word, kind in aliases if kind == "v"}
        in_gold = Counter(s.lemmas[frame.predicate] for s in gold for frame in s.frames or ())
        self._rare = {word for word, _ in aliases if in_gold[word] < FEW_IN_GOLD}
        self._counts, self._gain = counts, cache(self._gain_of)

    def _gain_of(self, word: str) -> float:
        stems = {word}
        for ending, restored in _ENDINGS.items():
            if word.endswith(ending) and (stem := word.removesuffix(ending)):
                stems.update(stem + each for each in restored)
                stems.add(re.sub(r"(.)\1$", r"\1", stem))  # as in stopped
        return 0 if stems.isdisjoint(self._rare) else min(1, ENOUGH_USES / self._counts[word])

    def commands(self, passage: str) -> int:
        return sum(
            opener[1].lower() in self._verbs and bool(_OBJECT_START.match(passage, opener.end()))
            for opener in _OPENER.finditer(passage)
        )

    def __call__(self, passage: str) -> float:
        words = _WORD.findall(passage.lower())
        gain = RARE_PREDICATE * sum(map(self._gain, words))
        gain += QUESTION * min(passage.count("?"), 2) + COMMAND * self.commands(passage)
        return 1 + gain * 20 / max(len(words), 15)
