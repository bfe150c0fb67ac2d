"""Brown clusters of the words of a text (zhao2009 §2.3)."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import count

import numpy as np

from .._errors import GraphdepError
from .._features.brown import Clustering
from .._formats.clusters import Member
from .._formats.sentence import Sentence
from .._models.words import plain_form
from .counting import BoundedCounter, in_batches

CLUSTERS, MAX_CLUSTERS, MIN_COUNT = 256, 5000, 2
_MAX_BIGRAMS = 30_000_000
_MAX_ROUNDS = 20
_SETTLED = 0.002  # the share of the words that may still be moving
_BOUNDARY = 0  # the number of what stands between sentences


def cluster_words(
    sentences: Iterable[Sentence], clusters: int = CLUSTERS, min_count: int = MIN_COUNT
) -> list[Member]:
    """The lower-cased words seen `min_count` times or more, by path and then by frequency."""
    if not 2 <= clusters <= MAX_CLUSTERS or min_count < 1:
        raise GraphdepError(
            f"--clusters must be from 2 to {MAX_CLUSTERS:,}, and --min-count at least 1."
        )
    words, firsts, seconds, counts = _count_bigrams(sentences)
    frequencies = np.bincount(firsts, counts, len(words)).astype(np.int64)
    frequencies[_BOUNDARY] = 0
    kept = np.argsort(-frequencies, kind="stable")[: np.count_nonzero(frequencies >= min_count)]
    if len(kept) < 2:
        raise GraphdepError(
            f"The text has {len(kept)} different words that occur {min_count} times or more, "
            "which is too few to cluster: give more text, or lower --min-count."
        )
    # The rare words count as one, which like the boundary keeps a class of its own.
    ranks = np.full(len(words), len(kept), np.int32)
    ranks[kept], ranks[_BOUNDARY] = np.arange(len(kept)), len(kept) + 1
    clusters = min(clusters, len(kept))
    clustering = Clustering(ranks[firsts], ranks[seconds], counts, len(kept), 2, clusters)
    for _ in range(_MAX_ROUNDS):
        if clustering.exchange() <= _SETTLED * len(kept):
            break
    paths = [""] * clusters
    for stays, absorbed in reversed(clustering.merges()):
        paths[stays], paths[absorbed] = paths[stays] + "0", paths[stays] + "1"
    members = [
        Member(paths[cluster], words[word], int(frequencies[word]))
        for word, cluster in zip(kept.tolist(), clustering.classes.tolist())
    ]
    return sorted(members, key=lambda member: member.path)


def _count_bigrams(
    sentences: Iterable[Sentence],
) -> tuple[list[str], np.ndarray, np.ndarray, np.ndarray]:
    """The words by number, then the first word, the second and the count of each bigram."""
    numbers: dict[str, int] = defaultdict(count(_BOUNDARY + 1).__next__, {"": _BOUNDARY})
    tally = BoundedCounter(_MAX_BIGRAMS)
    for batch in in_batches(sentences):
        forms = (form for sentence in batch for form in (*sentence.forms, ""))
        text = np.array([numbers[plain_form(form).lower()] for form in forms], np.uint64)
        tally.add(np.roll(text, 1) << np.uint64(32) | text)
    keys, counts = tally.totals()
    firsts, seconds = (half.astype(np.int64) for half in np.divmod(keys, np.uint64(2**32)))
    return list(numbers), firsts, seconds, counts
