import gc
import pickle
from pathlib import Path

import numpy as np
import pytest

import hashbound
from hashbound import Dictionary

RECORDS = {f"key {n}": "ż" * (n % 5) for n in range(5000)}


@pytest.fixture
def data():
    hashbound.build("d.hbd", RECORDS)
    contents = Path("d.hbd").read_bytes()
    Path("d.hbd").unlink()
    return contents


def test_it_keeps_its_bytes_alive_and_answers_as_a_file_does(data):
    opened = Dictionary.from_bytes(bytes(bytearray(data)))
    gc.collect()
    litter = [bytes(len(data)) for _ in range(20)]
    opened._release_pages()  # For a mapping, this discards them.
    opened.verify()
    assert dict(opened.items()) == RECORDS
    assert opened.get_many([*RECORDS, "absent"]) == [*RECORDS.values(), None]
    assert Dictionary.from_bytes(data, binary=True)["key 1"] == "ż".encode()
    assert not any(litter[0])


@pytest.mark.parametrize("view", [lambda x: x, memoryview, lambda x: np.frombuffer(x, np.uint8)])
def test_a_buffer_that_changes_later_does_not_change_it(data, view):
    opened = Dictionary.from_bytes(view(buffer := bytearray(data)))
    buffer[:] = bytes(len(data))
    assert opened == RECORDS


def test_it_needs_no_path(data):
    with Dictionary.from_bytes(data, binary=True) as opened:
        copies = [pickle.loads(pickle.dumps(opened)), opened.reopen()]
        assert (opened.path, opened.is_current()) == ("", True)
        assert repr(opened) == "<hashbound.Dictionary from bytes, 5000 keys>"
    assert [copy["key 1"] for copy in copies] == ["ż".encode()] * 2
    with pytest.raises(ValueError, match="closed"):
        opened["key 1"]


def test_other_bytes_are_refused(data):
    hashbound.build_table("t.hbt", {"k": [1]})
    for given, cause in [
        (data[:-1], "cut off"),
        (b"", "empty"),
        (b"d.hbd", "not a hashbound dictionary"),
        (Path("t.hbt").read_bytes(), "but a table"),
    ]:
        with pytest.raises(hashbound.FormatError, match=f"the bytes in memory: .*{cause}"):
            Dictionary.from_bytes(given)
    with pytest.raises(TypeError, match="for a path, call open"):
        Dictionary.from_bytes("d.hbd")
