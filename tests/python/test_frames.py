"""Tables of pandas, Arrow, Polars and others, and the pandas index inside Arrow."""

import re

import dask.dataframe as dd
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset
import pyarrow.parquet as pq
import pytest

import hashbound
from tool import write

COLUMNS = {"id": [1, 5, 3], "v": ["a", "b", "c"]}
WANTED = {"1": "a", "5": "b", "3": "c"}


def built(items, **options):
    hashbound.build("d.hbd", items, **options)
    return dict(hashbound.open("d.hbd").items())


def through_parquet(frame):
    frame.to_parquet("t.parquet")
    return pq.read_table("t.parquet")


def indexed(ids):
    return pd.DataFrame({"id": ids, "v": ["a", "b", "c"]}).set_index("id")


TO_ARROW = [through_parquet, pa.table, pa.RecordBatch.from_pandas]


@pytest.mark.parametrize("to_arrow", TO_ARROW)
@pytest.mark.parametrize("ids", [["x", "y", "z"], [1, 5, 3], range(1, 4), range(3)])
def test_an_index_inside_arrow_is_not_taken_for_the_value(to_arrow, ids):
    table = to_arrow(indexed(ids))
    with pytest.raises(ValueError, match=re.escape("to_pandas().reset_index()")):
        built(table)
    wanted = dict(zip(map(str, ids), "abc", strict=True))
    assert built(table.to_pandas().reset_index()) == wanted
    if "id" in table.column_names:
        assert built(table, key="id") == built(table.select(["id", "v"])) == wanted
        assert built(table.select(["v"])) == dict.fromkeys("abc", "")
    else:
        with pytest.raises(ValueError, match="reset_index"):
            built(table, key="id")


@pytest.mark.parametrize("to_arrow", TO_ARROW)
def test_an_index_inside_arrow_is_compared_or_refused(to_arrow):
    stored = to_arrow(indexed([1, 5, 3]))
    assert hashbound.same(stored, pd.DataFrame(COLUMNS))
    assert not hashbound.same(stored, to_arrow(indexed([7, 5, 4])))
    frame = pd.DataFrame(COLUMNS)
    for labelled in [
        indexed(range(1, 4)),
        frame.set_index(pd.Index([7, 9, 8], name="id")),
        frame.set_index([[7, 9, 8], [1, 1, 2]]),
    ]:
        for table in labelled, to_arrow(labelled):
            with pytest.raises(ValueError, match="reset_index"):
                hashbound.same(table, table)
    sliced = to_arrow(indexed(range(1, 4)))[:2]
    with pytest.raises(ValueError, match="lost its pandas index 'id'.*replace_schema_metadata"):
        hashbound.digest(sliced, seed=1)
    assert hashbound.same(sliced.replace_schema_metadata(), pa.table({"v": ["b", "a"]}))


def test_an_index_of_text_without_a_name_is_no_value_either():
    table = through_parquet(pd.DataFrame({"v": [1]}, ["x"]))
    with pytest.raises(ValueError, match="key='__index_level_0__'"):
        built(table)
    assert built(table, key="__index_level_0__") == {"x": "1"}


@pytest.mark.parametrize("read", [pq.read_table, pd.read_parquet, pl.read_parquet])
def test_stored_row_numbers_are_no_data(read):
    frame = pd.DataFrame(COLUMNS)
    dd.from_pandas(frame, npartitions=2).to_parquet("dask")
    frame.iloc[[0, 2, 1]].to_parquet("shuffled.parquet")
    frame.set_axis(range(5, 8)).to_parquet("shifted.parquet")
    for path in "dask", "shuffled.parquet", "shifted.parquet":
        assert built(read(path)) == WANTED
        assert hashbound.same(read(path), frame)


class Streamed:
    """A frame of a library that hashbound does not know."""

    columns = tuple(COLUMNS)

    def __arrow_c_stream__(self, requested_schema=None):
        return pa.table(COLUMNS).__arrow_c_stream__(requested_schema)


@pytest.mark.parametrize(
    "make", [lambda: pl.DataFrame(COLUMNS), lambda: pa.table(COLUMNS).to_reader(), Streamed]
)
def test_other_frames_are_read(make):
    assert built(make()) == WANTED
    assert built(make(), key="v") == {value: key for key, value in WANTED.items()}
    assert hashbound.same(make(), write("t.csv", "v,id\nc,3\na,1\nb,5\n"))
    for use in hashbound.open("d.hbd").get_many, hashbound.PerfectHash:
        with pytest.raises(TypeError, match="not a table"):
            use(make())


@pytest.mark.parametrize(
    "frame", [pl.LazyFrame(COLUMNS), pyarrow.dataset.dataset(pa.table(COLUMNS))]
)
def test_the_advice_for_a_lazy_frame_works(frame):
    with pytest.raises(TypeError, match="pass its") as caught:
        built(frame)
    method = re.search(r"pass its \.(\w+)\(\)", str(caught.value))[1]
    assert built(getattr(frame, method)()) == WANTED
    for given in frame, getattr(frame, method)():
        assert hashbound.digest(given, seed=1) == hashbound.digest(pd.DataFrame(COLUMNS), seed=1)


def test_an_unknown_frame_is_not_read_as_its_column_names():
    class Sheet(list):
        columns = tuple(COLUMNS)

    with pytest.raises(TypeError, match="Sheet to an Arrow table, or to a pandas DataFrame"):
        built(Sheet(COLUMNS))
