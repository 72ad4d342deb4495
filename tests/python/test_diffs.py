"""`hashbound.diff`, and typed tables in `same` and `digest`."""

import datetime
import gc
import json
import random
import uuid
from decimal import Decimal
from pathlib import Path

import dask.dataframe as dd
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset
import pyarrow.parquet as pq
import pytest

import hashbound
import hashbound.dask
from diff_oracle import brute_force_diff, random_tables, summary_of
from tool import run, write

NOON = datetime.datetime(2024, 2, 29, 12, 0, 0, 250000)
# For each column, a value, another, and the text of the first in a digest.
VALUES = {
    "count": (2**53 + 1, 2**53, "9007199254740993"),
    "price": (1e6, 0.1, "1000000"),
    "paid": (True, False, "true"),
    "sum": (Decimal("5.10"), Decimal("5.11"), "5.1"),
    "day": (datetime.date(2024, 2, 29), datetime.date(1, 1, 1), "2024-02-29"),
    "seen": (NOON, NOON.replace(hour=0, microsecond=0), "2024-02-29T12:00:00.25"),
    "sent": (
        *(NOON.replace(day=x, tzinfo=datetime.UTC) for x in (1, 2)),
        "2024-02-01T12:00:00.25Z",
    ),
    "name": ("007", "7", "007"),
    "raw": (b"a", b"\xff", "a"),
}


def typed_table(which):
    """The row with the id 2 has one of the two values in each column."""
    cells = {name: [values[0], values[which], None] for name, values in VALUES.items()}
    return pa.table({"id": [1, 2, 3]} | cells)


def as_parquet(table, name):
    pq.write_table(table, f"{name}.parquet", row_group_size=2)
    return f"{name}.parquet"


def as_folder(table, name):
    pq.write_to_dataset(table, name, partition_cols=["id"])
    return name


LIBRARIES = {
    "arrow": lambda table, _: table,
    "stream": lambda table, _: table.to_reader(max_chunksize=2),
    "pandas": lambda table, _: table.to_pandas(integer_object_nulls=True),
    "pandas of arrow": lambda table, _: table.to_pandas(types_mapper=pd.ArrowDtype),
    "polars": lambda table, _: pl.from_arrow(table),
    "lazy": lambda table, _: pl.from_arrow(table).lazy(),
    "dataset": lambda table, _: pyarrow.dataset.dataset(table),
    "duckdb": lambda table, _: duckdb.connect().from_arrow(table),
    "parquet": as_parquet,
    "folder": as_folder,
}


@pytest.mark.parametrize("first", LIBRARIES)
@pytest.mark.parametrize("second", ["arrow", "pandas", "parquet"])
def test_typed_cells_come_back_as_their_values(first, second):
    old = LIBRARIES[first](typed_table(0), "old")
    found = hashbound.diff(old, LIBRARIES[second](typed_table(1).take([2, 1, 0]), "new"), key="id")
    cells = {name: list(values[:2]) for name, values in VALUES.items()}
    assert list(found) == [{"change": "changed", "key": {"id": 2}, "cells": cells}]
    assert found.changed_cells == dict.fromkeys(VALUES, 1)


@pytest.mark.parametrize("library", LIBRARIES)
def test_a_digest_takes_a_typed_cell_as_the_text_of_its_value(library):
    texts = ",".join(values[2] for values in VALUES.values())
    write("t.csv", f"id,{','.join(VALUES)}\n1,{texts}\n2,{texts}\n3{',' * len(VALUES)}\n")
    given = LIBRARIES[library](typed_table(0), "t")
    assert hashbound.digest(given, seed=1) == hashbound.digest("t.csv", seed=1)


