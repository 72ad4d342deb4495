"""`hashbound diff` of shuffled CSV files, as whole processes, beside DuckDB and the crate csv-diff.

With the argument "large", the files have 10^7 and 10^8 rows, and the memory is limited."""

import os
import re
import subprocess
import sys
import time
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import polars as pl

from common import ROUNDS, SCRATCH, Times, print_heading, print_row, spread

TOOL = os.environ["HASHBOUND_TOOL"]
CRATE = Path(__file__).parents[2] / "build/rust-diff/release/rust_diff"
FIRST_NAMES = ["Ann", "Bartholomew", "Chen", "Dolores", "Emeka", "Fatima", "Gus", "Hiroshi"]
LAST_NAMES = ["Ito", "Johansson", "Kowalski", "Lee", "Mensah", "Nakamura", "O'Brien", "Papadakis"]
CITIES = ["Lagos", "Oslo", "Portland, OR", "Quito", "Rio de Janeiro", "Seoul", "Tunis", "Utrecht"]
STATES = ["open", "paid", "shipped", "returned"]
TYPES = {
    "id": "bigint",
    "name": "text",
    "email": "text",
    "city": "text",
    "day": "date",
    "qty": "integer",
    "price": "double",
    "state": "text",
    "code": "text",
}
# It prints the key and the cells that changed, as we do, but in no fixed order.
DUCKDB = """if True:
    import duckdb
    config = {{"preserve_insertion_order": False, "temp_directory": "spilled", {limit}}}
    database = duckdb.connect(config=config)
    database.sql('set enable_progress_bar = false')
    database.sql('''copy (select coalesce(a.id, b.id), {cells}
        from read_csv('old.csv', header=true, auto_detect=false, columns={types}) a
        full join read_csv('new.csv', header=true, auto_detect=false, columns={types}) b
        on a.id = b.id where {differs}) to '/dev/stdout' (header false)''')
"""


def rows_with(ids: pl.Series, step: int) -> pl.DataFrame:
    """The price of every `step`-th id is raised, unless that is 0."""
    key = pl.col("id")

    def number(salt: int, count: int) -> pl.Expr:
        return (key.hash(salt) % count).cast(pl.Int64)

    def choice(salt: int, words: list[str]) -> pl.Expr:
        return pl.lit(pl.Series(words)).gather(number(salt, len(words)))

    raised = (key % step == 0).cast(pl.Int64) if step else pl.lit(0)
    return ids.to_frame("id").with_columns(
        name=choice(1, FIRST_NAMES) + " " + choice(2, LAST_NAMES),
        email=pl.format("user{}@example.org", number(3, 10**7)),
        city=choice(4, CITIES),
        day=(number(5, 3000) + 17000).cast(pl.Date),
        qty=number(6, 200),
        price=(number(7, 10**5) + raised) / 100,
        state=choice(8, STATES),
        code=pl.format("SKU-{}", number(9, 10**6)),
    )


