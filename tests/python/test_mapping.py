"""build and open, with Python's dict and the tool as the oracles."""

import copy
import errno
import gzip
import os
import pickle
import random
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pytest

import hashbound
from tool import PROJECT, contents, output, write

WORDS = {"": "empty", "zażółć": "gęślą", "é": "", "漢字": "😀", "😀" * 200: "\0", "a\0": "007"}


def opened(items, binary=False, **options):
    hashbound.build("d.hbd", items, **options)
    return hashbound.open("d.hbd", binary=binary)


def test_it_is_a_read_only_mapping():
    with opened(WORDS) as words:
        assert isinstance(words, Mapping)
        assert words == WORDS
        assert WORDS == words  # noqa: SIM300
        assert words != {}
        assert dict(words) == {**words} == WORDS
        assert list(zip(words.keys(), words.values(), strict=True)) == list(words.items())
        assert words.keys() & {"é", "x"} == {"é"}
        assert ("é", "") in words.items()
        assert "😀" in words.values()
        assert (words.get("x"), words.get("x", 7), words.get("é", default=7)) == (None, 7, "")
        assert "6 keys" in repr(words)
        with pytest.raises(KeyError, match="'a'"):
            words["a"]
        with pytest.raises(TypeError):
            words["new"] = "value"
        with pytest.raises(TypeError):
            hash(words)
    assert not opened({})


def test_a_str_stands_for_its_utf8():
    draw = random.Random(1)
    edges = [1, 0x7F, 0x80, 0xFF, 0x100, 0x7FF, 0x800, 0xD7FF, 0xE000, 0xFFFF, 0x10000, 0x10FFFF]
    keys = {
        "".join(map(chr, draw.choices(edges[:widest], k=size)))
        for widest in range(1, 13)
        for size in (1, 2, 9, 127, 128, 129, 600)
    }
    table = opened({key.encode(): key.encode() for key in keys}, binary=True)

    class Name(str):
        pass

    for key in keys:
        raw = key.encode()
        for form in key, Name(key), np.str_(key), raw, bytearray(raw), memoryview(raw):
            assert table[form] == raw
    assert table.get_many(np.array(sorted(keys))).tolist() == [k.encode() for k in sorted(keys)]


@pytest.mark.parametrize("key", [7.0, True, 1.5, ("a",), np.array([7])])
def test_another_type_of_key_is_an_error_and_not_a_miss(key):
    table = opened(["7"])
    for use in table.__getitem__, table.__contains__, table.get:
        with pytest.raises(TypeError, match="must be str, bytes or an integer"):
            use(key)


def test_bytes_that_are_no_utf8_need_binary():
    records = {b"\xff": b"fine", b"key": b"\xc3"}
    assert opened(records, binary=True) == records
    text = hashbound.open("d.hbd")
    assert text[b"\xff"] == "fine"
    for use in lambda: text["key"], lambda: list(text), lambda: text.get_many(["key"]):
        with pytest.raises(UnicodeDecodeError, match="binary=True"):
            use()
    with pytest.raises(UnicodeEncodeError):
        text["\ud800"]


def test_pairs_keys_and_generators():
    assert opened([("a", "1"), ["b", b"2"]]) == {"a": "1", "b": "2"}
    assert opened({"ab", "cd"}) == {"ab": "", "cd": ""}
    assert opened(np.array([7, -8])) == {"7": "", "-8": ""}
    assert opened(np.array([["a", "1"], ["b", "2"]]), key=1) == {"1": "a", "2": "b"}
    assert opened(np.array([(1, "x")], [("id", int), ("name", "U1")])) == {"1": "x"}
    many = opened((str(n), str(n * n)) for n in range(100_000))
    assert many == {str(n): str(n * n) for n in range(100_000)}
    assert opened(many) == many


def test_one_seed_gives_the_tools_bytes():
    write("t.csv", "k,v\n" + "".join(f"{n},{n % 7}\n" for n in range(3000)))
    output("build", "t.csv", "-o", "tool.hbd", "--seed", "5")
    for items in "t.csv", {str(n): str(n % 7) for n in range(3000)}:
        hashbound.build(Path("ours.hbd"), items, seed=5, memory="48M", threads=2)
        assert Path("ours.hbd").read_bytes() == Path("tool.hbd").read_bytes()


def test_files_are_read_as_the_tool_reads_them():
    write("t.csv.gz", gzip.compress("Id;Name;Town\r\n007;Zoë;A, B\r\n".encode("cp1252")))
    assert opened("t.csv.gz", encoding="cp1252") == {"007": 'Zoë,"A, B"'}
    assert opened(b"t.csv.gz", encoding="cp1252", key="name", value=0) == {"Zoë": "007"}
    assert opened(write("t.csv", "b,0\nx,y\n"), key=0, value="0") == {"x": "y"}
    with pytest.raises(ValueError, match="key=2 is no column.* 0 to 1"):
        opened("t.csv", key=2)
    with pytest.raises(TypeError, match="name files"):
        opened(["t.csv", "t.csv.gz"])
    write("a.txt", 'title\n"a"|1\n')
    how = {"format": "csv", "delimiter": "|", "skip": 1, "header": False, "quotes": False}
    assert opened([Path("a.txt")], **how) == {'"a"': "1"}
    assert opened([Path(write("b", "x\n")), Path(write("-", "y\n"))]) == {"x": "", "y": ""}
    with pytest.warns(UserWarning, match="no records") as caught:
        hashbound.build("d.hbd", write("empty.txt", ""))
    assert caught[0].filename == __file__


