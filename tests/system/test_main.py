import signal
import subprocess
import sys

from tool import dictionary_of, output


def module(*arguments):
    return [sys.executable, "-m", "hashbound", *arguments]


def test_the_module_is_the_tool(monkeypatch):
    monkeypatch.setenv("PATH", "/nowhere")
    assert subprocess.check_output(module("--help")) == output("--help")
    dictionary_of({b"\xff a": b"1"})
    assert subprocess.check_output(module("get", "d.hbd", b"\xff a")) == b"1\n"
    assert subprocess.run(module("get", "d.hbd", "absent")).returncode == 1
    done = subprocess.run(module("filter", "d.hbd", "--invert"), input=b"x\n", capture_output=True)
    assert done.stdout == b"x\n"


def test_a_closed_pipe_ends_it_as_it_does_the_tool():
    dictionary_of({b"%d" % n: b"" for n in range(100_000)})
    with subprocess.Popen(module("dump", "d.hbd"), stdout=subprocess.PIPE) as job:
        job.stdout.close()
    assert job.returncode == -signal.SIGPIPE