@pytest.mark.parametrize(
    ("values", "text"),
    [
        (np.array([-0.0]), "0"),
        (np.array([0.1], np.float32), "0.10000000149011612"),
        (np.array([0.5], np.float16), "0.5"),
        (np.array([1e-7]), "0.0000001"),
        (np.array([5e-324]), "0." + "0" * 323 + "5"),
        (np.array([2.0**70]), str(2**70)),
        (np.array([-np.inf]), "-inf"),
        (pa.array([Decimal("100.00")]), "100"),
        (pa.array([Decimal("0.000")]), "0"),
        (np.array(["2024-01-10"], "M8[ns]"), "2024-01-10"),
        (np.array(["2024-01-10T10:00:00"], "M8[ms]"), "2024-01-10T10:00:00"),
        (pa.array([0], pa.timestamp("s", "Asia/Tokyo")), "1970-01-01T00:00:00Z"),
        (pa.array([0.5]).dictionary_encode(), "0.5"),
        (pa.array([[1.0, np.nan]], pa.list_(pa.float64(), 2)), '"[1,null]"'),
        (pa.array([[1e-7, None, 2.0**70]]), f'"[0.0000001,null,{2**70}]"'),
        (pa.array([{"b": ['"é'], "a": b"\xff"}]), r'''"{""a"":xff,""b"":[""\""é""]}"'''),
        (pa.array([3_723_000_000_001], pa.time64("ns")), "01:02:03.000000001"),
        (pa.array([-1_500_000_001], pa.duration("ns")), "-1.500000001s"),
    ],
)
def test_the_texts_on_which_stored_digests_depend(values, text):
    wanted = hashbound.digest(write("t.csv", f"k,v\na,{text}\n"), seed=1)
    assert hashbound.digest(pa.table({"k": ["a"], "v": values}), seed=1) == wanted


def test_dask_digests_typed_columns_alike():
    frame = pd.DataFrame({"x": [0.5, np.nan, 2], "t": pd.date_range("2024", periods=3), "b": True})
    parts = dd.from_pandas(frame, 2)
    assert hashbound.dask.digest(parts, seed=1) == hashbound.digest(frame, seed=1)


@pytest.mark.parametrize("library", LIBRARIES)
def test_times_of_day_durations_lists_and_structs_are_compared_by_their_texts(library):
    def table(last):
        return pa.table(
            {
                "id": [1, 2],
                "at": [None, datetime.time(1, 2, last, 500)],
                "took": [None, datetime.timedelta(-1, last)],
                "list": [[None, 7], [last]],
                "vector": pa.array([[0.1, 0.2], [last]], pa.list_(pa.float32())),
                "struct": [None, {"n": last, "tags": ["a,b"], "on": NOON.date()}],
            }
        )

    assert hashbound.same(LIBRARIES[library](table(3), "a"), table(3))
    (change,) = hashbound.diff(LIBRARIES[library](table(3), "b"), table(4), key="id")
    assert change["cells"] == {
        "at": ["01:02:03.0005", "01:02:04.0005"],
        "took": ["-86397s", "-86396s"],
        "list": ["[3]", "[4]"],
        "vector": ["[3]", "[4]"],
        "struct": [f'{{"n":{n},"on":2024-02-29,"tags":["a,b"]}}' for n in (3, 4)],
    }


def test_nested_times_are_not_rounded_to_microseconds():
    kind = pa.list_(pa.time64("ns"))
    old, new = (pa.table({"id": [1], "v": pa.array([[nanos]], kind)}) for nanos in (1, 2))
    for compare in hashbound.same, lambda *sides: hashbound.diff(*sides, key="id"):
        with pytest.raises(TypeError, match="'v' has times of day in nanoseconds"):
            compare(old, new)


def test_two_results_of_one_connection_and_uuids_that_come_as_text():
    database, one = duckdb.connect(), uuid.UUID(int=1)
    old, new = (database.sql(f"select '{one}'::uuid id, {n} v") for n in (1, 2))
    assert hashbound.diff(old, new, key="id").changed == 1
    old.write_parquet("old.parquet")
    assert [each["key"] for each in hashbound.diff(new, "old.parquet", key="id")] == [{"id": one}]
    assert not hashbound.diff({"t": [NOON]}, {"t": [f"{NOON}"]})
    assert hashbound.diff({"n": [7]}, {"n": ["007"]})


def test_a_file_may_round_a_float_only_to_its_shortest_form():
    frame = {"id": [1], "narrow": np.array([123456789], np.float32), "wide": [2.0**53]}
    write("t.csv", f"id,narrow,wide\n1,123456790,{2**53 + 1}\n")
    assert hashbound.diff(frame, "t.csv", key="id").changed_cells == {"narrow": 0, "wide": 1}
    assert hashbound.same(np.full((1, 1), 0.1, np.float32), np.float32([[0.1]]).astype(float))


