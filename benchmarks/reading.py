"""How fast CoNLL-U is read, beside the `conllu` package, in words per CPU second.

    python benchmarks/reading.py DATA

DATA is the data folder: the first ten columns of its en_ewt/train.conllu are read.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import conllu

from spacy_graphdep._formats.reading import read_sentences


def with_graphdep(path: Path) -> int:
    return sum(map(len, read_sentences(path)))


def with_conllu(path: Path) -> int:
    with open(path, encoding="utf-8") as file:
        sentences = conllu.parse_incr(file)
        return sum(isinstance(row["id"], int) for sentence in sentences for row in sentence)


def words_per_second(read: Callable[[Path], int], path: Path, repeats: int) -> tuple[int, float]:
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        words = read(path)
        seconds.append(time.process_time() - start)
    return words, words / min(seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--repeats", type=int, default=3, help="the best run counts")
    arguments = parser.parse_args()
    lines = (arguments.data / "en_ewt" / "train.conllu").read_text(encoding="utf-8").split("\n")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "train.conllu")
        path.write_text("\n".join("\t".join(line.split("\t")[:10]) for line in lines), "utf-8")
        words, ours = words_per_second(with_graphdep, path, arguments.repeats)
        their_words, theirs = words_per_second(with_conllu, path, arguments.repeats)
    if words != their_words:
        raise SystemExit(f"The readers disagree: {words} words against {their_words}.")
    print(f"{words:,} words")
    print(f"graphdep {ours:10,.0f} words/s, with every check")
    print(f"conllu   {theirs:10,.0f} words/s")
    print(f"ratio    {ours / theirs:10.1f}")


if __name__ == "__main__":
    main()
