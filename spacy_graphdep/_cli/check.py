"""`graphdep check`"""

from collections.abc import Iterator

from .._engine.progress import with_progress
from .._errors import GraphdepError
from .._evaluation.statistics import Statistics
from .._formats.faults import Fault, Invalid, Unreadable, count
from .._formats.options import ReadOptions
from .._formats.plain import Passage
from .._formats.reading import (
    NOT_A_TREEBANK,
    check_request,
    choose_sources,
    joined_with_trees,
    scan,
)
from .._formats.sentence import Sentence
from .._formats.sources import Source
from . import options


def check(
    files: options.Files,
    from_format: options.From = None,
    encoding: options.Encoding = None,
    predicted: options.Predicted = False,
    trees: options.Trees = None,
) -> None:
    """Report every fault in treebanks, then their statistics."""
    reading = ReadOptions(
        *(from_format, encoding, False, trees, predicted),
        check_marks=True,
        need_words=False,
        need_roles=False,
        stand_off=True,
    )
    check_request(files, reading)
    faults = 0
    first: Fault | None = None

    def valid_sentences() -> Iterator[Sentence]:
        nonlocal faults, first
        for source in (source for path in files for source in choose_sources(path, reading)):
            for item in _sentences_and_faults(source, reading):
                if isinstance(item, Sentence):
                    yield item
                else:
                    print(item)
                    faults, first = faults + 1, first or item

    statistics = Statistics()
    for sentence in with_progress(joined_with_trees(valid_sentences(), reading)):
        statistics.add(sentence)
    if report := statistics.report():
        print(
            "\nThe sentences without faults:" if faults else "No faults.", report, sep="\n", end=""
        )
    if first:
        raise GraphdepError(f"found {count(faults, 'fault')}; the first: {first}")


def _sentences_and_faults(source: Source, reading: ReadOptions) -> Iterator[Sentence | Fault]:
    try:
        for item in scan(source, reading):
            if isinstance(item, Passage):
                yield Fault(item.origin.file, item.origin.line, NOT_A_TREEBANK)
                return
            yield from item.faults if isinstance(item, Invalid) else [item]
    except Unreadable as error:
        yield error.fault
