"""A stored join beside DuckDB, Polars, pandas and PyArrow.

Polars fixes its number of threads when it is imported, so each setting runs in its own process.
"""

import os
import subprocess
import sys
from collections import ChainMap
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc

import hashbound
from common import SCRATCH, Times, print_heading, print_row, race, spread

PROBES = 5_000_000
FEW = 1000
PATH = SCRATCH / "items.hbt"
NEW_PATH = SCRATCH / "new.hbt"
PEERS = ["DuckDB", "Polars", "pandas", "PyArrow"]
CASES = ["int64 keys", "half absent", "text keys", "text columns", "dense keys"]
Subjects = dict[str, Callable[[], Any]]


def as_power(size: int) -> str:
    return f"{size:.0e}".replace("e+0", "·10^")


def as_text(numbers: Any, prefix: str) -> Any:
    digits = pa.array(numbers).cast(pa.large_string())
    start, nothing = (pa.scalar(text, pa.large_string()) for text in (prefix, ""))
    return pc.binary_join_element_wise(start, digits, nothing)


def make_data(case: str, size: int) -> tuple[Any, Any]:
    """The items in a random order, and orders that name them at random."""
    random = np.random.default_rng(1)
    ids = random.permutation(size) * (1 if case == "dense keys" else 2000)
    if case != "dense keys":
        ids += 2 * random.integers(0, 1000, size)
    wanted = ids[random.integers(0, size, PROBES)]
    if case == "half absent":
        wanted += random.integers(0, 2, PROBES)
    items = {"id": ids, "price": random.random(size), "qty": random.integers(0, 999, size, "i4")}
    orders = {"id": wanted, "row": np.arange(PROBES)}
    if case == "text keys":
        items["id"], orders["id"] = as_text(ids, "SKU-"), as_text(wanted, "SKU-")
    if case == "text columns":
        items["price"] = as_text(random.integers(0, 10**9, size), "Product ")
        items["qty"] = as_text(items["qty"], "Shelf ")
    return pa.table(items), pa.table(orders)


def check(subjects: Subjects) -> None:
    """Each result, in the order of the orders, must be ours. This also warms all of them up."""
    ours = None
    for name, work in subjects.items():
        found = work()
        rows = pl.from_pandas(found) if isinstance(found, pd.DataFrame) else pl.DataFrame(found)
        rows = rows.sort("row").select("price", "qty")
        ours = rows if ours is None else ours
        assert rows.cast(ours.schema).equals(ours), name


def with_columns(orders: Any, indexed: Any) -> Any:
    """pandas' quickest join: `merge` and `join` would hash again, or sort."""
    found = indexed.reindex(orders["id"]).set_axis(orders.index)
    return pd.concat([orders, found], axis=1)


def fastest(times: dict[str, Times]) -> Times:
    return min(
        (times[x] for x in [*PEERS, "in order"] if x in times),
        key=lambda rounds: float(np.median(rounds)),
    )


JOIN = "select orders.*, price, qty from orders left join items using (id)"


def duckdb_joins(items: Any, orders: Any, threads: int) -> Subjects:
    database = duckdb.connect(config={"threads": threads, "preserve_insertion_order": False})
    database.sql("set enable_progress_bar = false")
    database.from_arrow(items).create("items")
    database.from_arrow(orders).create("orders")
    return {"DuckDB": lambda: database.sql(JOIN).to_arrow_table()}


def polars_joins(items: Any, orders: Any, threads: int) -> Subjects:
    table = hashbound.open_table(PATH, threads=threads)
    polars_items, polars_orders = pl.DataFrame(items).rechunk(), pl.DataFrame(orders).rechunk()
    lazy_join = polars_orders.lazy().join(polars_items.lazy(), on="id", how="left")

    def build_and_join() -> Any:
        hashbound.build_table(NEW_PATH, items, threads=threads)
        with hashbound.open_table(NEW_PATH, threads=threads) as new:
            return new.join(orders)

    return {
        "from Polars": lambda: table.join(polars_orders),
        "Polars": lambda: lazy_join.collect(engine="streaming"),
        "in order": lambda: polars_orders.join(polars_items, "id", "left", maintain_order="left"),
        "build": build_and_join,
    }


def pandas_joins(items: Any, orders: Any, threads: int) -> Subjects:
    table = hashbound.open_table(PATH, threads=threads)
    indexed, pandas_orders = items.to_pandas().set_index("id"), orders.to_pandas()
    return {
        "from pandas": lambda: table.join(pandas_orders),
        "pandas": lambda: with_columns(pandas_orders, indexed),
    }


def pyarrow_joins(items: Any, orders: Any, threads: int) -> Subjects:
    """PyArrow hashes its right side, so that is the smaller."""
    left, right, how = (
        (items, orders, "right outer") if len(items) > PROBES else (orders, items, "left outer")
    )
    return {"PyArrow": lambda: left.join(right, "id", None, how, use_threads=threads > 1)}


JOINS = dict(zip(PEERS, [duckdb_joins, polars_joins, pandas_joins, pyarrow_joins], strict=True))
COLUMNS = ["Arrow", "from Polars", "from pandas"]
COLUMNS += ["DuckDB", "Polars", "in order", "pandas", "PyArrow", "build"]


