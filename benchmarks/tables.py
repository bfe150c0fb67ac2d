"""Peak memory as a table grows.

    python benchmarks/tables.py

First a million rows of CSV go through the reader and the writers of json and conllu, with words
split at spaces in the place of a model. Then `graphdep parse` itself runs on two smaller tables.
"""

import argparse
import os
import resource
import sys
import tempfile
from collections.abc import Iterator
from itertools import tee
from pathlib import Path

from spacy_graphdep._formats.delimited import write_row
from spacy_graphdep._formats.options import ReadOptions
from spacy_graphdep._formats.plain import Passage, place_sentences
from spacy_graphdep._formats.reading import read_inputs
from spacy_graphdep._formats.sentence import Sentence
from spacy_graphdep._formats.writing import encode_sentences


def write_table(path: Path, rows: int) -> None:
    """Each row has a word of its own, which would show in a vocabulary that grows."""
    with open(path, "w", encoding="utf-8") as file:
        file.write(write_row(["id", "text", "stars"], ","))
        for row in range(rows):
            file.write(write_row([f"r{row}", f'Guest{row} liked "it", mostly.', "4"], ","))


def megabytes(usage: resource.struct_rusage) -> float:
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def sentences(path: Path) -> Iterator[Sentence]:
    for passage in read_inputs([path], ReadOptions(column="text")):
        assert isinstance(passage, Passage)
        yield from place_sentences(passage, [Sentence.from_words(passage.text.split())])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--parsed", type=int, nargs="*", default=[4_000, 24_000])
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        write_table(path, arguments.rows)
        written = map(encode_sentences, tee(sentences(path)), ("json", "conllu"))
        for row, _ in enumerate(zip(*written), 1):
            if row in (arguments.rows // 100, arguments.rows // 10, arguments.rows):
                peak = megabytes(resource.getrusage(resource.RUSAGE_SELF))
                print(f"reader and writers {row:>9,} rows {peak:6.1f} MB", flush=True)
        for rows in arguments.parsed:
            write_table(path, rows)
            command = [sys.executable, "-m", "spacy_graphdep", "parse", str(path), "--column"]
            command += ["text", "--output", str(path.with_suffix(".jsonl"))]
            _, status, usage = os.wait4(os.posix_spawn(command[0], command, os.environ), 0)
            if status:
                raise SystemExit("graphdep parse failed.")
            print(f"graphdep parse     {rows:>9,} rows {megabytes(usage):6.1f} MB", flush=True)


if __name__ == "__main__":
    main()
