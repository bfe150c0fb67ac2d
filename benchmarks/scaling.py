"""How time and memory grow with the input, as ratios of CPU time and of peak memory.

    python benchmarks/scaling.py DATA [--model NAME_OR_PATH] [--words N] [--only COMMAND]

Each command runs in a new process on N words of DATA/en_ewt/train.conllu, then on ten times as
many. Start-up, measured on one sentence, is taken off both times, since it would flatter the ratio.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

LONG_SENTENCE_TOKENS = 100_000


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def measure(*arguments: object) -> Cost:
    command = [sys.executable, "-m", "spacy_graphdep", *map(str, arguments)]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=log, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            raise SystemExit(f"{' '.join(command)} failed:\n{log.read()}")
    unit = 1 if sys.platform == "darwin" else 1024
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit / 1e6)


def forms(block: str) -> list[str]:
    rows = (line.split("\t") for line in block.split("\n"))
    return [cells[1] for cells in rows if cells[0].isdigit()]


def take(blocks: list[str], words: int) -> Iterator[str]:
    """Whole sentences, starting again at the end, until they have that many words."""
    for block in cycle(blocks):
        if words <= 0:
            return
        words -= len(forms(block))
        yield block


def write_inputs(folder: Path, blocks: list[str], words: int) -> dict[str, Path]:
    paths = {kind: folder / f"{words}.{kind}" for kind in ("conllu", "txt")}
    with open(paths["conllu"], "w", encoding="utf-8") as file:
        file.writelines(f"{block}\n\n" for block in take(blocks, words))
    with open(paths["txt"], "w", encoding="utf-8") as file:
        for block in take(blocks, words):
            text = block.partition("# text = ")[2].partition("\n")[0]
            file.write(("\n\n" if "# newpar" in block else " ") + text)
    return paths


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--model", default="en")
    parser.add_argument("--words", type=int, default=100_000)
    parser.add_argument("--only", choices=("convert", "evaluate", "parse"))
    arguments = parser.parse_args()
    treebank = (arguments.data / "en_ewt" / "train.conllu").read_text(encoding="utf-8")
    blocks = treebank.strip().split("\n\n")
    parse = ("parse", "--model", arguments.model)
    commands = {
        "convert": lambda paths: ("convert", paths["conllu"], "--to", "conllu"),
        "evaluate": lambda paths: ("evaluate", paths["conllu"], paths["conllu"]),
        "parse": lambda paths: (*parse, paths["txt"]),
    }
    with tempfile.TemporaryDirectory() as name:
        folder, sizes = Path(name), (1, arguments.words, 10 * arguments.words)
        inputs = [write_inputs(folder, blocks, words) for words in sizes]
        print(f"{sizes[1]:,} words, then {sizes[2]:,}")
        for title, command in commands.items():
            if arguments.only not in (None, title):
                continue
            # Noise weighs most on the short runs, so they take the median of several.
            idle, small, large = (
                sorted(measure(*command(paths)) for _ in range(repeats))[repeats // 2]
                for paths, repeats in zip(inputs, (3, 3, 1))
            )
            before, after = small.seconds - idle.seconds, large.seconds - idle.seconds
            print(
                f"{title:9} {before:5.1f} s, {after:6.1f} s: {after / before:4.1f}x    "
                f"{small.megabytes:4.0f} MB, {large.megabytes:4.0f} MB: "
                f"{large.megabytes / small.megabytes:.2f}x",
                flush=True,
            )
        if arguments.only not in (None, "parse"):
            return
        lines = [" ".join(forms(block)) for block in take(blocks, LONG_SENTENCE_TOKENS)]
        costs = []
        for separator in ("\n", " "):
            (folder / "tokens").write_text(separator.join(lines), encoding="utf-8")
            costs.append(measure(*parse, folder / "tokens", "--from", "tokens"))
        ordinary, single = (cost.seconds - idle.seconds for cost in costs)
        print(
            f"{LONG_SENTENCE_TOKENS:,} tokens in lines {ordinary:.1f} s, in one {single:.1f} s: "
            f"{single / ordinary:.1f}x    {costs[0].megabytes:.0f} MB, {costs[1].megabytes:.0f} MB"
        )


if __name__ == "__main__":
    main()
