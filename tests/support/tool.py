"""Runs the command-line tool of the build under test, in the current folder."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("HASHBOUND_BUILD", PROJECT / "build/release")).resolve()
TOOL = BUILD / "bin/hashbound"
# Whether the build has the platform of macOS.
IS_PLAIN = os.environ.get("HASHBOUND_PLAIN_POSIX") == "1"
# A sanitizer's run time is preloaded for the package alone: the tool has its own.
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}


def packaged(path):
    """A file of a Debian package, which tools/setup may only have unpacked."""
    return Path("/", path) if Path("/", path).exists() else PROJECT / "build/debian" / path


def run(*arguments, stdin=b"", **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 300} | options
    return subprocess.run([TOOL, *arguments], input=stdin, **{"env": ENVIRONMENT} | options)


def output(*arguments, **options):
    """The output of a command that must succeed without a message."""
    done = run(*arguments, **options)
    assert (done.returncode, done.stderr) == (0, b"")
    return done.stdout


def refusal(*arguments, **options):
    """The message of a command that must fail without output."""
    done = run(*arguments, **options)
    assert done.returncode == 2, done.stderr
    assert not done.stdout
    return done.stderr.decode()


def peak_mebibytes(line):
    """The one line that a shell command prints, and the most memory that any of its parts held."""
    # A child of this small process does not start with the memory of the tests.
    script = """if True:
        import resource, subprocess, sys
        subprocess.run(sys.argv[1], shell=True)
        print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss >> 10)
    """
    printed, peak = subprocess.check_output([sys.executable, "-c", script, line]).splitlines()
    return printed, int(peak)


def write(name, data):
    Path(name).write_bytes(data.encode() if isinstance(data, str) else data)
    return name


def cdb_text(records):
    lines = (b"+%d,%d:%b->%b\n" % (len(key), len(value), key, value) for key, value in records)
    return b"".join(lines) + b"\n"


def parse_cdb_text(text):
    records, at = {}, 0
    while text[at : at + 1] == b"+":
        colon = text.index(b":", at)
        key_size, value_size = map(int, text[at + 1 : colon].split(b","))
        value_at = colon + 1 + key_size + 2
        records[text[colon + 1 : value_at - 2]] = text[value_at : value_at + value_size]
        at = value_at + value_size + 1
    assert text[at:] == b"\n"
    return records


def dictionary_of(records, name="d.hbd", *flags):
    output("build", "-", "--format", "cdb", "-o", name, *flags, stdin=cdb_text(records.items()))
    return name


def contents(name="d.hbd"):
    return parse_cdb_text(output("dump", name, "--format", "cdb"))


def table_of(*arguments, stdin=b"", warning=None):
    """Builds a dictionary and returns it as text."""
    done = run("build", *arguments, "-o", "d.hbd", stdin=stdin)
    assert done.returncode == 0, done.stderr
    assert warning in done.stderr.decode() if warning else not done.stderr
    return {key.decode(): value.decode() for key, value in contents().items()}


def build_refusal(*arguments, **options):
    message = refusal("build", *arguments, "-o", "refused.hbd", **options)
    assert not Path("refused.hbd").exists()
    return message


def advised(name, advice, *flags):
    """The table that comes, without a message, of following the advice of a warning or an error."""
    assert advice in run("build", name, *flags, "-o", "d.hbd").stderr.decode()
    return table_of(name, *flags, *shlex.split(advice))
