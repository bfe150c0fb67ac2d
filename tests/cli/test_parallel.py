"""`parse --jobs` and `--scheduler`, with real processes and a real cluster on loopback."""

import json
import math
import os
import random
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from itertools import count, islice
from pathlib import Path
from typing import NamedTuple

import psutil
import pytest
import spacy
from distributed import Client

from spacy_graphdep._engine import annotating, progress, workers
from spacy_graphdep._engine import dask_workers as cluster
from spacy_graphdep._engine.recipe import Recipe
from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._loading import BUNDLED
from tests import tiny
from tests.cli.waiting import PATIENCE, ended, wait_until
from tests.formats.samples import CONLLU, read

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def varied_text(paragraphs):
    chance = random.Random(0)
    words = [word.split("/")[0] for sentence, _ in tiny.SENTENCES for word in sentence.split()]
    return "".join(f"{n} {' '.join(chance.choices(words, k=20))}\n\n" for n in range(paragraphs))


@pytest.fixture(autouse=True)
def no_progress_lines(monkeypatch):
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", math.inf)


def messages(error):
    """What another process said, less its progress, which depends on the machine's speed."""
    return [line for line in error.splitlines() if not line.endswith("words so far")]


@pytest.fixture
def inputs(graphdep, monkeypatch):
    """Text and a treebank that make some thirty batches."""
    monkeypatch.setattr(annotating, "BATCH_WORDS", 100)
    Path("a.txt").write_text(varied_text(100))
    return "a.txt ud.conllu"


class Cluster(NamedTuple):
    address: str
    client: Client
    workers: list[subprocess.Popen]


@pytest.fixture(scope="module")
def two_workers(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, "--scheduler-file", "address"]
            process = stack.enter_context(subprocess.Popen([*command, *LOOPBACK], cwd=folder))
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        processes = [start("worker", "--nthreads", threads, "--no-nanny") for threads in "12"]
        wait_until(lambda: (folder / "address").exists() and (folder / "address").stat().st_size)
        address = json.loads((folder / "address").read_text())["address"]
        client = stack.enter_context(Client(address, timeout=PATIENCE, set_as_default=False))
        client.wait_for_workers(2, timeout=PATIENCE)
        yield Cluster(address, client, processes)


@contextmanager
def endless_parse():
    """A real command that is parsing standard input, and its two workers."""
    command = [sys.executable, "-m", "spacy_graphdep", "parse", "--jobs", "2", "--output", "out"]
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen(command, start_new_session=True, **pipes) as process:

        def children():
            found = psutil.Process(process.pid).children()
            return [child for child in found if "resource_tracker" not in str(child.cmdline())]

        try:
            process.stdin.write(varied_text(1500).encode())
            wait_until(lambda: len(children()) == 2)
            yield process, children()
        finally:
            process.kill()


def test_jobs_give_the_same_bytes_where_workers_load_the_model(graphdep, inputs, monkeypatch):
    monkeypatch.setattr(workers.threading, "active_count", lambda: 2)
    alone = graphdep(f"parse {inputs} --to json")
    assert alone.status == 0 and '"head_prob": 0.' in alone.out
    assert graphdep(f"parse {inputs} --to json --jobs 2") == alone


def test_new_command_with_jobs_gives_the_same_bytes_and_warnings(graphdep):
    """It has no other threads, and so forks where the system can."""
    Path("other.conllu").write_text(CONLLU.replace("\tobj\t", "\tdobj\t") * 700, "utf-8")
    line = "parse other.conllu --keep trees --to json"
    alone = graphdep(line)
    warnings = alone.err.splitlines()
    assert warnings and all(w.startswith("graphdep: warning: ") and "dobj" in w for w in warnings)
    command = [sys.executable, "-m", "spacy_graphdep", *line.split(), "--jobs", "3"]
    result = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=PATIENCE)
    assert (result.returncode, result.stdout) == (0, alone.out)
    assert messages(result.stderr) == warnings


def test_jobs_fill_a_folder_up_to_a_fault_as_one_process_does(graphdep, inputs):
    Path("empty.txt").touch()
    Path("bad.conllu").write_text(CONLLU.replace("\t4\tnsubj", "\tx\tnsubj"), "utf-8")
    written = []
    for jobs in (1, 2):
        line = f"parse empty.txt {inputs} bad.conllu up.conllu --output {jobs}/ --jobs {jobs}"
        assert "bad.conllu:4" in graphdep(line).refusal()
        written.append({path.name: path.read_bytes() for path in Path(str(jobs)).iterdir()})
    assert written[0] == written[1]
    assert written[0].keys() == {"empty.conllu", "a.conllu", "ud.conllu"}


