"""Learn an `Orthography` from text without labels, after Kiss and Strunk's Punkt (2006).

As there, an abbreviation is a short word that goes with a full stop far more than chance allows,
and a capital is evidence only on a word that is otherwise written without one. Punkt takes a word
for an abbreviation everywhere or nowhere; here each keeps the kinds of word that follow it, so
that "fig. 4" goes on and "a fig. It" does not.
"""

import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import count
from math import exp, log
from pathlib import Path

import numpy as np

from ..._arrays import Flags, Ints
from ..._errors import GraphdepError
from ..._formats.decoding import read_lines
from ..._formats.sources import open_sources
from ..._models.words import plain_form
from .orthography import END, LOWER, NAME, NUMBER, OPENER, Lookalike, Orthography

MAX_WORDS = 60_000
MAX_ABBREVIATION = 8
PUNKT_THRESHOLD = 0.3

_CHUNK = re.compile(r"([\W_]*)(.*[^\W_]|)(.*)")
_ABBREVIATION = re.compile(r"[^\W\d_]+(?:\.[^\W\d_]+)*")


def read_raw_text(path: str | Path) -> Iterator[str]:
    """The lines of a file, folder or archive, gzipped or not."""
    is_empty = True
    for source in open_sources(path):
        try:
            for line in read_lines(source, None, limit=2**30):
                is_empty = is_empty and not line.strip()
                yield line
        except GraphdepError as error:
            if "--encoding" not in str(error):
                raise
            # That option is the treebank's alone.
            cause = str(error).rpartition("; ")[0]
            raise GraphdepError(f"{cause}; save the raw text as UTF-8.") from None
    if is_empty:
        raise GraphdepError(f"{path} has no text to learn abbreviations from: give plain text.")


class RawText:
    """A text as its strings between spaces, each with the marks around it apart from its word.

    `ids` has each string's index in `chunks`, and an empty string at each end of a line.
    """

    def __init__(self, lines: Iterable[str]) -> None:
        indices: dict[str, int] = defaultdict(count(1).__next__, {"": 0})
        ids = array("i", [0, 0])
        for line in lines:
            ids.extend(map(indices.__getitem__, line.split()))
            ids.append(0)
        self.ids: Ints = np.append(np.frombuffer(ids, np.int32), np.int32(0))
        self.chunks = list(map(plain_form, indices))
        self.parts = [_CHUNK.match(chunk).groups() for chunk in self.chunks]  # type: ignore[union-attr]
        self.words = [word for _, word, _ in self.parts]

    def where(self, test: Callable[[str, str, str], object]) -> Flags:
        """For each string, a test of its leading marks, its word and its trailing marks."""
        return np.array([bool(test(*parts)) for parts in self.parts])

    def places(self, chosen: Flags) -> Ints:
        return np.flatnonzero(chosen[self.ids[1:-1]]).astype(np.int32) + 1

    def tally(self, ids: Ints, names: list[str] | None = None) -> Counter[str]:
        """How often each word occurs among some strings, or each of their `names`."""
        counts, found = np.bincount(ids), Counter[str]()
        names = names or self.words
        for index, number in zip(counts.nonzero()[0].tolist(), counts[counts > 0].tolist()):
            found[names[index]] += number
        return found

    def after(self, before: Flags) -> Ints:
        """The strings that follow the chosen ones."""
        return self.ids[1:][before[self.ids[:-1]]]


def learn_orthography(
    lines: Iterable[str], contractions: Mapping[str, tuple[str, int, int, int]]
) -> Orthography:
    """`contractions` has, for a string that may be one without its apostrophe: the true spelling,
    where it is cut, and how often the treebank splits the string and keeps it whole.
    """
    text = RawText(lines)
    totals = text.tally(text.ids)
    has_stop = text.where(lambda _, word, end: word and end[:1] == "." and end[1:2] != ".")
    stops = text.places(has_stop)
    stopped = text.tally(text.ids[stops])
    found = Orthography(text_size=len(text.ids))
    _learn_words(found, text, totals, stopped)
    _learn_abbreviations(found, text, totals, stopped, stops)
    found.lettered = _lettered(text, totals)
    found.reporting = _reporting(text, totals)
    found.lookalikes = _lookalikes(text, totals, contractions)
    return found


