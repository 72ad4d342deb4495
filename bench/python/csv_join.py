"""`hashbound join` of CSV to CSV, as whole processes, beside DuckDB and `sort` with `join`."""

import os
import subprocess
import sys
from collections.abc import Callable
from typing import Any

import duckdb
import polars as pl

from common import SCRATCH, print_heading, print_row, race, spread
from tables import PROBES, make_data

TOOL = os.environ["HASHBOUND_TOOL"]
# With its types given, DuckDB need not guess them, nor parse and print the cells that it copies.
DUCKDB = """if True:
    import duckdb
    config = {{"threads": {threads}, "preserve_insertion_order": False}}
    database = duckdb.connect("{file}", config=config)
    database.sql('''copy (select orders.*, price, qty
        from read_csv('orders.csv', header=true, columns={{id: 'bigint', row: 'text'}}) orders
        left join {items} using (id)) to 'duckdb.csv' ''')
"""
ITEMS = "read_csv('items.csv', header=true, columns={id: 'bigint', price: 'text', qty: 'text'})"
SORT = """export LC_ALL=C
    tail -n +2 items.csv | sort -t, -k1,1 -S 2G --parallel={threads} > a
    tail -n +2 orders.csv | sort -t, -k1,1 -S 2G --parallel={threads} > b
    (echo id,row,price,qty; join -t, -a1 b a) > sort.csv"""


def shell(command: str) -> Callable[[], Any]:
    return lambda: subprocess.run(command, shell=True, check=True, cwd=SCRATCH)


def main() -> None:
    items, orders = make_data("int64 keys", PROBES)
    pl.DataFrame(items).write_csv(SCRATCH / "items.csv")
    pl.DataFrame(orders).write_csv(SCRATCH / "orders.csv")
    with duckdb.connect(str(SCRATCH / "items.db")) as database:
        database.sql(f"create table items as from {ITEMS.replace('items', str(SCRATCH / 'items'))}")
    peers = ["DuckDB", "DuckDB from its own table", "`sort` and `join`"]
    ratios = [f"{peer} over {ours}" for ours in ("join", "both") for peer in peers]
    print_heading(
        "A join of two CSV files of 5·10^6 rows, in seconds",
        ["Threads", "Our `build`", "Our `join`", *peers, *ratios],
    )
    for threads in 1, 2:
        for name, file, table in ("peer", ":memory:", ITEMS), ("stored", "items.db", "items"):
            script = DUCKDB.format(file=file, threads=threads, items=table)
            (SCRATCH / f"{name}.py").write_text(script)
        flags = f"--threads {threads}"
        times = race(
            {
                "build": shell(f"'{TOOL}' build items.csv --table --key id -o items.hbt {flags}"),
                "join": shell(f"'{TOOL}' join items.hbt orders.csv {flags} > ours.csv"),
                "DuckDB": shell(f"'{sys.executable}' peer.py"),
                "stored": shell(f"'{sys.executable}' stored.py"),
                "sort": shell(SORT.format(threads=threads)),
                "start": shell(f"'{sys.executable}' -c 'import duckdb'"),
            }
        )
        start = times.pop("start")  # DuckDB's own shell would not start Python.
        times["DuckDB"] -= start
        times["stored"] -= start
        ours = pl.read_csv(SCRATCH / "ours.csv")
        for name in "duckdb.csv", "sort.csv":
            assert pl.read_csv(SCRATCH / name).sort("row").equals(ours), name
        costs = times["join"], times["build"] + times["join"]
        shares = [spread(times[peer] / cost) for cost in costs for peer in list(times)[2:]]
        print_row(threads, *times.values(), *shares)


if __name__ == "__main__":
    main()
