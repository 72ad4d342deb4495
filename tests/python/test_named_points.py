"""Points whose coordinates have names."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy.spatial.distance import cdist

import hashbound

POINTS = np.random.default_rng(1).normal(size=(50, 3))
FRAME = pd.DataFrame(POINTS, columns=["x", "y", "z"])
QUERIES = FRAME[:6] + 0.1
NEAREST = cdist(QUERIES, POINTS).argsort()[:, :3].tolist()
TURNED = QUERIES[["z", "x", "y"]]
TABLES = {
    "pandas": lambda frame: frame,
    "nullable": lambda frame: frame.astype("Float64"),
    "polars": pl.from_pandas,
    "arrow": pa.Table.from_pandas,
    "batch": pa.RecordBatch.from_pandas,
    "arrow with an index": lambda frame: pa.Table.from_pandas(frame, preserve_index=True),
    "structured": lambda frame: frame.to_records(index=False),
    "series": lambda frame: [row for _, row in frame.iterrows()],
    "dicts": lambda frame: frame.to_dict("records"),
}


@pytest.mark.parametrize("points", TABLES)
def test_queries_are_matched_by_name(points):
    index = pickle.loads(pickle.dumps(hashbound.NeighbourIndex(TABLES[points](FRAME))))
    for table in TABLES.values():
        assert index.nearest_many(table(TURNED), 3).rows.tolist() == NEAREST
        assert [x.rows[0] for x in index.within_many(table(TURNED), 9)] == [x[0] for x in NEAREST]
    assert index.nearest_many(QUERIES.to_numpy(), 3).rows.tolist() == NEAREST


@pytest.mark.parametrize(
    "query",
    [
        TURNED.iloc[0],
        TURNED.rename(columns=str.upper).iloc[0],
        TURNED.iloc[0].to_dict(),
        TURNED.to_records(index=False)[0],
        next(TURNED.itertuples(index=False)),
        pd.Series(QUERIES.to_numpy()[0]),
        pl.Series(QUERIES.to_numpy()[0]),
    ],
)
def test_one_query_is_matched_by_name(query):
    index = hashbound.NeighbourIndex(FRAME)
    assert index.nearest(query, 3).rows.tolist() == NEAREST[0]
    assert index.within(query, 9).rows[:3].tolist() == NEAREST[0]


@pytest.mark.parametrize("column", [pl.Series, pa.array])
def test_a_column_of_structs_is_matched_by_name(column):
    queries = column(TURNED.to_dict("records"))
    assert hashbound.NeighbourIndex(FRAME).nearest_many(queries, 3).rows.tolist() == NEAREST


def test_numbers_are_names_too():
    index = hashbound.NeighbourIndex(pd.DataFrame(POINTS))
    assert index.nearest_many(TURNED.set_axis([2, 0, 1], axis=1), 3).rows.tolist() == NEAREST
    assert index.nearest_many(QUERIES, 3).rows.tolist() == NEAREST


def test_other_names_get_a_warning():
    index = hashbound.NeighbourIndex(FRAME)
    with pytest.warns(UserWarning, match="matched by place") as caught:
        assert index.nearest_many(QUERIES.add_prefix("q"), 3).rows.tolist() == NEAREST
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="left out of query.*'note'"):
        assert index.nearest(TURNED.assign(note="a").iloc[0], 3).rows.tolist() == NEAREST[0]
    with pytest.raises(ValueError, match="2 dimensions where 3"):
        index.nearest_many(QUERIES[["x", "y"]], 3)


@pytest.mark.parametrize(
    "use",
    [
        hashbound.NeighbourIndex,
        lambda points: hashbound.close_pairs(points, 1),
        lambda points: hashbound.RandomProjection(2).fit(points),
    ],
)
def test_ids_get_a_warning(use):
    for name in "id", "Unnamed: 0", "label":
        with pytest.warns(UserWarning, match=f"ids or labels: '{name}'"):
            use(FRAME.assign(**{name: range(50)}))
    use(FRAME.assign(index=1.5, humid=3))


def test_a_column_that_is_no_number_is_named():
    with pytest.raises(TypeError, match="'word' has"):
        hashbound.NeighbourIndex(FRAME.assign(word="a"))


def test_an_index_pickled_without_names_loads():
    index = hashbound.NeighbourIndex.__new__(hashbound.NeighbourIndex)
    index.__setstate__((POINTS, 0, 0.01, [1, 0, 0, 0], 0))
    assert index.nearest_many(QUERIES, 3).rows.tolist() == NEAREST


@pytest.mark.filterwarnings("ignore:X .* feature names")
@pytest.mark.parametrize("kind", TABLES)
def test_the_transformer_matches_names_or_refuses_as_scikit_learn_does(kind):
    projection = hashbound.RandomProjection(2, random_state=1).fit(TABLES[kind](FRAME))
    wanted = hashbound.RandomProjection(2, random_state=1).fit(POINTS).transform(QUERIES.to_numpy())
    assert (projection.transform(TABLES[kind](QUERIES)) == wanted).all()
    assert (projection.transform(TURNED.to_records(index=False)) == wanted).all()
    if hasattr(projection, "feature_names_in_"):
        with pytest.raises(ValueError, match="same order"):
            projection.transform(TURNED)
    else:
        assert (projection.transform(TURNED) == wanted).all()


def test_the_transformer_matches_names_without_scikit_learn():
    script = """if True:
        import pandas, sklearn.utils.validation, hashbound
        del sklearn.utils.validation.validate_data
        frame = pandas.DataFrame({"a": [1, 2], "b": [5, 9]})
        projection = hashbound.RandomProjection(1).fit(frame)
        assert (projection.transform(frame[["b", "a"]]) == projection.transform(frame)).all()"""
    subprocess.run([sys.executable, "-c", script], check=True)