def _learn_words(
    found: Orthography, text: RawText, totals: Counter[str], stopped: Counter[str]
) -> None:
    known, hyphenated, tails = Counter[str](), Counter[str](), Counter[str]()
    for word, number in totals.items():
        if word.isalpha():
            # Mostly with a full stop, it may be no word at all.
            known[word.lower()] += number * (2 * stopped[word] <= number or len(word) > 6)
        elif len(halves := word.lower().split("-")) == 2 and "".join(halves).isalpha():
            hyphenated["".join(halves)] += number
            tails[halves[1]] += 1
    least = 1 + len(text.ids) // 8_000_000
    # A rare string of a few letters is as often a fragment, or an abbreviation without its stop.
    least_if_short = 1 + len(text.ids) // 800_000
    words = {
        word
        for word, number in known.most_common(MAX_WORDS)
        if number >= max(least if len(word) > 4 else least_if_short, hyphenated[word])
    }
    ends = text.where(lambda _, w, end: not w or (w.islower() and len(w) > 3 and "." in end))
    goes_on = text.where(lambda _, word, end: word.islower() and end in ("", ","))
    goes_on |= text.where(lambda _, word, end: word.istitle() and len(word) < 4 and end == ".")
    unquoted = text.where(lambda start, *_: not start)
    following = text.after(goes_on)
    first, inside = text.tally(text.after(ends)), text.tally(following[unquoted[following]])
    for word in words:
        title = word.capitalize()
        # Any word may come first, though a small text does not show it there.
        is_opener = (
            totals[word] > inside[title] and 2 * inside[title] < first[title] + totals[word] / 50
        )
        is_opener = is_opener and (len(word) > 1 or _is_a_word(title, text, totals))
        (found.openers if is_opener else found.other_words).add(word)
    endings = Counter(word[cut:] for word in words for cut in range(2, len(word) - 1))
    found.compounding = {tail for tail, n in tails.items() if n >= max(3, endings[tail] / 2)}


def _is_a_word(capital: str, text: RawText, totals: Counter[str]) -> bool:
    """A letter that is a word, as "a" is, is far commoner than one that only labels things."""
    return totals[capital] + totals[capital.lower()] >= len(text.ids) / 500 + 10


def punkt_score(word: str, stopped: int, total: int, chance: float) -> float:
    """The log-likelihood ratio of "always has a full stop" to chance, scaled by shortness.

    Punkt's further penalty for each use without a stop is left out, since a large text has some.
    """
    ratio = stopped * log(0.99 / chance) + (total - stopped) * log(0.01 / (1 - chance))
    return 2 * ratio * exp(-len(word.replace(".", ""))) * (word.count(".") + 1)


def _learn_abbreviations(
    found: Orthography, text: RawText, totals: Counter[str], stopped: Counter[str], stops: Ints
) -> None:
    chance = (len(stops) + 1) / (len(text.ids) + 20)
    followers: dict[str, Counter[str]] = defaultdict(Counter)
    for chunk, following in zip(text.ids[stops].tolist(), text.ids[stops + 1].tolist()):
        _, word, end = text.parts[chunk]
        if len(word) <= MAX_ABBREVIATION:
            followers[word][found.kind_of(end[1:].lstrip("\"')]") + text.chunks[following])] += 1
    for word, kinds in sorted(followers.items()):
        if not _ABBREVIATION.fullmatch(word) or (len(word) == 1 and word.isupper()):
            continue
        uses, closing = stopped[word], kinds[OPENER] + kinds[END]
        is_short, is_dotted = len(word) <= 5, "." in word
        is_likely = uses > 1 and punkt_score(word, uses, totals[word], chance) >= PUNKT_THRESHOLD
        if is_likely and (closing <= uses / 2 or is_dotted):
            allowed = [LOWER, NUMBER] + [NAME] * (kinds[NAME] > 2 * closing)
        elif is_short and (len(word) <= 3 or word.istitle() or 10 * uses >= totals[word]):
            # A word in its own right, such as "no", that shortens another too.
            allowed = [kind for kind in (LOWER, NUMBER) if kinds[kind] >= max(4, uses / 6)]
        else:
            continue
        is_short_name = is_short and word.istitle() and not is_dotted and 10 * uses >= totals[word]
        if is_short_name and kinds[NAME] >= max(5, 0.85 * uses):
            # A title. If it hardly ever ends a sentence, it goes on even in "Capt. Best".
            allowed = [LOWER, NUMBER, NAME] + [OPENER] * (closing <= uses / 30)
        if allowed:
            found.abbreviations[word] = allowed + [END] * (closing > uses / 30)


