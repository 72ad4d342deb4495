import json
import os
import resource
import shutil
import subprocess

import pytest

from tool import TOOL, build_refusal, output, write

MIB = 1 << 20


def peak_of_build(source, *flags):
    """Pipes a shell command into a build, and returns the build's peak memory."""
    command = f"{source} | env time -f %M -o peak.txt '{TOOL}' build - -o d.hbd {' '.join(flags)}"
    subprocess.run(command, shell=True, check=True)
    with open("peak.txt") as file:
        return int(file.read()) * 1024


def key_count():
    return json.loads(output("info", "d.hbd", "--json"))["keys"]


@pytest.mark.parametrize("limit", [48, 128])
def test_memory_bounds_the_peak(limit):
    assert peak_of_build("seq 15000000", f"--memory {limit}M --threads 8") <= limit * MIB
    assert key_count() == 15_000_000


def test_memory_bounds_the_peak_when_nearly_all_keys_are_repeats():
    source = "(seq 100000; yes 7 | head -n 10000000)"
    assert peak_of_build(source, "--memory 48M --duplicates last") <= 48 * MIB
    assert key_count() == 100_000


def test_memory_bounds_the_peak_of_a_table_in_which_one_key_has_most_rows():
    source = "(echo id,n; seq 100000 | sed 's/.*/&,&/'; seq 8000000 | sed 's/^/7,/')"
    flags = "--table --type id=int64 --type n=int64 --duplicates all --memory 48M"
    assert peak_of_build(source, flags) <= 48 * MIB
    facts = json.loads(output("info", "d.hbd", "--json"))
    assert (facts["keys"], facts["rows"]) == (100_000, 8_100_000)


def test_a_join_takes_constant_memory_however_many_rows_it_prints():
    rows = "".join(f"k,{n:0100}\n" for n in range(20_000))
    output(
        "build", write("t.csv", "id,v\n" + rows), "--table", "--duplicates", "all", "-o", "t.hbt"
    )
    write("in.csv", "id\n" + "k\n" * 100 + "absent\n" * 3_000_000)
    command = ["time", "-f", "%M", TOOL, "join", "t.hbt", "in.csv", "--threads", "2"]
    done = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    assert int(done.stderr) * 1024 < 32 * MIB


def test_the_default_budget_follows_a_resource_limit():
    command = f"ulimit -v 200000; seq 20000000 | '{TOOL}' build - -o d.hbd"
    subprocess.run(command, shell=True, check=True)
    assert key_count() == 20_000_000


@pytest.mark.skipif(shutil.disk_usage("/tmp").free < 12 << 30, reason="needs 12 GiB of disk")
def test_a_file_over_4_gib_is_read_back():
    value = bytes(range(256)) * 4096
    command = [TOOL, "build", "-", "--format", "cdb", "-o", "d.hbd"]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as job:
        for n in range(4200):
            job.stdin.writelines([b"+4,%d:%04d->%04d" % (MIB + 4, n, n), value, b"\n"])
        job.stdin.writelines([b"+5,1:after->!\n", b"\n"])
    try:
        assert os.path.getsize("d.hbd") > 1 << 32
        output("verify", "d.hbd")
        assert output("get", "d.hbd", "after") == b"!\n"
        for n in range(0, 4200, 14):
            assert output("get", "d.hbd", f"{n:04}") == b"%04d%b\n" % (n, value)
    finally:
        os.remove("d.hbd")


def test_a_100_megabyte_cell():
    write("t.csv", b'k,v\nbig,"' + b"line\n" * 20_000_000 + b'"\nsmall,1\n')
    output("build", "t.csv", "-o", "d.hbd")
    assert output("get", "d.hbd", "big") == b"line\n" * 20_000_000 + b"\n"
    for name in ("t.csv", "d.hbd"):
        os.remove(name)


@pytest.mark.parametrize("form", ["lines", "csv", "tsv"])
def test_an_endless_line_is_refused(form):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (150 * MIB, 150 * MIB))

    assert "line 1: the line is longer than the limit of 256 MiB" in build_refusal(
        "/dev/zero", "--format", form
    )
    assert "line 1: the line is too long for the memory" in build_refusal(
        "/dev/zero", "--format", form, preexec_fn=cap
    )


def test_an_unclosed_quote_in_an_endless_file_is_refused():
    command = f"(echo k,v; echo 'a,\"open'; yes b,1) | '{TOOL}' build - --format csv -o d.hbd"
    done = subprocess.run(command, shell=True, capture_output=True)
    assert done.returncode == 2
    assert b"line 2: the row is longer than the limit of 256 MiB" in done.stderr


def test_same_lists_differences_in_constant_memory():
    peaks = []
    for rows in 1_000_000, 10_000_000:
        subprocess.run(f"seq {rows} > a; seq 2 2 {2 * rows} > b", shell=True, check=True)
        done = subprocess.run(["time", "-f", "%M", TOOL, "same", "a", "b"], capture_output=True)
        assert len(done.stdout.splitlines()) == 21
        peaks.append(int(done.stderr.split()[-1]) * 1024)
    assert peaks[1] < min(peaks[0] + 2 * MIB, 16 * MIB)
