"""A sound zstd stream is read, or refused for what it needs."""

import random
import resource
import subprocess
from pathlib import Path

import pytest

from tool import BUILD, build_refusal, output, run, table_of, write

KEYS = {f"key {random.Random(n).random()}": "" for n in range(3000)}
TEXT = "".join(f"{key}\n" for key in KEYS).encode()

limits_memory = pytest.mark.skipif(
    BUILD.name in ("asan", "tsan"), reason="a sanitizer reserves more than any limit"
)


def zstd(*flags, data=b""):
    return subprocess.check_output(["zstd", "-qc", *flags], input=data)


def within(mebibytes, kind=resource.RLIMIT_AS):
    return {"preexec_fn": lambda: resource.setrlimit(kind, (mebibytes << 20,) * 2)}


@pytest.mark.parametrize("bits", [27, 28, 31])
def test_a_long_window_is_read(bits):
    packed = zstd(f"--long={bits}", data=TEXT)
    assert 10 + packed[5] // 8 == bits
    assert table_of("-", stdin=packed) == KEYS
    assert table_of(write("t.zst", zstd(data=b"first\n") + packed)) == KEYS | {"first": ""}
    assert "cut off" in build_refusal("-", stdin=packed[:-1])


@limits_memory
@pytest.mark.parametrize("kind", [resource.RLIMIT_AS, resource.RLIMIT_DATA])
def test_a_window_beyond_the_memory_is_not_called_damage(kind):
    write("t.zst", zstd("--long=31", data=TEXT))
    message = build_refusal("t.zst", **within(1024, kind))
    assert "needs a window of 2048 MiB" in message
    assert "damaged" not in message
    subprocess.run([*message.split("`")[1].split(), "-q", "t.zst"], check=True)
    assert table_of("t") == KEYS


@limits_memory
@pytest.mark.parametrize("flags", [[], [f"--stream-size={200 << 20}"]])
def test_a_window_may_fill_only_half_of_the_memory(flags):
    text = (b"x" * 1023 + b"\n") * (200 << 10)
    write("t.zst", zstd("-1", "--long=28", *flags, data=text))
    digest = ["digest", "--seed", "1", "--format", "lines"]
    done = run(*digest, "t.zst", **within(380, resource.RLIMIT_DATA))
    assert done.returncode == 2
    assert b"cannot spare that much memory" in done.stderr
    whole = output(*digest, "t.zst", **within(600, resource.RLIMIT_DATA))
    assert whole == output(*digest, "-", stdin=text)


def test_a_window_that_zstd_never_writes_is_named():
    packed = bytearray(zstd(data=TEXT))
    packed[5] = (33 - 10) * 8
    assert "8192 MiB, which is more than zstd supports" in build_refusal("-", stdin=bytes(packed))


def test_a_stream_that_needs_a_dictionary_says_so():
    write("t.txt", TEXT)
    training = ["--train", "-B256", "--maxdict=4096", "--dictID=70000", "t.txt", "-o", "words"]
    subprocess.run(["zstd", "-q", *training], check=True)
    message = build_refusal(write("t.zst", zstd("-D", "words", "t.txt")))
    assert "zstd dictionary, whose ID is 70000" in message
    assert "damaged" not in message
    advice = message.split("`")[1].replace("DICTIONARY", "words")
    subprocess.run([*advice.split(), "-q", "t.zst"], check=True)
    assert Path("t").read_bytes() == TEXT
    for flags in ["-D", "words", "--no-dictID"], ["--patch-from", write("old.txt", TEXT[99:])]:
        assert "-D or --patch-from" in build_refusal("-", stdin=zstd(*flags, "t.txt"))