def _lettered(text: RawText, totals: Counter[str]) -> set[str]:
    """The words that often come before a capital letter which is neither an initial nor a word."""
    capitals = [word for word in totals if len(word) == 1 and word.isupper()]
    letters = {c for c in capitals if not _is_a_word(c, text, totals)}
    is_label = text.where(lambda start, word, end: word in letters and not start and "." not in end)
    is_bare = text.where(lambda _, word, end: word.isalpha() and not end)
    before = text.ids[text.places(is_label) - 1]
    counts = text.tally(before[is_bare[before]], list(map(str.lower, text.words)))
    return {
        word
        for word, n in counts.items()
        if n >= max(3, (totals[word] + totals[word.capitalize()]) / 200)
        and 5 * totals[word] > totals[word.capitalize()]  # not George, for all the kings
    }


def _reporting(text: RawText, totals: Counter[str]) -> set[str]:
    """The words that often end a short clause after a quotation that a comma closes."""
    quotes = text.places(text.where(lambda _, word, end: word and end in (',"', '",', ",'", "»,")))
    is_bare = text.where(lambda start, word, end: word and not start + end)
    closes = text.where(lambda start, word, end: word.islower() and end in (".", ",", ";"))
    verbs = text.ids[quotes[is_bare[text.ids[quotes + 1]]] + 2]
    counts = text.tally(verbs[closes[verbs]])
    return {word for word, n in counts.items() if n >= max(2, totals[word] / 400)}


def _lookalikes(
    text: RawText, totals: Counter[str], contractions: Mapping[str, tuple[str, int, int, int]]
) -> dict[str, Lookalike]:
    """Naive Bayes on the two neighbours, with the true spelling's uses as the examples."""
    as_before = ["" if end else word.lower() for _, word, end in text.parts]
    as_after = ["" if start else word.lower() for start, word, _ in text.parts]
    common = [text.tally(text.ids, names) for names in (as_before, as_after)]
    words = np.array([hash(word.lower()) for word in text.words])
    marked = text.where(lambda start, *_: start), text.where(lambda _, __, end: end)
    found = {}
    for string, (contraction, cut, split, whole) in sorted(contractions.items()):
        uses = totals[contraction] + totals[contraction.capitalize()]
        is_word = whole or totals[string] - split > max(2, uses / 300)
        # Only a short string is a word by accident, and doubt is of use only with examples.
        may_be_word = not split and len(string) <= (4 if uses >= 5 else 3)
        if not (may_be_word or (is_word and uses >= 5)):
            continue
        places, weights = text.places(words == hash(contraction)), []
        for side, (step, names) in enumerate(((-1, as_before), (1, as_after))):
            neighbours = np.where(marked[side][text.ids[places]], 0, text.ids[places + step])
            seen, share = text.tally(neighbours, names), len(places) / len(text.ids)
            odds = {
                word: min(round(log((seen[word] + 0.5) / (share * common[side][word] + 0.5)), 1), 2)
                for word in sorted({*seen, *dict(common[side].most_common(300))})
                if seen[word] != 1
            }
            weights.append({word: value for word, value in odds.items() if abs(value) >= 0.5})
        prior = min(max(log((split + 0.5) / (whole + 0.5)) - 1, -1.0), 1.0)
        found[string] = Lookalike(contraction, cut, round(prior, 1), *weights)
    return found
