"""A few keys in a large table whose file is cached in small pages, as after a restart."""

import io
import os
import re
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pytest

import hashbound
from tool import IS_PLAIN, output, write
from typed_data import HOWS, assert_same, polars_join

ROWS = 20_000
FEW = 64


def items(shape, mark="a"):
    """About 20 MB. Each key of the shape "repeats" has two rows."""
    ids = np.arange(ROWS) // (2 if shape == "repeats" else 1) * 2
    sizes = np.arange(ROWS) % (1 if shape == "fixed" else 300) + 900
    texts = [f"{mark}{n}".ljust(size, ".") for n, size in enumerate(sizes)]
    return pa.table({"id": ids, "text": texts, "n": pa.array(ids, mask=ids % 7 == 0)})


def store(source, path):
    """Small writes leave the file in small pages. The seed keeps each key in its place."""
    repeats = len(source["id"].unique()) < len(source)
    hashbound.build_table("built.hbt", source, duplicates="all" if repeats else "error", seed=1)
    with open("built.hbt", "rb") as built, open("copy.hbt", "wb", buffering=0) as copy:
        while page := built.read(4096):
            copy.write(page)
    os.replace("copy.hbt", path)


def orders(seed):
    ids = np.random.default_rng(seed).integers(ROWS, size=FEW)
    return pa.table({"id": pa.array(ids, mask=ids % 11 == 0), "line": np.arange(FEW)})


def mapped_bytes(path):
    listing = Path("/proc/self/smaps").read_text()
    sizes = re.findall(re.escape(os.path.abspath(path)) + r"\n(?:.*\n)*?Rss: +(\d+)", listing)
    return 1024 * sum(map(int, sizes))


def require_cached_reads(path):
    with open(path, "rb") as file:
        try:
            os.preadv(file.fileno(), [bytearray(1)], 0, os.RWF_NOWAIT)
        except OSError:
            pytest.skip("this file system cannot tell what is cached")


@pytest.mark.parametrize("shape", ["fixed", "varying", "repeats"])
def test_joins_are_right_and_map_next_to_nothing(shape):
    source = items(shape)
    store(source, "t.hbt")
    require_cached_reads("t.hbt")
    with hashbound.open_table("t.hbt") as table:
        for seed, how in enumerate(HOWS):
            expected = polars_join(orders(seed), source, ["id"], ["id"], how, "all")
            assert_same(table.join(orders(seed), how=how), expected)
        # The plain platform cannot copy from the cache, so it maps what it reads.
        assert (0 < mapped_bytes("t.hbt") < 1 << 20) != IS_PLAIN
        assert Path("t.hbt").resolve() not in [x.resolve() for x in Path("/proc/self/fd").iterdir()]
        # A reader that stays goes over to the mapping.
        for seed in range(5):
            assert_same(
                table.join(orders(seed)),
                polars_join(orders(seed), source, ["id"], ["id"], "left", "all"),
            )
        assert mapped_bytes("t.hbt") > 2 << 20


def test_the_tool_joins_alike():
    source = items("varying")
    store(source, "t.hbt")
    ids = range(0, 101 * FEW, 101)
    write("in.csv", "id,line\n" + "".join(f"{n},{at}\n" for at, n in enumerate(ids)))
    joined = pyarrow.csv.read_csv(io.BytesIO(output("join", "t.hbt", "in.csv")))
    texts = source["text"].to_pylist()
    assert joined["text"].to_pylist() == ["" if n % 2 else texts[n // 2] for n in ids]


def test_a_table_that_is_replaced_keeps_its_rows():
    store(items("fixed"), "t.hbt")
    table = hashbound.open_table("t.hbt")
    store(items("fixed", mark="b"), "t.hbt")
    expected = polars_join(orders(1), items("fixed"), ["id"], ["id"], "left")
    assert_same(table.join(orders(1)), expected)


@pytest.mark.parametrize("joins_before", [0, 1])
def test_a_table_that_is_cut_short_raises(joins_before):
    store(items("fixed"), "t.hbt")
    table = hashbound.open_table("t.hbt")
    for _ in range(joins_before):
        table.join(orders(1))
    os.truncate("t.hbt", 1 << 20)
    with pytest.raises(OSError, match="cut short"):
        table.join(orders(2))
