import os
import resource
import signal
import struct
import subprocess
import time
from pathlib import Path

import pytest

from tool import BUILD, IS_PLAIN, TOOL, contents, dictionary_of, output, refusal, run, write

OLD = {b"old": b"1"}


@pytest.fixture
def words():
    dictionary_of(OLD)
    return write("words.txt", "".join(f"word{n}\n" for n in range(1_000_000)))


def assert_only_the_old_file_is_there():
    assert sorted(os.listdir()) == ["d.hbd", "words.txt"]
    assert contents() == OLD


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT, signal.SIGTERM])
def test_a_stopped_build_leaves_the_old_file_or_the_new(words, stop):
    command = [TOOL, "build", words, "--seed", "1", "--memory", "1M", "-o"]
    start = time.monotonic()
    subprocess.run([*command, "new.hbd"], check=True)
    duration = time.monotonic() - start
    old, new = Path("d.hbd").read_bytes(), Path("new.hbd").read_bytes()
    stopped = 0
    for step in range(20):
        write("d.hbd", old)
        with subprocess.Popen([*command, "d.hbd"], preexec_fn=default_interrupt) as job:
            time.sleep(duration * step / 18)
            job.send_signal(stop)
        stopped += job.returncode == -stop
        assert Path("d.hbd").read_bytes() in (old, new)
        # Only a kill between linking the finished file and renaming it can leave a name behind.
        # The plain platform writes under that name from the start.
        for name in set(os.listdir()) - {"d.hbd", "new.hbd", words}:
            assert stop == signal.SIGKILL
            assert name.startswith(".hashbound-")
            assert IS_PLAIN or Path(name).read_bytes() == new
            os.remove(name)
    assert stopped > 0


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, None])
def test_a_file_system_without_nameless_files(words, stop):
    environment = os.environ | {"LD_PRELOAD": str(BUILD / "tests/libwithout_tmpfile.so")}
    command = [TOOL, "build", "-", "-o", "d.hbd", "--memory", "1M"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, env=environment, preexec_fn=default_interrupt
    ) as job:
        job.stdin.write(Path(words).read_bytes())
        job.stdin.flush()
        assert len(list(Path().glob(".hashbound-*"))) >= 1
        if stop:
            job.send_signal(stop)
            job.wait()
        else:
            job.stdin.write(b"\xff")
    assert job.returncode == (-stop if stop else 2)
    assert_only_the_old_file_is_there()
    output("build", words, "-o", "d.hbd", env=environment)
    assert output("get", "d.hbd", "word7") == b"\n"
    assert sorted(os.listdir()) == ["d.hbd", words]


def default_interrupt():
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.mark.parametrize("memory", ["1M", "1G"])
@pytest.mark.parametrize("room", [0, 5_000_000])
def test_a_full_disk_leaves_the_old_file(words, memory, room):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    message = refusal("build", words, "-o", "d.hbd", "--memory", memory, preexec_fn=limit)
    assert "d.hbd: cannot write" in message
    assert_only_the_old_file_is_there()


def test_a_write_that_an_early_sync_finds_lost_fails_the_build(words):
    environment = os.environ | {"LD_PRELOAD": str(BUILD / "tests/liblost_write.so")}
    output("build", words, "-o", "d.hbd")
    assert os.path.getsize("d.hbd") > 8 << 20  # So the first sync is not the last.
    dictionary_of(OLD)
    assert "d.hbd: cannot write" in refusal("build", words, "-o", "d.hbd", env=environment)
    assert_only_the_old_file_is_there()


@pytest.mark.parametrize("last_line", [b"\xff", b"word0"])
def test_a_bad_last_line_leaves_the_old_file(words, last_line):
    write(words, Path(words).read_bytes() + last_line)
    assert "line 1000001" in refusal("build", words, "-o", "d.hbd", "--memory", "1M")
    assert_only_the_old_file_is_there()


def test_an_input_is_never_the_output():
    write("a.txt", "old\n")
    os.symlink("a.txt", "soft")
    os.link("a.txt", "hard")
    for name in ("a.txt", "./a.txt", "soft", "hard"):
        assert "also the output" in refusal("build", "a.txt", "-o", name)
    with open("a.txt", "r+b") as file:
        done = subprocess.run([TOOL, "build", "-", "-o", "a.txt"], stdin=file, capture_output=True)
        assert b"also the output" in done.stderr
        assert "also the output" in refusal("filter", dictionary_of(OLD), "a.txt", stdout=file)
    assert Path("a.txt").read_text() == "old\n"


def test_a_reader_goes_on_while_its_file_is_replaced(words):
    command = [TOOL, "filter", "d.hbd"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as job:
        job.stdin.write(b"old\n")
        assert job.stdout.readline() == b"old\n"
        output("build", words, "-o", "d.hbd")
        assert job.communicate(b"word1\nold\n")[0] == b"old\n"


def test_a_file_cut_under_a_reader_is_an_error_and_no_crash():
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([TOOL, "filter", dictionary_of(OLD)], bufsize=0, **pipes) as job:
        job.stdin.write(b"old\n")
        assert job.stdout.readline() == b"old\n"
        os.truncate("d.hbd", 0)
        assert b"cut short" in job.communicate(b"old\n")[1]
    assert job.returncode == 2


def test_a_warning_does_not_land_in_the_file_when_stderr_is_closed():
    write("t.csv", "A title\nk,v\na,1\n")
    assert (
        run("build", "t.csv", "-o", "d.hbd", preexec_fn=lambda: os.closerange(0, 3)).returncode == 0
    )
    assert contents() == {b"a": b"1"}


def test_a_replaced_file_passes_on_its_access_list():
    output("build", write("t.txt", "a\n"), "-o", "d.hbd")
    owner, user, group, mask, other = 1, 2, 4, 16, 32
    entries = [(owner, 6, -1), (user, 4, 12345), (group, 0, -1), (mask, 4, -1), (other, 0, -1)]
    access = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
    try:
        os.setxattr("d.hbd", "system.posix_acl_access", access)
    except OSError:
        pytest.skip("this file system has no access lists")
    output("build", "t.txt", "-o", "d.hbd")
    assert os.getxattr("d.hbd", "system.posix_acl_access") == access
