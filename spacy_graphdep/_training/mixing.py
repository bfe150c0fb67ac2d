"""Corpus weighting (li2014-ensemble-training, algorithm 1): a share of each file an epoch."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

from spacy.training import Example
from spacy.training.batchers import minibatch_by_words
from spacy.util import registry
from thinc.api import Config

from .._annotations.forests import EXTRA_KEY
from .._errors import GraphdepError
from .._formats.faults import count
from .._formats.sentence import Sentence
from .corpus import read_extra
from .stream import Stream, first_sentences

# Unless shares are given, an epoch has this many extra words for each of the treebank's.
EXTRA_WORDS = 2
STREAM_RATIO = 4.0


@registry.batchers("graphdep.SampledBatches.v1")
def make_sampled_batches(
    shares: list[float],
    size: int,
    tolerance: float = 0.2,
    discard_oversize: bool = False,
    stream: Path | None = None,
    stream_ratio: float = STREAM_RATIO,
    vary: bool = False,
) -> Callable[[Iterable[Example]], Iterable[Iterable[Example]]]:
    """spaCy's batches by words, of a sample. `shares` are the treebank's, then each extra file's.

    A `stream` adds `stream_ratio` words for each of the sample's, within the same `size`.

    A batcher does the sampling because spaCy shows it every epoch, newly shuffled, whereas a
    reader that is asked for every epoch shows the components only 100 examples to start from.
    """
    _check_shares(shares)
    _check_ratio(stream_ratio)
    more = Stream(Path(stream), vary) if stream else None
    own_size = max(round(size / (1 + stream_ratio)), 1) if more else size

    def batches(examples: Iterable[Example]) -> Iterator[Iterable[Example]]:
        sample = _sample(examples, shares)
        for batch in minibatch_by_words(sample, own_size, tolerance, discard_oversize):
            words, vocab = stream_ratio * sum(map(len, batch)), batch[0].reference.vocab
            yield chain(batch, more.take(words, vocab)) if more else batch

    return batches


def _sample(examples: Iterable[Example], shares: Sequence[float]) -> Iterator[Example]:
    """Of each file, examples at even steps, so that the files stay mixed."""
    seen: Counter[int] = Counter()
    for example in examples:
        file = example.reference.user_data.get(EXTRA_KEY, 0)
        if file >= len(shares):
            raise GraphdepError(
                f"training.batcher.shares has no share for extra file {file}: give the "
                "treebank's share, then one for each extra file."
            )
        before = math.ceil(seen[file] * shares[file])
        seen[file] += 1
        if math.ceil(seen[file] * shares[file]) > before:
            yield example


def _check_shares(shares: Iterable[float]) -> None:
    for share in shares:
        if not 0 < share <= 1:
            raise GraphdepError(f"A share must be above 0 and at most 1, not {share:g}.")


def _check_ratio(ratio: float) -> None:
    if not 0 < ratio < math.inf:
        raise GraphdepError(f"A stream's ratio must be a number above 0, not {ratio:g}.")


@dataclass(frozen=True)
class Mixture:
    """Extra files, as a command line names them. One share may stand for all."""

    paths: Sequence[Path] = ()
    shares: Sequence[float] = ()
    train_share: float = 1.0
    stream: Path | None = None
    stream_ratio: float | None = None
    vary: bool = False

    def __post_init__(self) -> None:
        _check_shares([self.train_share, *self.shares])
        if self.stream_ratio is not None:
            _check_ratio(self.stream_ratio)
        if (self.stream_ratio or self.vary) and not self.stream:
            raise GraphdepError("--stream-ratio and --vary are for a stream: give --stream PATH.")
        if (self.shares or self.train_share != 1 and not self.stream) and not self.paths:
            raise GraphdepError("Shares weigh the treebank against extra data: give --extra FILE.")
        if len(self.shares) not in (0, 1, len(self.paths)):
            raise GraphdepError(
                f"There are {len(self.shares)} shares for {count(len(self.paths), 'extra file')}: "
                "give one --extra-share for all, or one for each."
            )

    def read(self, treebank: Sequence[Sentence], reading: dict[str, Any]) -> list[list[Sentence]]:
        return [read_extra(path.resolve(), treebank, reading) for path in self.paths]

    def streamed_sample(self) -> list[Sentence]:
        return first_sentences(self.stream) if self.stream else []

    def add_to(
        self, config: Config, treebank: Sequence[Sentence], files: list[list[Sentence]]
    ) -> int:
        """Make a config read the `files` and sample them. Return the words of an epoch."""
        words = own = self.train_share * sum(map(len, treebank))
        if not self.paths and not self.stream:
            return round(own)
        batcher: dict[str, Any] = {
            "@batchers": "graphdep.SampledBatches.v1",
            "shares": [self.train_share],
        }
        if self.paths:
            sizes = [sum(map(len, sentences)) for sentences in files]
            shares = list(self.shares) or [float(f"{min(EXTRA_WORDS * own / sum(sizes), 1):.2g}")]
            shares *= len(sizes) // len(shares)
            config["paths"]["extra"] = [str(path.resolve()) for path in self.paths]
            config["corpora"]["train"]["extra"] = "${paths.extra}"
            batcher["shares"] += shares
            words += sum(share * size for share, size in zip(shares, sizes))
        if self.stream:
            ratio = self.stream_ratio or STREAM_RATIO
            config["paths"]["stream"] = str(self.stream.resolve())
            batcher |= {"stream": "${paths.stream}", "stream_ratio": ratio, "vary": self.vary}
            words *= 1 + ratio
        config["training"]["batcher"] = batcher
        return math.ceil(words)
