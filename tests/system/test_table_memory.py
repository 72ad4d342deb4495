"""Streams, lazy frames and Parquet go into and through a table without being held."""

import subprocess
import sys

import pytest

PROGRAM = """
import sys
import numpy as np, polars as pl, pyarrow as pa, pyarrow.parquet as pq
import hashbound

def stream():
    pad = pa.FixedSizeListArray.from_arrays(np.random.default_rng(1).random(25 * 10_000), 25)
    # Each batch has a copy, so that holding them would show.
    batches = (pa.record_batch([np.arange(at, at + 10_000), pa.concat_arrays([pad])], ["id", "pad"])
               for at in range(0, 3_000_000, 10_000))
    schema = pa.schema({"id": pa.int64(), "pad": pad.type})
    return pa.RecordBatchReader.from_batches(schema, batches)

def peak():
    return next(int(x.split()[1]) for x in open("/proc/self/status") if x.startswith("VmHWM")) >> 10

hashbound.build_table("small.hbt", {"id": np.arange(1000), "n": np.arange(1000)})
small, job = hashbound.open_table("small.hbt"), sys.argv[1]
if job == "parquet":
    with pq.ParquetWriter("rows.parquet", stream().schema, use_dictionary=False) as file:
        for batch in stream():
            file.write(batch)
before = peak()
if job == "join":
    rows = sum(len(batch) for batch in small.join(stream()))
elif job == "lazy":
    lazy = pl.LazyFrame({"a": range(10_000)}).join(pl.LazyFrame({"id": range(3000)}), how="cross")
    rows = small.join(lazy).select(pl.len() // 10).collect(engine="streaming").item()
elif job == "compress":
    words = pa.array([f"row {n} of a text that is much the same " * 5 for n in range(10_000)])
    ids = (np.arange(at, at + 10_000) for at in range(0, 3_000_000, 10_000))
    batches = (pa.record_batch([some, words, some // 50], ["id", "text", "n"]) for some in ids)
    schema = pa.schema({"id": pa.int64(), "text": pa.string(), "n": pa.int64()})
    rows = pa.RecordBatchReader.from_batches(schema, batches)
    hashbound.build_table("t.hbt", rows, memory="48M", compress=True)
    rows = len(hashbound.open_table("t.hbt"))
else:
    hashbound.build_table("t.hbt", stream() if job == "build" else "rows.parquet", memory="48M")
    rows = len(hashbound.open_table("t.hbt"))
print(rows, peak() - before)
"""


@pytest.mark.parametrize("job", ["build", "compress", "parquet", "join", "lazy"])
def test_over_600_megabytes_of_rows_take_a_fraction_of_that(job, tmp_path):
    rows, mebibytes = map(
        int, subprocess.check_output([sys.executable, "-c", PROGRAM, job]).split()
    )
    for file in tmp_path.iterdir():
        file.unlink()
    assert rows == 3_000_000
    assert mebibytes < (100 if job == "compress" else 200)
