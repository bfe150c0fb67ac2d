"""`graphdep parse` on local processes and on a Dask cluster, against one process.

    python benchmarks/parallel.py DATA [--words N] [--workers N] [--only KIND]...

The text is that of DATA/en_ewt/train.conllu, repeated. Each time is the whole command's, by the
wall clock. The cluster is on 127.0.0.1; its workers are running, but have not loaded the model.
The kinds are `jobs`, `cluster`, `killed` (a worker goes after a third of the output) and `apart`:
separate commands at once, each on its share of the words, which shows what the machine allows.
"""

import argparse
import hashlib
import json
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

import psutil
from common import print_table
from distributed import Client
from scaling import write_inputs

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Run(NamedTuple):
    seconds: float
    idle: float  # the machine's cores, on average
    size: int
    checksum: str


def parse(*arguments, on_progress=lambda size: None):
    command = [sys.executable, "-m", "spacy_graphdep", "parse", *map(str, arguments)]
    start, size, checksum = time.perf_counter(), 0, hashlib.sha256()
    idle = psutil.cpu_times().idle
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        while chunk := process.stdout.read(1 << 16):
            checksum.update(chunk)
            on_progress(size := size + len(chunk))
    if process.returncode:
        raise SystemExit(f"{' '.join(command)} failed")
    seconds = time.perf_counter() - start
    return Run(seconds, (psutil.cpu_times().idle - idle) / seconds, size, checksum.hexdigest())


@contextmanager
def cluster(size):
    """A scheduler's address, and its workers' processes."""
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        file = Path(folder, "scheduler.json")

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, "--scheduler-file", file]
            process = subprocess.Popen([*command, *LOOPBACK], stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        workers = [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(size)]
        with Client(scheduler_file=file) as client:
            client.wait_for_workers(size, timeout=60)
        yield json.loads(file.read_text())["address"], workers


def main():
    kinds = ("apart", "jobs", "cluster", "killed")
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--model", default="en")
    parser.add_argument("--words", type=int, default=1_000_000)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--only", choices=kinds, action="append")
    arguments = parser.parse_args()
    treebank = (arguments.data / "en_ewt" / "train.conllu").read_text(encoding="utf-8")
    count = arguments.workers

    def rows(text, share):
        common = (text, "--model", arguments.model)
        alone = parse(*common)

        def row(title, run):
            same = "same" if run.checksum == alone.checksum else "DIFFERENT"
            speed = arguments.words / run.seconds
            return title, run.seconds, speed, alone.seconds / run.seconds, run.idle, same

        yield row("one process", alone)
        for kind in arguments.only or kinds:
            if kind == "apart":
                with ThreadPoolExecutor(count) as pool:
                    runs = list(pool.map(lambda _: parse(share, *common[1:]), range(count)))
                yield row(f"{count} separate commands", max(runs))[:-1] + ("",)
                continue
            if kind == "jobs":
                yield row(f"--jobs {count}", parse(*common, "--jobs", count))
                continue
            with cluster(count) as (address, workers):

                def watch(size, kill=kind == "killed", worker=workers[0]):
                    if kill and size > alone.size / 3:
                        worker.kill()

                run = parse(*common, "--scheduler", address, on_progress=watch)
                lost = sum(worker.poll() is not None for worker in workers)
            yield row(f"{count} Dask workers" + f", {lost} killed" * bool(lost), run)

    with tempfile.TemporaryDirectory() as folder:
        text, share = (
            write_inputs(Path(folder), treebank.strip().split("\n\n"), words)["txt"]
            for words in (arguments.words, arguments.words // count)
        )
        header = ("", "seconds", "words/s", "speed", "idle cores", "output")
        print_table(header, rows(text, share))


if __name__ == "__main__":
    main()
