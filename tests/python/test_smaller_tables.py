"""compress and drop_keys."""

import json
import os
import pickle
import random

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import hashbound
import hashbound.dask
from typed_data import every_type


def documents(keys, seed=1):
    draw = random.Random(seed)
    states = ["open", "closed", "waiting for an answer"]
    return pd.DataFrame(
        {
            "id": keys,
            "document": [
                json.dumps({"ticket": key, "history": draw.choices(states, k=draw.randrange(20))})
                for key in keys
            ],
            "state": draw.choices(states, k=len(keys)),
        }
    )


def size_of(path):
    return (
        sum(x.stat().st_size for x in os.scandir(path))
        if os.path.isdir(path)
        else os.path.getsize(path)
    )


@pytest.mark.parametrize("keywords", [{}, {"drop_keys": True, "delta": 1e-12}])
def test_every_type_comes_back_as_from_a_plain_table(keywords):
    some = every_type(40, seed=1)
    rows = some.take(np.arange(2000) % 40)
    rows = rows.set_column(rows.column_names.index("id"), "id", pa.array(np.arange(2000)))
    hashbound.build_table("plain", rows, key="id")
    hashbound.build_table("small", rows, key="id", compress=True, **keywords)
    plain, small = hashbound.open_table("plain"), hashbound.open_table("small")
    small.verify()
    assert size_of("small") < size_of("plain") / 3
    keys = pa.array([5, None, 1999, 2000, -1, 5, *range(100)])
    # As text, since a NaN equals nothing.
    assert str(small.lookup(keys).to_pydict()) == str(plain.lookup(keys).to_pydict())
    assert [str(small.get(n)) for n in range(-1, 45)] == [str(plain.get(n)) for n in range(-1, 45)]


def test_a_file_of_text_is_compressed_too():
    documents(range(2000)).to_csv("rows.csv", index=False)
    hashbound.build_table("t", "rows.csv", compress=True)
    assert size_of("t") < size_of("rows.csv") / 3
    assert hashbound.open_table("t")["77"] == documents(range(2000)).iloc[77, 1:].to_dict()


def test_each_shard_has_codings_of_its_own_and_keeps_them_in_an_update():
    rows = documents(range(4000))
    with dask.config.set(scheduler="sync"):
        frame = dd.from_pandas(rows, 3)
        hashbound.dask.build_table(frame, "plain", "id", shards=8)
        hashbound.dask.build_table(frame, "small", "id", shards=8, compress=True)
    assert size_of("small") < size_of("plain") / 2
    before = set(os.listdir("small"))
    put = documents([7, 5000], seed=2).assign(state="new")
    assert hashbound.update("small", put=put, delete=[8]) == hashbound.UpdateCounts(1, 1, 1, 0)
    assert 1 <= len(set(os.listdir("small")) - before) <= 3
    expected = pd.concat([rows.drop([7, 8]), put], ignore_index=True)
    table = pickle.loads(pickle.dumps(hashbound.open_table("small")))
    table.verify()
    assert table.join(expected[["id"]]).to_dict("list") == expected.to_dict("list")
    assert 8 not in table


def test_a_folder_may_mix_plain_and_compressed_shards():
    rows = pd.DataFrame({"id": range(200), "n": 7})
    with dask.config.set(scheduler="sync"):
        hashbound.dask.build_table(
            dd.from_pandas(rows, 2), "t", "id", shards=16, compress=True, seed=1
        )
    names = [x.path for x in os.scandir("t") if x.name.startswith("shard")]
    assert {np.fromfile(name, np.uint32, 7)[6] for name in names} == {1, 5}
    hashbound.update("t", put=pd.DataFrame({"id": range(100, 300), "n": 8}))
    found = hashbound.open_table("t").lookup(np.arange(301))["n"]
    assert found.tolist() == [7] * 100 + [8] * 200 + [None]


@pytest.mark.parametrize("shards", [0, 4])
def test_a_block_list_errs_as_seldom_as_it_says(shards):
    urls = pd.DataFrame({"url": [f"https://example.org/{n}" for n in range(60_000)]})
    keywords = {"drop_keys": True, "delta": 0.01, "seed": 1}
    if shards:
        with dask.config.set(scheduler="sync"):
            frame = dd.from_pandas(urls[:20_000], 2)
            hashbound.dask.build_table(frame, "t", "url", shards=shards, **keywords)
    else:
        hashbound.build_table("t", urls[:20_000], **keywords)
    table = hashbound.open_table("t")
    assert (len(table), table.error_bound) == (20_000, 2**-7)
    assert repr(table).endswith(", 20000 keys as fingerprints, error_bound=0.0078125>")
    present = table.contains_many(urls["url"])
    assert present[:20_000].all()
    assert 230 < present[20_000:].sum() < 400
    assert [url in table for url in urls["url"][19_000:23_000]] == present[19_000:23_000].tolist()
    assert not table.contains_many([None] * 1000).any()


def test_a_table_with_its_keys_has_no_error():
    hashbound.build_table("t", {"k": [1]}, compress=True)
    table = hashbound.open_table("t")
    assert table.error_bound == 0
    assert repr(table).endswith(", 1 keys>")


def test_what_needs_the_keys_refuses():
    hashbound.build_table("t", {"k": ["a", "b"]}, positions=True, drop_keys=True, delta=1e-9)
    table = hashbound.open_table("t")
    assert table.positions(["b", "c", "a"]).tolist() == [1, -1, 0]
    with pytest.raises(ValueError, match=r"dropped its keys .* cannot give the row of a position"):
        table.take([0])
    with pytest.raises(ValueError, match=r"dropped its keys .* cannot be updated"):
        hashbound.update("t", delete=["a"])


@pytest.mark.parametrize(
    ("keywords", "kind", "message"),
    [
        ({"drop_keys": True}, ValueError, "drop_keys needs delta"),
        ({"delta": 0.1}, ValueError, "delta is for drop_keys"),
        ({"drop_keys": True, "delta": 0}, ValueError, "at least 1.5e-17"),
        ({"drop_keys": True, "delta": 16}, ValueError, "below 1"),
        ({"drop_keys": True, "delta": "0.1"}, TypeError, "delta must be a number"),
        ({"drop_keys": "no", "delta": 0.1}, TypeError, "drop_keys must be True or False"),
        ({"compress": "gzip"}, TypeError, "compress must be True or False"),
    ],
)
def test_keywords_that_cannot_serve(keywords, kind, message):
    rows = pd.DataFrame({"k": [1]})
    with pytest.raises(kind, match=message):
        hashbound.build_table("t", rows, **keywords)
    with pytest.raises(kind, match=message):
        hashbound.dask.build_table(dd.from_pandas(rows, 1), "t", "k", **keywords)
    assert not os.listdir()