def test_what_might_be_misunderstood_is_told():
    names = [as_parquet(typed_table(0), "t")]
    with pytest.warns(UserWarning, match="names themselves were taken as the rows"):
        assert hashbound.digest(names, seed=1) == hashbound.digest(iter(names), seed=1)
    with pytest.raises(TypeError, match=r"pass a list of pathlib\.Path"):
        hashbound.diff(names, names)
    with pytest.raises(FileNotFoundError):
        hashbound.diff("absent.parquet", names[0], key="id")
    with pytest.warns(UserWarning, match="one table has 0 and the other 1"):
        assert hashbound.same(*(pa.table({"id": [1, 2], "v": ["a", x]}) for x in (None, "")))
    frame = pd.DataFrame({"id": [1], "v": [2]})
    with pytest.warns(UserWarning, match='"id" only t.csv has numbers with leading zeros'):
        assert not hashbound.diff(frame, write("t.csv", "id,v\n001,2\n"), key="id")
    frame.to_csv("t.csv")
    unnamed = hashbound.diff(frame, "t.csv", key="id").added_columns
    assert not hashbound.diff(frame, "t.csv", key="id", ignore=unnamed)


@pytest.mark.filterwarnings("ignore:the keys? .* repeated", "ignore:.*leading zeros")
@pytest.mark.parametrize("seed", range(60))
def test_random_frames_agree_with_brute_force(seed):
    draw, columns = random.Random(seed), ["id", "u", "v"]
    tolerance = draw.choice([None, 0, 0.25])
    sides = random_tables(draw, columns)
    old, new = ({name: [row[name] for row in rows] for name in columns} for rows in sides)
    found = hashbound.diff(pd.DataFrame(old), new, key="id", tolerance=tolerance, seed=seed)
    wanted, repeated = brute_force_diff(*sides, ["id"], columns[1:], tolerance)
    assert sorted(summary_of(each, columns[1:], tolerance) for each in found) == wanted
    assert (len(found), bool(found), found.repeated_keys) == (
        len(wanted),
        bool(wanted),
        len(repeated),
    )


def test_files_give_what_the_tool_prints():
    write("a.jsonl", '{"id":1,"v":7}\n{"id":2}\n{"id":2}\n')
    write("b.jsonl", '{"id":1,"v":"7"}\n{"id":3,"v":null}\n')
    printed = run("diff", "a.jsonl", "b.jsonl", "--key=id", "--json").stdout.splitlines()
    with pytest.warns(UserWarning, match='id="2" is repeated.* further key= column'):
        found = hashbound.diff("a.jsonl", Path("b.jsonl"), key="id")
    assert list(found) == list(found) == [json.loads(line) for line in printed]
    assert repr(found).startswith("Diff(added=1, removed=2, changed=1, changed_cells={'v': 1},")


@pytest.mark.parametrize("library", ["pandas", "polars", "duckdb"])
def test_a_frame_equals_the_csv_that_its_library_writes(library):
    frame = LIBRARIES[library](typed_table(1).drop_columns("raw"), "")
    {
        "pandas": lambda: frame.to_csv("t.csv", index=False),
        "polars": lambda: frame.write_csv("t.csv"),
        "duckdb": lambda: frame.write_csv("t.csv"),
    }[library]()
    assert not hashbound.diff(frame, "t.csv", key=["id", "seen"])
    write("t.csv", Path("t.csv").read_text().replace("0.1,", "0.20,").replace("\n3,", "\nx,"))
    changed, removed, added = hashbound.diff("t.csv", frame, key="id")
    assert changed == {"change": "changed", "key": {"id": 2}, "cells": {"price": ["0.20", 0.1]}}
    assert (removed["key"], added["key"]) == ({"id": 3}, {"id": "x"})


def test_only_values_count_and_a_null_is_no_empty_string():
    old = pd.DataFrame({"id": [1, 2], "n": [10**6, 7], "c": pd.Categorical(["a", None])})
    new = pl.DataFrame({"id": [2.0, 1.0], "n": [float("nan"), 1e6], "c": ["", "a"]})
    cells = {"n": [7, None], "c": [None, ""]}
    assert [each["cells"] for each in hashbound.diff(old, new, key="id")] == [cells]
    one = uuid.UUID(int=1)
    (change,) = hashbound.diff(
        {"id": [one], "v": [1.0]}, {"id": [one], "v": [1.11]}, key="id", tolerance=0.1
    )
    assert change["key"] == {"id": one}
    assert not hashbound.diff(
        {"id": [1], "v": [1.0]}, {"id": [1], "v": [1.1]}, key="id", tolerance=0.1
    )


