"""get_many, contains_many and tables over lists, NumPy, Arrow and pandas."""

import random

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import hashbound

RECORDS = {str(n): "é" * (n % 40) for n in range(-500, 6000, 3)} | {"": "none", "ż\0b": "z"}
KEYS = [*random.Random(1).choices([str(n) for n in range(-600, 6100)], k=5000), "", "ż\0b", "ż"]
WANTED = [RECORDS.get(key) for key in KEYS]


@pytest.fixture
def table():
    hashbound.build("d.hbd", RECORDS)
    return hashbound.open("d.hbd")


def arrow(kind):
    return lambda keys: pa.array(keys, kind)


FORMS = {
    "list": list,
    "tuple": tuple,
    "bytes": lambda keys: [key.encode() for key in keys],
    "U": np.array,
    "U swapped": lambda keys: np.array(keys, ">U9"),
    "U backwards": lambda keys: np.array(keys[::-1])[::-1],
    "S strided": lambda keys: np.array([key.encode() for key in keys]).repeat(2)[::2],
    "S backwards": lambda keys: np.array([key.encode() for key in keys[::-1]])[::-1],
    "objects": lambda keys: np.array(keys, object),
    "StringDType": lambda keys: np.array(keys, np.dtypes.StringDType()),
    "string": arrow(pa.string()),
    "large_string": arrow(pa.large_string()),
    "string_view": arrow(pa.string_view()),
    "binary": arrow(pa.binary()),
    "sliced": lambda keys: pa.array([None, "x", "y", *keys, None])[3:-1],
    "chunked": lambda keys: pa.chunked_array([keys[:7], [], keys[7:]], pa.string()),
    "encoded": lambda keys: pa.array(keys, pa.string()).dictionary_encode(),
    "Series": lambda keys: pd.Series(keys, dtype="str"),
    "Series of objects": lambda keys: pd.Series(keys, dtype=object),
    "Index": pd.Index,
    "categories": lambda keys: pd.Series(keys, dtype="category"),
}


def as_list(values):
    return (
        values
        if isinstance(values, list)
        else values.to_pylist()
        if hasattr(values, "type")
        else values.tolist()
    )


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_answers_of_a_dict(table, form):
    keys = FORMS[form](KEYS)
    assert as_list(table.get_many(keys)) == WANTED
    assert as_list(table.get_many(keys, "?")) == [RECORDS.get(key, "?") for key in KEYS]
    assert table.contains_many(keys).tolist() == [key in RECORDS for key in KEYS]
    assert as_list(table.get_many(keys[:0])) == table.contains_many(keys[:0]).tolist() == []


@pytest.mark.parametrize(
    "form",
    [
        "list",
        "objects",
        "sliced",
        "chunked",
        "encoded",
        "Series",
        "Series of objects",
        "categories",
    ],
)
def test_a_null_is_absent_although_the_empty_key_is_there(table, form):
    keys = FORMS[form]([None, "1", "", None] * 5)
    assert as_list(table.get_many(keys)) == [None, "é", "none", None] * 5
    assert table.contains_many(keys).tolist() == [False, True, True, False] * 5


def test_answers_come_in_the_kind_of_the_keys(table):
    assert table.get_many(iter(["1", "2"]), default=0) == ["é", 0]
    assert table.get_many(np.array([["1"], ["2"]])).tolist() == [["é"], [None]]
    assert table.contains_many(np.array([["1"], ["2"]])).shape == (2, 1)
    assert table.get_many(np.ma.array(["1", "1"], mask=[0, 1])).tolist() == ["é", None]
    found = table.get_many(pa.array(KEYS))
    found.validate(full=True)
    assert found.type == pa.large_string()
    assert table.get_many(pa.chunked_array([], pa.string())) == pa.chunked_array([], found.type)
    raw = hashbound.open("d.hbd", binary=True).get_many(pa.array(KEYS))
    assert raw == found.cast(pa.large_binary())