def race_joins(case: str, size: int, threads: int, peers: list[str]) -> dict[str, Times]:
    """Each side has both tables in its own form. We keep the order, and only pandas and the second
    way of Polars do too."""
    pa.set_cpu_count(threads)
    items, orders = make_data(case, size)
    hashbound.build_table(PATH, items, threads=threads)
    table = hashbound.open_table(PATH, threads=threads)
    subjects: Subjects = {"Arrow": lambda: table.join(orders)}
    for peer in peers:
        subjects |= JOINS[peer](items, orders, threads)
    check(subjects)
    # Deleting the last round's file is no part of a build.
    tidy = partial(NEW_PATH.unlink, missing_ok=True)
    return race({name: subjects[name] for name in COLUMNS if name in subjects}, tidy)


def time_joins(case: str, size: int, threads: int) -> None:
    """Memory is too small for every peer's copy of a large table, so each peer then races ours in a
    process of its own. A ratio is always of two times from one race."""
    groups = [PEERS] if size <= PROBES else [[peer] for peer in PEERS]
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        races = list(pool.map(partial(race_joins, case, size, threads), groups))
    closest = min(races, key=lambda times: float(np.median(fastest(times))))
    times = ChainMap(closest, *races)
    print_row(
        case,
        as_power(size),
        threads,
        *(times[name] * 1e9 / PROBES for name in COLUMNS),
        spread(fastest(closest) / closest["Arrow"]),
        *(spread(times[polars] / times["build"]) for polars in ("Polars", "in order")),
    )


def time_openings(case: str, size: int, threads: int) -> None:
    """Each side starts from the quickest of its own files to open. All are in the page cache."""
    pa.set_cpu_count(threads)
    items, orders = make_data(case, size)
    orders = orders.slice(0, FEW)
    polars_orders, pandas_orders = pl.DataFrame(orders), orders.to_pandas()
    names = {kind: str(SCRATCH / f"items.{kind}") for kind in ("db", "polars", "arrow", "pickle")}
    hashbound.build_table(PATH, items)
    with duckdb.connect(names["db"]) as database:
        database.sql("drop table if exists items")
        database.from_arrow(items).create("items")
    pl.DataFrame(items).write_ipc(names["polars"])
    with pa.ipc.new_file(names["arrow"], items.schema) as file:
        file.write_table(items, 1 << 17)
    items.to_pandas().set_index("id").to_pickle(names["pickle"])
    database = duckdb.connect(config={"threads": threads})
    database.register("orders", orders)

    def ours() -> Any:
        with hashbound.open_table(PATH, threads=threads) as table:
            return table.join(orders)

    def by_duckdb() -> Any:
        database.sql(f"attach '{names['db']}' as stored (read_only)")
        found = database.sql(JOIN.replace("join items", "join stored.items")).to_arrow_table()
        database.sql("detach stored")
        return found

    def by_polars() -> Any:
        wanted = pl.scan_ipc(names["polars"]).join(polars_orders.lazy(), on="id", how="semi")
        return polars_orders.lazy().join(wanted, on="id", how="left").collect(engine="streaming")

    def by_pandas() -> Any:
        stored = pd.read_pickle(names["pickle"])
        return with_columns(pandas_orders, stored[stored.index.isin(pandas_orders["id"])])

    def by_pyarrow() -> Any:
        stored = pa.ipc.open_file(pa.memory_map(names["arrow"])).read_all()
        stored = stored.filter(pc.is_in(stored["id"], orders["id"]))
        return orders.join(stored, "id", use_threads=threads > 1)

    subjects: Subjects = dict(
        zip(["ours", *PEERS], [ours, by_duckdb, by_polars, by_pandas, by_pyarrow], strict=True)
    )
    check(subjects)
    # Each side runs twice in a round. Its first run finds the processor's caches full of the last
    # side's data, which costs more than all the rest of our work.
    both = race({(name, run): work for name, work in subjects.items() for run in (0, 1)})
    first, second = ({name: both[name, run] for name in subjects} for run in (0, 1))
    print_row(
        case,
        as_power(size),
        threads,
        first["ours"] * 1e3,
        *(rounds * 1e3 for rounds in second.values()),
        *(spread(fastest(times) / times["ours"]) for times in (first, second)),
        f"{PATH.stat().st_size / size:.2f}",
    )


def run(job: str, case: str, size: int, threads: int) -> None:
    command = [sys.executable, "-B", __file__, job, case, str(size), str(threads)]
    subprocess.run(command, check=True, env=os.environ | {"POLARS_MAX_THREADS": str(threads)})


def main(size: int) -> None:
    cases = CASES if size == PROBES else CASES[:-1]
    settings = [(case, size, threads) for case in cases for threads in (1, 2)]
    ours = ["Ours, from Arrow", "From Polars", "From pandas"]
    peers = ["DuckDB", "Polars", "Polars, in order", "pandas", "PyArrow"]
    ratios = ["Fastest peer over ours", "Polars over ours with a build", "The same, in order"]
    print_heading(
        "A join of 5·10^6 rows, in ns a row",
        ["", "Keys", "Threads", *ours, *peers, "Ours with a build", *ratios],
    )
    for setting in settings:
        run("join", *setting)
    print_heading(
        "Opening the file and joining 1000 rows, in ms",
        ["", "Keys", "Threads", "Ours, first run", "Ours", *PEERS]
        + ["Fastest peer over ours, first run", "In the second run", "Our bytes a row"],
    )
    for setting in settings:
        run("open", *setting)


if __name__ == "__main__":
    if len(sys.argv) == 2:
        main(int(sys.argv[1]))
    else:
        work = time_joins if sys.argv[1] == "join" else time_openings
        work(sys.argv[2], int(sys.argv[3]), int(sys.argv[4]))
