"""Updates from Python, and objects that outlive their files."""

import os
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest

import hashbound
from tool import write
from typed_data import assert_same, every_type, raises, stored, write_parquet


def counts(path, **keywords):
    return astuple(hashbound.update(path, **keywords))


def rows(path="t.hbt", keys=range(10)):
    table = hashbound.open_table(path)
    table.verify()
    return {key: table[key] for key in keys if key in table}


@pytest.mark.parametrize(
    "delete",
    [
        lambda: ["2", 9],
        lambda: {2, "9"},
        lambda: {2: None, 9: 1.5},
        lambda: (key for key in (b"2", b"9", b"2")),
        lambda: np.array([2, 9]),
        lambda: pd.Series([2, 9]),
        lambda: pa.array(["2", "9"]),
        lambda: pd.DataFrame({"k": [2, 9], "price": [0.5, 1.5]}),
        lambda: write("gone.txt", "2\n9\n"),
    ],
)
def test_a_dictionary_deletes_any_keys(delete):
    hashbound.build("d", {1: "a", 2: "b", 3: "c"})
    assert counts("d", put={3: "x", 4: "y"}, delete=delete()) == (1, 1, 1, 1)
    assert dict(hashbound.open("d")) == {"1": "a", "3": "x", "4": "y"}


def test_a_dictionary_puts_what_a_build_takes():
    hashbound.build("d", {})
    frame = pl.DataFrame({"v": ["1", "2"], "k": ["a", "a"]})
    assert counts("d", put=frame, key="k", value="v", duplicates="last") == (1, 0, 0, 0)
    assert counts("d", put=write("p", "b;3\n"), format="csv", header=False) == (1, 0, 0, 0)
    assert counts("d", put=[], delete=[]) == (0, 0, 0, 0)
    assert counts(Path("d"), put=["c"], output="e", force=True) == (1, 0, 0, 0)
    assert (
        dict(hashbound.open("d")) | {"c": ""}
        == hashbound.open("e")
        == {"a": "2", "b": "3", "c": ""}
    )


@pytest.mark.parametrize("memory", [None, 1])
@pytest.mark.parametrize("columns", [None, ["int32", "float64"]])
def test_a_table_of_every_type_agrees_with_arrow(columns, memory):
    """A table of cells that do not vary leaves out the null bits where it can."""

    def some(count, seed, nulls):
        whole = every_type(count, seed, nulls)
        return whole if columns is None else whole.select(["id", *columns])

    model = some(400, 0, 0)
    stored(model, key="id")
    for seed, nulls in enumerate([0, 0.3, 0, 0.3], 1):
        put = some(450, seed, nulls).slice(0, 40)
        gone = pa.array(sorted(set(range(seed, 1300, 37)) - set(put["id"].to_pylist())))
        old, new = set(model["id"].to_pylist()), set(put["id"].to_pylist())
        deleted = len(old & set(gone.to_pylist()))
        expected = len(new - old), len(new & old), deleted, len(gone) - deleted
        assert counts("t.hbt", put=put, delete=gone, memory=memory) == expected
        stay = pc.invert(pc.is_in(model["id"], pa.array([*new, *gone.to_pylist()])))
        model = pa.concat_tables([model.filter(stay), put])
        table = hashbound.open_table("t.hbt")
        table.verify()
        assert len(table) == len(model)
        assert_same(table.lookup(model["id"]), model.drop_columns("id"))


def test_a_table_is_as_small_as_before_once_its_nulls_are_gone():
    stored({"id": np.arange(5000), "n": np.arange(5000)})
    size = os.path.getsize("t.hbt")
    counts("t.hbt", put={"id": [1], "n": [None]})
    assert os.path.getsize("t.hbt") > size + 4000
    counts("t.hbt", put={"id": [1], "n": [1]})
    assert os.path.getsize("t.hbt") == size


def from_parquet(columns):
    write_parquet("p.parquet", columns)
    return "p.parquet"


@pytest.mark.parametrize(
    "make",
    [
        dict,
        pd.DataFrame,
        lambda x: pd.DataFrame(x).set_index("id"),
        pl.DataFrame,
        pl.LazyFrame,
        lambda x: pa.table(x).to_reader(),
        from_parquet,
    ],
)
def test_a_table_takes_any_frame(make):
    stored({"id": [1, 2, 3], "n": pa.array([10, 20, 30], pa.int8())})
    assert counts("t.hbt", put=make({"n": [5.0, None], "id": [1, 4]})) == (1, 1, 0, 0)
    assert counts("t.hbt", delete=make({"id": [2, 7], "other": ["a", "b"]})) == (0, 0, 1, 1)
    assert rows() == {1: {"n": 5}, 3: {"n": 30}, 4: {"n": None}}


def test_keys_of_several_columns():
    stored({"c": ["FR", "DE", "IT"], "y": [1, 1, 2], "n": [1, 2, 3]}, key=["c", "y"])
    assert counts("t.hbt", delete=[("FR", 1), ("FR", 2)]) == (0, 0, 1, 1)
    assert counts("t.hbt", delete={"year": [1], "land": ["DE"]}, key=["land", "year"]) == (
        0,
        0,
        1,
        0,
    )
    assert counts("t.hbt", delete=[]) == (0, 0, 0, 0)
    with raises(TypeError, "must be a tuple"):
        counts("t.hbt", delete=["IT"])
    assert len(hashbound.open_table("t.hbt")) == 1


