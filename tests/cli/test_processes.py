"""What only a real process shows: signals, closed pipes, full disks and locales."""

import os
import signal
import subprocess
import sys

import pytest

from tests.formats.samples import CONLLU

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")

CONVERT = [sys.executable, "-m", "spacy_graphdep", "convert"]
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
LONG = CONLLU.encode() * 1000


@pytest.fixture
def output(tmp_path):
    (tmp_path / "out.conllu").write_text("earlier")
    return tmp_path / "out.conllu"


@pytest.mark.parametrize("name, status", [("SIGKILL", -9), ("SIGTERM", 143), ("SIGINT", 130)])
def test_convert_killed_midway_leaves_the_earlier_file(output, name, status):
    def allow_interrupt():  # a background job inherits an ignored SIGINT
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    command = [*CONVERT, "-", "--output", output]
    with subprocess.Popen(command, preexec_fn=allow_interrupt, **PIPES) as process:
        # This returns only when all but a pipe's capacity has been read, and so converted.
        process.stdin.write(LONG)
        process.stdin.flush()
        process.send_signal(getattr(signal, name))
        assert process.communicate() == (b"", b"")
    assert process.returncode == status
    assert output.read_text() == "earlier"
    left = [path.name for path in output.parent.iterdir() if path != output]
    assert not left or name == "SIGKILL" and left[0].startswith(".")


def test_failed_write_leaves_the_earlier_file(output):
    def limit_file_size():
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    command = [*CONVERT, "-", "--output", output]
    result = subprocess.run(command, input=LONG, capture_output=True, preexec_fn=limit_file_size)
    assert result.returncode == 2 and result.stderr.count(b"\n") == 1
    assert b"out.conllu: File too large" in result.stderr
    assert output.read_text() == "earlier" and len(os.listdir(output.parent)) == 1


def test_closed_pipe_ends_quietly_and_any_locale_gives_utf8(tmp_path):
    (tmp_path / "länge").write_bytes(LONG)
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [*CONVERT, tmp_path / "länge"]
    with subprocess.Popen(command, env=os.environ | ascii_only, **PIPES) as process:
        assert process.stdout.read(2000) == LONG[:2000]
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 0