def test_only_a_few_batches_are_read_ahead():
    numbers = count()
    batches = ([number] for number in numbers)
    results = workers.in_order(batches, lambda b: lambda: workers.Result(b, []), lambda: 2)
    assert list(islice(results, 3)) == [[0], [1], [2]]
    assert next(numbers) == 2 + 2 * workers.BATCHES_AHEAD


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_killed_worker_gets_one_line_and_no_output(graphdep):
    with endless_parse() as (process, children):
        children[0].kill()
        _, error = process.communicate(timeout=PATIENCE)
    (message,) = messages(error.decode())
    assert process.returncode == 2 and "was killed" in message
    assert not Path("out").exists()


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_workers_end_with_a_killed_command(graphdep):
    with endless_parse() as (process, children):
        process.send_signal(signal.SIGKILL)
        wait_until(lambda: all(map(ended, children)))
    assert not Path("out").exists()


def test_cluster_gives_the_same_bytes_and_loads_the_model_once(graphdep, inputs, two_workers):
    line = f"parse {inputs} --to json"
    assert graphdep(line, "--scheduler", two_workers.address) == graphdep(line)
    loads = two_workers.client.run(lambda: tuple(workers._loaded.cache_info()))
    assert [(hits > 0, misses) for hits, misses, *_ in loads.values()] == [(True, 1)] * 2


def test_rows_of_a_table_come_back_in_order(graphdep, inputs, two_workers):
    texts = varied_text(30).split("\n")  # every other one is empty
    Path("t.csv").write_text("id,text\n" + "".join(f'{n},"{t}"\n' for n, t in enumerate(texts)))
    line = "parse t.csv --column text --to json"
    alone = graphdep(line)
    documents = map(json.loads, alone.out.splitlines())
    assert [(int(d["fields"]["id"]), d["text"]) for d in documents] == list(enumerate(texts))
    assert graphdep(line, "--jobs", 2) == alone
    assert graphdep(line, "--scheduler", two_workers.address) == alone


def test_workers_enable_what_the_command_does(graphdep, two_workers):
    nlp = spacy.blank("en")
    nlp.add_pipe("entity_ruler").add_patterns([{"label": "LOC", "pattern": "Oslo"}])
    nlp.disable_pipe("entity_ruler")
    nlp.to_disk("ruled")
    line = f"parse --text Oslo --model ruled --scheduler {two_workers.address}"
    assert "NE=B-LOC" in graphdep(f"{line} --enable entity_ruler").out
    assert "\tOslo\t" in (plain := graphdep(line).out) and "NE=" not in plain


def test_worker_with_another_model_is_refused(graphdep, two_workers):
    shutil.copytree(BUNDLED / "en", "model")
    recipe = Recipe("model")
    recipe = recipe.pinned(recipe.load().nlp)
    with open("model/meta.json", "a") as file:
        file.write("\n")
    refusal = pytest.raises(GraphdepError, match="on a worker of .* give every worker the same")
    with cluster.on_cluster(recipe, two_workers.address) as run, refusal:
        list(run([read("Owls hunt.")]))


def test_cluster_outlives_a_worker_and_reports_the_loss_of_all(
    graphdep, inputs, two_workers, monkeypatch
):
    """It uses the cluster up, and so comes last of those that need it."""
    line = f"parse {inputs} --to json"
    expected, submit = graphdep(line), cluster._Cluster.submit

    def killing(worker):
        numbers = count()

        def submit_and_kill(self, batch):
            if next(numbers) == 12:
                worker.kill()
            return submit(self, batch)

        monkeypatch.setattr(cluster._Cluster, "submit", submit_and_kill)
        return graphdep(line, "--scheduler", two_workers.address)

    assert killing(two_workers.workers[0]) == expected
    assert len(two_workers.client.nthreads()) == 1
    monkeypatch.setattr(cluster, "SECONDS_WITHOUT_WORKERS", 1)
    result = killing(two_workers.workers[1])
    assert result.status == 2 and "has had no worker" in result.err.splitlines()[-1]


@pytest.mark.parametrize("listens", [False, True])
def test_unreachable_scheduler_gets_one_line(graphdep, monkeypatch, listens):
    monkeypatch.setattr(cluster, "SECONDS_TO_CONNECT", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        if listens:
            reserved.listen()
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        error = graphdep("parse --text Hi --scheduler", address).refusal()
        assert f"cannot reach a Dask scheduler at {address}" in error
        assert "not both" in graphdep("parse --text Hi --jobs 2 --scheduler", address).refusal()
        monkeypatch.setitem(sys.modules, "distributed", None)
        error = graphdep("parse --text Hi --scheduler", address).refusal()
        assert 'pip install "spacy-graphdep[cluster]"' in error