def test_integers_in_arrays_stand_for_their_digits():
    numbers = [0, 7, 2**53 + 1, 2**63 - 1, -(2**63)]
    hashbound.build("d.hbd", {str(n): str(n) for n in [*numbers, 2**64 - 1]})
    table = hashbound.open("d.hbd")
    for keys in np.array(numbers), np.array(numbers, ">i8"), pa.array(numbers), pd.Series(numbers):
        assert as_list(table.get_many(keys)) == list(map(str, numbers))
    for kind in "Int64", "int64[pyarrow]", object:
        keys = pd.Series([2**53 + 1, None], dtype=kind)
        assert table.get_many(keys) == [str(2**53 + 1), None]
    keys = pd.Series([2**53 + 1, None], dtype="Int64").astype("category")
    assert table.get_many(keys) == [str(2**53 + 1), None]
    assert table.contains_many(np.array([2**64 - 1, 8], np.uint64)).tolist() == [True, False]


def test_long_batches_with_values_that_grow():
    records = {str(n): "v" * (n // 20_000) ** 2 for n in range(300_000)}
    hashbound.build("d.hbd", records)
    table = hashbound.open("d.hbd")
    assert table.get_many(records) == list(records.values())
    assert table.get_many(pa.array(list(records))).to_pylist() == list(records.values())


@pytest.mark.parametrize("values", [[b"\xff", b"a"], [b"\xc3", b"\xa9"], [b"a", b"\xed\xa0\x80"]])
def test_an_arrow_string_is_never_malformed(values):
    hashbound.build("d.hbd", zip("ab", values, strict=True))
    with pytest.raises(UnicodeDecodeError, match="binary=True"):
        hashbound.open("d.hbd").get_many(pa.array(["a", "b"]))


@pytest.mark.parametrize(
    ("keys", "error", "words"),
    [
        ("abc", TypeError, "not one"),
        (["a", True], TypeError, "bool in row 1"),
        (np.array([1.0]), TypeError, "float64"),
        (np.array([True]), TypeError, "bool"),
        (np.array(["a", 1.5], object), TypeError, "float in row 1"),
        (np.array(["\ud800"]), ValueError, "surrogate"),
        (pa.array([1.5]), TypeError, "double"),
        (pd.Series(pd.to_datetime(["2020-01-01"])), TypeError, "datetime"),
        (pd.DataFrame({"a": ["1"]}), TypeError, "not a table"),
    ],
)
def test_other_keys_are_refused(table, keys, error, words):
    for use in table.get_many, table.contains_many:
        with pytest.raises(error, match=words):
            use(keys)


def test_a_malformed_arrow_array_is_an_error(table):
    offsets = pa.py_buffer(np.array([0, 10**9, 2], np.int32))
    keys = pa.Array.from_buffers(pa.string(), 2, [None, offsets, pa.py_buffer(b"ab")])
    with pytest.raises(ValueError, match="offsets"):
        table.get_many(keys)


@pytest.mark.parametrize("make", [pd.DataFrame, pa.table, pa.record_batch])
def test_a_table_in_memory_builds(make):
    frame = make({"id": [7, 8], "name": ["a,b", None], "raw": [b"x", b"y"]})
    for options, wanted in [
        ({}, {"7": '"a,b",x', "8": ",y"}),
        ({"key": "raw", "value": "name"}, {"x": "a,b", "y": ""}),
    ]:
        hashbound.build("d.hbd", frame, **options)
        assert hashbound.open("d.hbd") == wanted
    with pytest.raises(ValueError, match="'name', the key, has a null in row 1"):
        hashbound.build("d.hbd", frame, key="name")
    with pytest.raises(ValueError, match="'nmae' is no column"):
        hashbound.build("d.hbd", frame, value="nmae")


def test_a_series_is_not_guessed_at():
    with pytest.raises(TypeError, match="reset_index"):
        hashbound.build("d.hbd", pd.Series({"a": "b"}))


def test_tables_are_not_misread():
    frame = pd.DataFrame({"k": list("abcd"), "v": list("wxyz")}).iloc[[0, 1, 3]]
    hashbound.build("d", pa.Table.from_pandas(frame))
    assert hashbound.open("d") == {"a": "w", "b": "x", "d": "z"}
    views = pa.array(["a", None], pa.string_view()).dictionary_encode()
    assert hashbound.open("d").get_many(views).to_pylist() == ["w", None]
    for key in None, "k":
        with pytest.raises(ValueError, match="reset_index"):
            hashbound.build("d", frame.set_index("k"), key=key)
    frame.to_csv("t.csv", index=False)
    for table in frame, "t.csv":
        with pytest.warns(UserWarning, match="both key and value: pass key="):
            hashbound.build("d", table, value="k")
    with open("t.csv") as lines, pytest.raises(TypeError, match="pass its path"):
        hashbound.build("d", lines)
