"""PairwiseHash, against the values that Coq computed and the reader in examples/."""

import copy
import pickle
import random

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import hashbound
import read_dictionary
from hashbound import PairwiseHash
from tool import PROJECT


def test_it_gives_the_values_of_the_proved_function():
    compared = 0
    for kind, *numbers in map(str.split, (PROJECT / "proofs/values.txt").read_text().splitlines()):
        numbers = list(map(int, numbers))
        if kind == "seed":
            function = PairwiseHash(seed=sum(word << 64 * at for at, word in enumerate(numbers)))
        elif kind in ("integer", "ones"):
            assert function(numbers[0] if kind == "integer" else b"\xff" * numbers[0]) == numbers[1]
            compared += 1
    assert compared > 50


def test_it_is_the_hash_of_files_with_one_more_step():
    draw = random.Random(1)
    of_files = read_dictionary.PairwiseHash((7).to_bytes(32, "little"), 25)
    keys = [draw.randbytes(size) for size in (*range(300), 4096, 4100, 9000)]
    assert PairwiseHash(seed=7).hash_many(keys).tolist() == [
        t ^ t >> 22 for t in map(of_files, keys)
    ]


@pytest.mark.parametrize("column", [list, iter, np.array, pd.Series, pa.array])
@pytest.mark.parametrize("keys", [["", "a", "zażółć", "x" * 300], [0, 7, -1, 2**62]])
def test_a_batch_agrees_with_single_keys(column, keys):
    function = PairwiseHash()
    values = function.hash_many(column(keys))
    assert values.dtype == np.uint64
    assert values.tolist() == [function(key) for key in keys]


def test_what_counts_as_one_key():
    function = PairwiseHash()
    assert function("ż") == function("ż".encode()) == function(bytearray("ż".encode()))
    assert function(-1) == function(2**64 - 1) == function(np.int8(-1))
    assert len({function(7), function("7"), function((7).to_bytes(8, "little"))}) == 3
    assert function.hash_many([]).tolist() == []


def test_what_is_no_key_is_refused():
    function = PairwiseHash()
    for bad, error in (
        (1.5, TypeError),
        (None, ValueError),
        (2**64, ValueError),
        ((1, 2), TypeError),
    ):
        with pytest.raises(error):
            function(bad)
    for bad, error in (
        ("abc", TypeError),
        (memoryview(b"abc"), TypeError),
        ([7, "7"], TypeError),
        (["a", None], ValueError),
    ):
        with pytest.raises(error):
            function.hash_many(bad)
    with pytest.raises(TypeError, match="needs a PairwiseHash"):
        PairwiseHash.Stream(7)


@pytest.mark.parametrize("time", [np.datetime64(1, "D"), np.timedelta64(1, "s")])
def test_a_time_is_not_taken_for_its_bytes(time):
    for take in (
        PairwiseHash.Stream(PairwiseHash()).update,
        hashbound.RollingHash(),
        hashbound.HashedText,
        hashbound.MultisetFingerprint().add,
        lambda pattern: hashbound.find_all(b"text", pattern),
    ):
        with pytest.raises(TypeError, match=type(time).__name__):
            take(time)


def test_a_stream_outlives_its_function_and_takes_any_pieces():
    text = random.Random(2).randbytes(10_000)
    stream = PairwiseHash.Stream(PairwiseHash(seed=3))
    for piece in text[:1], memoryview(text)[1:5000], np.frombuffer(text, np.uint8)[5000:], "ż":
        stream.update(piece)
    assert stream.value() == PairwiseHash(seed=3)(text + "ż".encode())


def test_a_copy_is_the_same_function():
    function = PairwiseHash()
    for other in (
        pickle.loads(pickle.dumps(function)),
        copy.deepcopy(function),
        PairwiseHash(seed=function.seed),
    ):
        assert other("key") == function("key")
    assert PairwiseHash()("key") != function("key")


def test_a_copy_keeps_added_attributes():
    function = PairwiseHash()
    function.shards = 10
    assert pickle.loads(pickle.dumps(function)).shards == copy.deepcopy(function).shards == 10


@pytest.mark.parametrize("fork", [copy.copy, copy.deepcopy])
def test_a_copy_of_a_stream_goes_its_own_way(fork):
    function = PairwiseHash()
    stream = PairwiseHash.Stream(function)
    stream.update("by")
    twin = fork(stream)
    twin.update("tes")
    assert (stream.value(), twin.value()) == (function("by"), function("bytes"))


@pytest.mark.parametrize("modulo", [1, 256, np.int64(1000), np.int8(7), 2**63 - 1])
def test_remainders_are_exact_for_any_type_of_integer(modulo):
    function = PairwiseHash()
    remainders = function.hash_many(range(100), modulo=modulo)
    assert remainders.dtype == np.int64
    assert remainders.tolist() == [function(key) % int(modulo) for key in range(100)]


@pytest.mark.parametrize(
    ("modulo", "error"), [(0, ValueError), (2**63, ValueError), (2.0, TypeError)]
)
def test_a_bad_modulo_is_refused(modulo, error):
    with pytest.raises(error, match="modulo"):
        PairwiseHash().hash_many([1], modulo=modulo)