def test_messages_name_keywords_and_leave_the_users_text_alone():
    with pytest.raises(hashbound.FormatError, match=r"t\.csv, line 2.*encoding='cp1252'"):
        opened(write("t.csv", b"k,v\n\xe9,1\n"))
    with pytest.raises(hashbound.DuplicateKeyError, match="\"a --key b\".*duplicates='last'"):
        opened(write("t.txt", "a --key b\n" * 2))


def test_repeats():
    pairs = [("a", "1"), ("b", "2"), ("b", "3"), ("a", "4")]
    assert opened(pairs, duplicates="first") == {"a": "1", "b": "2"}
    assert opened(pairs, duplicates="last") == {"a": "4", "b": "3"}
    with pytest.raises(ValueError, match='"b"') as caught:
        opened(pairs)
    again = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(again, hashbound.DuplicateKeyError)
    assert (again.key, again.first_position, again.second_position) == (b"b", 1, 2)


def failing_items():
    yield "a"
    raise ZeroDivisionError("the user's own")


@pytest.mark.parametrize(
    ("items", "options", "error", "words"),
    [
        ({1.5: "a"}, {}, TypeError, "a key must be str, bytes or an integer, not float"),
        ([("a", "1"), ("b", True)], {}, TypeError, "not bool.*\nin item 1"),
        ([("a", "b", "c")], {}, ValueError, "not 3 items"),
        (["\udc80"], {}, UnicodeEncodeError, "surrogates"),
        (np.array([1.5]), {}, TypeError, "float64"),
        (np.array(["a", None]), {}, ValueError, "null in row 1"),
        (7, {}, TypeError, "not iterable"),
        (failing_items(), {}, ZeroDivisionError, "own"),
        ("missing.csv", {}, FileNotFoundError, "missing.csv"),
        ("d.hbd", {}, ValueError, "also the output"),
        (["a"], {"seed": -1}, ValueError, "seed"),
        (["a"], {"seed": 1.0}, TypeError, "seed"),
        (["a"], {"duplicates": "keep"}, ValueError, "'first'"),
        (["a"], {"memory": "lots"}, ValueError, "512M"),
        (["a"], {"key": "id"}, TypeError, "no table"),
        (["a"], {"encoding": "cp1252"}, TypeError, "for reading files"),
        ("a.csv", {"sede": 1}, TypeError, "unexpected keyword"),
        ("a.csv", {"delimiter": "ab"}, ValueError, "delimiter"),
    ],
)
def test_bad_input_is_named_and_leaves_the_old_file(items, options, error, words):
    hashbound.build("d.hbd", {"old": "1"})
    with pytest.raises(error, match=words):
        hashbound.build("d.hbd", items, **options)
    assert os.listdir() == ["d.hbd"]
    assert contents() == {b"old": b"1"}


def test_the_systems_refusals_are_the_usual_exceptions():
    with pytest.raises(FileNotFoundError, match="nothing") as caught:
        hashbound.open("nothing")
    assert caught.value.errno == errno.ENOENT
    with pytest.raises(FileNotFoundError):
        hashbound.build("no/folder", [])
    for use in hashbound.open, lambda path: hashbound.build(path, []):
        with pytest.raises(IsADirectoryError):
            use(".")
        with pytest.raises(ValueError, match="zero byte"):
            use("a\0b")
    with pytest.raises(hashbound.FormatError, match="not a hashbound dictionary"):
        hashbound.open(write("t.csv", "k,v\n"))


def test_a_name_need_not_be_utf8():
    hashbound.build(b"\xff.hbd", WORDS)
    assert pickle.loads(pickle.dumps(hashbound.open(b"\xff.hbd"))) == WORDS


def test_verify_finds_damage():
    opened(WORDS).verify()
    write("bad.hbd", Path("d.hbd").read_bytes().replace(b"empty", b"emptx"))
    with pytest.raises(hashbound.FormatError, match="checksum"):
        hashbound.open("bad.hbd").verify()


def test_it_pickles_by_its_absolute_path(monkeypatch):
    words = opened({str(n): "x" for n in range(10_000)}, binary=True)
    pickled = pickle.dumps(words)
    assert len(pickled) < 500
    monkeypatch.chdir("/")
    assert pickle.loads(pickled)["7"] == copy.deepcopy(words)["7"] == b"x"


@pytest.mark.parametrize(
    "name", ["dictionary-v1.hbd", "shards-v1", "dictionary-v2.hbd", "shards-v2"]
)
def test_golden_files_open_whole(name):
    golden = hashbound.open(PROJECT / "tests/data" / name, binary=True)
    assert len(golden) == 909
    assert golden == contents(golden.path)
