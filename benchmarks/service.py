"""`graphdep serve` under load, against `nlp.pipe` on the same texts.

    python benchmarks/service.py DATA [--clients N] [--requests N] [--jobs N] [--rounds N]
        [--paragraphs]

A request is one sentence of DATA/en_ewt/train.conllu, or with --paragraphs one paragraph, and is
answered in JSON. The clients share the machine with the server. Each answer must hold its own
text, and is compared with the pipeline's analysis. The two take turns on five parts of the
requests, and the CPU time of a request is given for each side.

Then come rounds in which every word is one that the server has never seen, with the memory of all
its processes after each.
"""

import argparse
import json
import random
import string
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.client import HTTPConnection
from itertools import cycle, islice
from pathlib import Path
from statistics import median

import psutil
from common import paragraphs

import spacy_graphdep
from spacy_graphdep._formats.reading import read_sentences

RUNS = 5


@contextmanager
def server(*arguments):
    """Its port and its process."""
    command = [sys.executable, "-m", "spacy_graphdep", "serve", "--port", "0", *map(str, arguments)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield int(process.stderr.readline().rpartition(":")[2]), psutil.Process(process.pid)
        finally:
            process.terminate()
            sys.stderr.write(process.stderr.read())


def send(port, texts, clients):
    """Each text's status and answer, and the seconds that all took."""
    own = threading.local()

    def post(text):
        if not hasattr(own, "connection"):
            own.connection = HTTPConnection("127.0.0.1", port)
        own.connection.request("POST", "/parse", json.dumps({"text": text}).encode())
        response = own.connection.getresponse()
        return response.status, response.read()

    start = time.perf_counter()
    with ThreadPoolExecutor(clients) as pool:
        return list(pool.map(post, texts)), time.perf_counter() - start


def words_of(answer):
    return [word for sentence in json.loads(answer)["sentences"] for word in sentence["words"]]


def count_faults(texts, answers):
    """Errors, and answers whose words are not those of their own text."""
    errors = sum(status != 200 for status, _ in answers)
    mixed = sum(
        "".join(word["text"] for word in words_of(answer)) != "".join(text.split())
        for text, (status, answer) in zip(texts, answers)
        if status == 200
    )
    return f"{errors} errors, {mixed} mixed up"


def with_new_words(text, chance):
    return " ".join("".join(chance.choices(string.ascii_lowercase, k=9)) for _ in text.split())


def megabytes(process):
    return sum(p.memory_info().rss for p in [process, *process.children(recursive=True)]) / 1e6


def cpu_seconds(process):
    """Of the clients, of the process that answers them, and of those that parse."""
    workers = sum(sum(child.cpu_times()[:2]) for child in process.children())
    return time.process_time(), sum(process.cpu_times()[:2]), workers


def slowest_health(port, text):
    """The longest wait for /health while the text is parsed, and how long that takes."""
    connection, waits = HTTPConnection("127.0.0.1", port), []
    with ThreadPoolExecutor(1) as pool:
        long = pool.submit(send, port, [text], 1)
        while not long.done():
            start = time.perf_counter()
            connection.request("GET", "/health")
            connection.getresponse().read()
            waits.append(time.perf_counter() - start)
            time.sleep(0.01)
    ((status, _),), seconds = long.result()
    if status != 200:
        raise SystemExit(f"the long request got {status}")
    return max(waits), seconds


def compare(nlp, port, process, texts, clients):
    """The service's speed over that of `nlp.pipe`, by the wall clock."""
    start, cpu_start = time.perf_counter(), time.process_time()
    relations = [doc.to_array(["DEP", "IS_SPACE"]) for doc in nlp.pipe(texts)]
    in_pipe, cpu_in_pipe = time.perf_counter() - start, time.process_time() - cpu_start
    labels = [
        [nlp.vocab.strings[key].lower() for key, is_space in rows.tolist() if not is_space]
        for rows in relations
    ]
    words, before = sum(map(len, labels)), cpu_seconds(process)
    answers, seconds = send(port, texts, clients)
    spent = [cpu_in_pipe, *(b - a for a, b in zip(before, cpu_seconds(process)))]
    same = sum(
        status == 200 and [word["deprel"].lower() for word in words_of(answer)] == expected
        for (status, answer), expected in zip(answers, labels)
    )
    print(
        f"{len(texts):,} texts: nlp.pipe {words / in_pipe:,.0f} words/s, service "
        f"{words / seconds:,.0f}, {in_pipe / seconds:.2f}x; {count_faults(texts, answers)}; "
        f"{same:,} with the pipeline's relations"
    )
    sides = zip(("nlp.pipe", "clients", "server", "workers"), spent)
    print("  CPU µs a request:", ", ".join(f"{n} {1e6 * t / len(texts):,.0f}" for n, t in sides))
    return in_pipe / seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--model", default="en")
    parser.add_argument("--clients", type=int, default=16)
    parser.add_argument("--requests", type=int, default=10000)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--paragraphs", action="store_true")
    arguments = parser.parse_args()
    path = arguments.data / "en_ewt" / "train.conllu"
    corpus = [sentence.comment("text") for sentence in read_sentences(path)]
    corpus = paragraphs(path) if arguments.paragraphs else corpus
    texts = list(islice(cycle(corpus), arguments.requests))
    warm_up = corpus[-100:]

    nlp = spacy_graphdep.load(arguments.model)
    list(nlp.pipe(warm_up))
    with server("--model", arguments.model, "--jobs", arguments.jobs) as (port, process):
        send(port, warm_up, arguments.clients)
        size = -(-len(texts) // RUNS)
        ratios = [
            compare(nlp, port, process, texts[first : first + size], arguments.clients)
            for first in range(0, len(texts), size)
        ]
        print(f"median: {median(ratios):.2f}x; {megabytes(process):.1f} MB", flush=True)
        chance = random.Random(0)
        for _ in range(arguments.rounds):
            novel = [with_new_words(text, chance) for text in texts]
            new = sum(len(text.split()) for text in novel)
            faults = count_faults(novel, send(port, novel, arguments.clients)[0])
            print(f"{new:,} new words: {faults}; {megabytes(process):.1f} MB", flush=True)
        if arguments.rounds:
            wait, seconds = slowest_health(port, text := "\n\n".join(texts)[:300_000])
            print(f"{len(text):,} characters at once: {seconds:.1f} s; /health within {wait:.2f} s")


if __name__ == "__main__":
    main()