def write_rows(name: str, rows: int, changes: int) -> None:
    """Each file has an order of its own."""
    order = np.random.default_rng(changes).permutation(rows)
    with (SCRATCH / name).open("wb") as file:
        for first in range(0, rows, 10**6):
            part = rows_with(pl.Series(order[first : first + 10**6]), changes and rows // changes)
            part.write_csv(file, include_header=first == 0, float_precision=2)
        os.fsync(file.fileno())


def duckdb_commands(limit: str | None = None) -> dict[str, str]:
    """It may be quicker with the columns' own types, or with text. The key is a number in both."""
    others = list(TYPES)[1:]
    differs = [f"a.{name} is distinct from b.{name}" for name in others]
    cells = [
        f"if({test}, {side}.{name}, null)"
        for name, test in zip(others, differs, strict=True)
        for side in "ab"
    ]
    commands = {}
    for kind, types in ("typed", TYPES), ("text", TYPES | dict.fromkeys(others, "text")):
        script = DUCKDB.format(
            limit=f'"memory_limit": "{limit}"' if limit else "",
            cells=", ".join(cells),
            types=types,
            differs=" or ".join(differs),
        )
        (SCRATCH / f"{kind}.py").write_text(script)
        commands[f"DuckDB, {kind}"] = f"'{sys.executable}' {kind}.py"
    return commands


def ours(flags: str = "") -> str:
    return f"'{TOOL}' diff old.csv new.csv --key id --json {flags}"


def measure(command: str, lines: int) -> tuple[float, float]:
    """The seconds and the MiB of a command, which must print that many lines."""
    start = time.perf_counter()
    done = subprocess.run(
        f"/usr/bin/time -f 'peak %M' {command} | wc -l",
        shell=True,
        check=True,
        cwd=SCRATCH,
        capture_output=True,
        text=True,
    )
    seconds = time.perf_counter() - start
    assert int(done.stdout) == lines, (command, done.stdout, done.stderr)
    return seconds, int(re.findall(r"peak (\d+)", done.stderr)[-1]) / 1024


def compete(title: str, commands: Mapping[str, str], lines: int, rounds: int = ROUNDS) -> Times:
    """The first command is ours, and its times are returned."""
    times = {name: np.zeros(rounds) for name in commands}
    peaks = dict.fromkeys(commands, 0.0)
    for turn in range(rounds):
        for name, command in commands.items():
            times[name][turn], peak = measure(command, lines)
            peaks[name] = max(peaks[name], peak)
            if limit := re.search(r"--memory (\d+)M", command):
                assert peak <= int(limit[1]), (command, peak)
            if name.startswith("DuckDB"):  # Its own shell would not start Python.
                times[name][turn] -= measure(f"'{sys.executable}' -c 'import duckdb'", 0)[0]
    own = next(iter(times.values()))
    print_heading(title, ["", "Seconds", "Peak MiB", "Time over ours"])
    for name, seconds in times.items():
        print_row(name, seconds, round(peaks[name]), spread(seconds / own))
    return own


def small_files() -> None:
    write_rows("old.csv", 2 * 10**6, 0)
    write_rows("new.csv", 2 * 10**6, 1000)
    commands = {"diff": ours()} | duckdb_commands()
    for mode in ("streaming", "seeking") if CRATE.exists() else ():
        commands[f"csv-diff, {mode}"] = f"'{CRATE}' {mode} old.csv new.csv"
    size = (SCRATCH / "old.csv").stat().st_size
    compete(f"2·10^6 rows in {size / 1e6:.0f} MB, with 1000 changes", commands, 1000)
    write_rows("new.csv", 2 * 10**6, 2 * 10**6)
    compete("The same, all changed", {"diff": ours()} | duckdb_commands(), 2 * 10**6)


def large_files() -> None:
    few, every = [], []
    for power in 7, 8:
        rows = 10**power
        write_rows("old.csv", rows, 0)
        write_rows("new.csv", rows, 10**4)
        few.append(compete(f"10^{power} rows, with 10^4 changes", {"diff": ours()}, 10**4))
        write_rows("new.csv", rows, rows)
        # With 10^8 rows, DuckDB runs out of memory in 1 GiB.
        commands = {"diff": ours("--memory 2048M")} | duckdb_commands("2GiB")
        commands["diff in 64 MiB"] = ours("--memory 64M")
        rounds = ROUNDS if power == 7 else 1  # A round takes ten minutes.
        every.append(compete(f"10^{power} rows, all changed, in 2 GiB", commands, rows, rounds))
    print_heading("The time for 10^8 rows over that for 10^7", ["10^4 changes", "All changed"])
    print_row(*(float(np.median(large) / np.median(small)) for small, large in (few, every)))


if __name__ == "__main__":
    large_files() if sys.argv[1:] == ["large"] else small_files()
