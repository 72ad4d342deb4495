"""The reader in examples/ follows docs/format.md and shares no code with the library."""

import random

from read_dictionary import Dictionary, Folder, PerfectHash
from tool import PROJECT, contents, dictionary_of

DATA = PROJECT / "tests/data"


def test_it_reads_a_new_dictionary():
    draw = random.Random(1)
    records = {b"%06d" % n: b"vv" for n in range(140_000)}
    for n in range(1000):
        records[draw.randbytes(9)] = draw.randbytes(n % 4)
        records[draw.randbytes(40)] = draw.randbytes(n * 5)
        records[draw.randbytes(n * n // 100)] = b"mixed"
    reader = Dictionary(dictionary_of(records))
    assert len(reader) == len(records)
    for key in draw.sample(sorted(records), 3000) + list(records)[-1500:]:
        assert reader.find(key) == records[key]
        assert reader.find(b"?" + key[1:]) == records.get(b"?" + key[1:])


def test_it_reads_the_golden_files():
    parts = Dictionary(DATA / "dictionary-v1-parts.hbd")
    assert all(parts.find(b"%d" % n) == b"%d" % (2 * n) for n in range(100, 400))
    folder, records = Folder(DATA / "shards-v1"), contents(DATA / "dictionary-v1.hbd")
    assert all(folder.find(key) == value for key, value in records.items())
    function = PerfectHash(DATA / "perfect-hash-v1.hbp")
    expected = (DATA / "perfect-hash-v1.txt").read_text().split()
    assert [str(function.index(key)) for key in range(1000)] == expected