def test_new_categories_join_the_old_ones_unless_those_are_ordered():
    stored(pd.DataFrame({"id": [1, 2], "c": pd.Categorical(["b", "a"])}))
    counts("t.hbt", put=pd.DataFrame({"id": [3, 4], "c": pd.Categorical(["z", "b"])}))
    counts("t.hbt", put=write("p.csv", "id,c\n5,y\n6,a\n"))
    assert [row["c"] for row in rows().values()] == ["b", "a", "z", "b", "y", "a"]
    stored(pd.DataFrame({"id": [1], "c": pd.Categorical(["s"], ["s", "l"], ordered=True)}))
    counts("t.hbt", put={"id": [2], "c": ["l"]})
    with raises(ValueError, "ordered categories"):
        counts("t.hbt", put={"id": [3], "c": ["m"]})
    assert rows() == {1: {"c": "s"}, 2: {"c": "l"}}


@pytest.mark.parametrize(
    ("keywords", "kind", "cause"),
    [
        ({}, TypeError, "put= or delete="),
        ({"put": {"id": [1]}}, ValueError, "'n' is no column"),
        ({"put": {"id": [1], "n": [0.5]}}, ValueError, "0.5"),
        ({"put": {"id": [1], "n": [True]}}, TypeError, "holds bool"),
        ({"put": {"id": [1, 1], "n": [1, 2]}}, hashbound.DuplicateKeyError, "duplicates='first'"),
        ({"put": {"id": [1], "n": [2]}, "delete": [1]}, ValueError, "both put and deleted"),
        ({"delete": [None]}, ValueError, "is null"),
        ({"delete": "1"}, FileNotFoundError, "1"),
        ({"delete": [1], "header": False}, TypeError, "for reading files"),
        ({"delete": [1], "value": "n"}, TypeError, "for a dictionary"),
    ],
)
def test_a_refused_update_changes_nothing_and_holds_no_lock(keywords, kind, cause):
    table = stored({"id": [1], "n": [1]})
    with raises(kind, cause) as kept:
        hashbound.update("t.hbt", **keywords)
    assert table.is_current()
    assert counts("t.hbt", delete=[1]) == (0, 0, 1, 0)
    assert kept.value


def test_a_column_that_the_table_lacks_is_mentioned():
    stored({"id": [1], "n": [1]})
    with pytest.warns(UserWarning, match="no place for the columns .'m'") as told:
        counts("t.hbt", put={"id": [1], "n": [2], "m": [3]})
    assert told[0].filename == __file__


def test_threads_lose_no_update():
    hashbound.build("d", {})
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda n: counts("d", put={n: n}), range(24))) == {(1, 0, 0, 0)}
    assert len(hashbound.open("d")) == 24


@pytest.mark.parametrize("access", ["auto", "random", "resident"])
def test_objects_keep_their_answers_until_they_are_reopened(access):
    hashbound.build("d", {"a": "old"})
    stored({"id": [1], "n": [1]})
    words = hashbound.open("d", binary=True, access=access)
    table = hashbound.open_table("t.hbt", threads=1, access=access)
    copies = pickle.loads(pickle.dumps([words, table]))
    os.mkdir("elsewhere")
    os.chdir("elsewhere")
    assert all(each.is_current() for each in [words, table, *copies])
    counts("../d", put={"a": "new"})
    counts("../t.hbt", put={"id": [1], "n": [2]})
    for old_words, old_table in (words, table), copies:
        assert (old_words.is_current(), old_table.is_current()) == (False, False)
        assert (old_words["a"], old_table[1]) == (b"old", {"n": 1})
        old_words.close()
        new_words, new_table = old_words.reopen(), old_table.reopen()
        assert (new_words["a"], new_table[1]) == (b"new", {"n": 2})
        assert (new_words.is_current(), new_table.is_current()) == (True, True)
        assert new_words.__reduce__()[2][2] == new_table.__reduce__()[2][2] == access
    with raises(ValueError, "closed"):
        words.is_current()


def test_an_unknown_access_is_refused():
    with raises(ValueError, "access must be one of"):
        hashbound.open("d", access="fast")


def test_a_dictionary_refuses_values_that_are_unlike_its_own():
    hashbound.build("d", {"a": "1"})
    with pytest.raises(ValueError, match=r"would get no value.*force=True stores empty values"):
        hashbound.update("d", put=("a", "new"))
    frame = pd.DataFrame({"k": ["a"], "name": ["Pan"], "price": ["2"]})
    with pytest.raises(ValueError, match=r'the value "Pan,2".*value='):
        hashbound.update("d", put=frame)
    assert hashbound.open("d") == {"a": "1"}
    hashbound.update("d", put=frame, value="price")
    hashbound.update("d", put=[("b", "x,y")])
    hashbound.update("d", put={"c": ""})
    assert hashbound.open("d") == {"a": "2", "b": "x,y", "c": ""}


def test_a_column_of_only_nan_is_null_in_any_type():
    """pandas reads an empty column as floats."""
    hashbound.build_table("t", {"id": [1], "note": ["x"]})
    hashbound.update("t", put=pd.DataFrame({"id": [1], "note": [float("nan")]}))
    assert hashbound.open_table("t")[1] == {"note": None}
    with pytest.raises(TypeError, match="'note' holds float64, and the table's string"):
        hashbound.update("t", put=pd.DataFrame({"id": [1, 2], "note": [float("nan"), 0.5]}))