def test_an_index_a_grid_a_list_and_parts_of_a_table():
    frame = pd.DataFrame({"id": [1, 2], "v": ["a", "b"]})
    assert not hashbound.diff(frame.set_index("id"), frame, key="id")
    with pytest.raises(ValueError, match="reset_index"):
        hashbound.diff(frame.set_axis(["x", "y"]), frame, key="id")
    (change,) = hashbound.diff(np.array([[1, 2], [3, 4]]), np.array([[3, 5], [1, 2]]), key=0)
    assert change == {"change": "changed", "key": {"0": 3}, "cells": {"1": [4, 5]}}
    assert [x["key"] for x in hashbound.diff(["a", ""], write("t.txt", "a\n"))] == [{"line": ""}]
    parts = [Path(write("1.csv", "id,v\n1,a\n")), Path(write("2.csv", "V,id\nb,2\n"))]
    assert not hashbound.diff(parts, frame, key="id")
    objects = Path(write("1.jsonl", '{"id":1,"v":"a"}\n'))
    assert hashbound.diff([objects, parts[1]], objects, key="id").removed == 1
    write("2.csv", "id,w\n2,b\n")
    with pytest.raises(hashbound.FormatError, match="give each part the header"):
        hashbound.diff(parts, frame, key="id")


def test_mixed_objects_are_text_and_an_ignored_column_may_have_any_type():
    old = pd.DataFrame({"id": [1, 2, 3], "v": [1.5, "a", NOON], "w": [{}, [], {1}]})
    new = old.assign(v=["1.5", "a", None])
    with pytest.raises(TypeError, match="the column 'w' holds set objects"):
        hashbound.diff(old, new, key="id")
    (change,) = hashbound.diff(old, new, key="id", ignore="w")
    assert change["cells"] == {"v": ["2024-02-29T12:00:00.25", None]}
    assert len(hashbound.same(old[["id", "v"]], new[["id", "v"]]).differences) == 2


def test_only_the_columns_that_are_meant_are_ignored():
    old, new = (pd.DataFrame([["k", n, n, n]], columns=["id", 2, 1, "x"]) for n in (5, 6))
    for ignore in {2, "x"}, iter([2, "x"]):
        assert hashbound.diff(old, new, key="id", ignore=ignore).changed_cells == {"1": 1}
    by_place = hashbound.diff(old, new, key=0, ignore=2, header=False)
    assert by_place.changed_cells == {"1": 1, "3": 1}


def test_frames_that_spill_and_changes_that_outlive_their_diff():
    old = pd.DataFrame({"id": np.arange(100_000), "v": "x" * 30})
    changes = iter(hashbound.diff(old, old[::-1].assign(v="y"), key="id", memory="16M"))
    gc.collect()
    assert [each["key"]["id"] for each in changes] == list(range(100_000))


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({}, ValueError, "the (old|new) table: key= must say which columns"),
        ({"key": "sku"}, ValueError, 'key= "sku" is no column'),
        ({"key": "id", "ignore": ["w"]}, ValueError, 'ignore= "w" is no column'),
        ({"key": "id", "tolerance": -1}, ValueError, "the tolerance must be a number from 0 up"),
        ({"key": "id", "tolerance": np.nan}, ValueError, "the tolerance must be"),
        ({"key": "id", "tolerance": True}, TypeError, "tolerance must be a number"),
        ({"key": "id", "delimiter": ";"}, TypeError, "for reading files"),
    ],
)
def test_refusals(keywords, error, message):
    with pytest.raises(error, match=message):
        hashbound.diff({"id": [1], "v": [2]}, {"id": [1], "v": [2]}, **keywords)


@pytest.mark.parametrize("library", LIBRARIES)
def test_same_lists_the_rows_of_two_frames(library):
    old = pa.table({"id": [1, 2, 2], "price": [0.5, 1.5, 1.5]})
    new = pd.DataFrame({"price": [2.0, 0.5], "id": [2, 1]})
    found = hashbound.same(new, LIBRARIES[library](old, "old"))
    assert not found
    assert found.differences == (
        hashbound.Difference(0, 0, 1, "2,2"),
        hashbound.Difference(1, 1, 2, "1.5,2"),
    )
    assert hashbound.same(old, LIBRARIES[library](old, "again"))


def test_same_of_a_frame_and_a_file_says_why_they_may_differ():
    frame = pd.DataFrame({"id": [1], "price": [2.0]})
    with pytest.warns(UserWarning, match="float64 .* hashbound.diff reads"):
        found = hashbound.same(frame, write("t.csv", "id,price\n1,2.0\n"))
    assert [(x.line, x.text) for x in found.differences] == [(0, "1,2"), (2, "1,2.0")]
    assert hashbound.same(frame, frame.assign(more=1)).other_columns
    assert not hashbound.same(frame, frame * 2, show=0).differences
