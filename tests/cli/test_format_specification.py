"""The reader in examples/ follows docs/format.md and shares no code with the library."""

import random

import pytest

from read_dictionary import Dictionary, Folder, PerfectHash
from tool import PROJECT, contents, dictionary_of

DATA = PROJECT / "tests/data"


def test_it_reads_a_new_dictionary():
    draw = random.Random(1)
    records = {b"%06d" % n: b"vv" for n in range(140_000)}
    for n in range(1000):
        records[draw.randbytes(9)] = draw.randbytes(n % 4)
        records[draw.randbytes(n % 300)] = b"each length"
        records[draw.randbytes(40)] = draw.randbytes(n * 5)
        records[draw.randbytes(n * n // 100)] = b"mixed"
    reader = Dictionary(dictionary_of(records))
    assert len(reader) == len(records)
    for key in draw.sample(sorted(records), 3000) + list(records)[-1500:]:
        assert reader.find(key) == records[key]
        assert reader.find(b"?" + key[1:]) == records.get(b"?" + key[1:])


@pytest.mark.parametrize("name", ["dictionary-v1-parts.hbd", "dictionary-v2-last-resort.hbd"])
def test_it_reads_the_golden_numbers(name):
    reader = Dictionary(DATA / name)
    assert all(reader.find(b"%d" % n) == b"%d" % (2 * n) for n in range(100, 400))
    assert all(reader.find(b"%d" % n) is None for n in range(400, 1000))


@pytest.mark.parametrize("version", [1, 2])
def test_it_reads_the_golden_records(version):
    file = DATA / f"dictionary-v{version}.hbd"
    for reader in Dictionary(file), Folder(DATA / f"shards-v{version}"):
        assert all(reader.find(key) == value for key, value in contents(file).items())


@pytest.mark.parametrize("name", ["v1", "v2", "v2-last-resort"])
def test_it_reads_the_golden_perfect_hashes(name):
    function = PerfectHash(DATA / f"perfect-hash-{name}.hbp")
    expected = (DATA / f"perfect-hash-{name}.txt").read_text().split()
    assert [str(function.index(key)) for key in range(1000)] == expected
    assert [str(function.index(key - 2**64)) for key in range(1000)] == expected
