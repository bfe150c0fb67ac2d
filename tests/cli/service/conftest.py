import json
import re
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection
from typing import NamedTuple

import psutil
import pytest

from tests.cli.waiting import PATIENCE, command_of, ended, wait_until


class Answer(NamedTuple):
    status: int
    headers: object
    body: bytes

    def json(self):
        return json.loads(self.body)


class Server(NamedTuple):
    process: psutil.Process
    port: int
    max_bytes: int = 200_000
    max_requests: int = 20

    def connect(self):
        return closing(HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE))

    def ask(self, method, path, body=None):
        with self.connect() as connection:
            connection.request(method, path, body)
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())

    def parse(self, **fields):
        return self.ask("POST", "/parse", json.dumps(fields).encode())

    def wait_for_requests(self, number):
        wait_until(lambda: self.ask("GET", "/health").json()["requests"] == number)

    def workers(self):
        return [child for child in self.process.children() if "spawn_main" in command_of(child)]


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    """`graphdep serve` with the bundled pipeline. It must end cleanly, whatever it was sent."""
    log = tmp_path_factory.mktemp("server") / "log"
    command = [sys.executable, "-m", "spacy_graphdep", "serve", "--port", "0"]
    for name, limit in Server._field_defaults.items():
        command += [f"--{name.replace('_', '-')}", str(limit)]
    with open(log, "wb") as stream, subprocess.Popen(command, stderr=stream) as process:
        try:
            wait_until(lambda: log.read_text().endswith("\n"))
            found = re.fullmatch(r"graphdep: serving on http://127.0.0.1:(\d+)\n", log.read_text())
            assert found, log.read_text()
            yield Server(psutil.Process(process.pid), int(found[1]))
            children = psutil.Process(process.pid).children()
            process.terminate()
            process.wait(PATIENCE)
        finally:
            process.kill()
    wait_until(lambda: all(map(ended, children)))
    assert all(line.startswith("graphdep: ") for line in log.read_text().splitlines())
