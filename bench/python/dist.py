"""The wheel and the static tool of `make dist`, beside the local build."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import hashbound
from common import (
    ROUNDS,
    SCRATCH,
    as_if_read,
    fashion,
    polish_words,
    print_heading,
    print_row,
    race,
    spread,
)

PROJECT = Path(__file__).parents[2]
ROWS = 2_000_000


def jobs_of_the_package() -> dict[str, Callable[[], object]]:
    import pyarrow as pa

    draw = np.random.default_rng(1)
    words = polish_words()
    asked = as_if_read([words[at] for at in draw.integers(len(words), size=ROWS)])
    column, ids = pa.array(asked), draw.permutation(5_000_000)
    table = {"id": ids, "price": ids / 2}
    points, queries = fashion("train"), fashion("t10k")[:2000]
    builds: dict[str, Callable[[], object]] = {
        "`build`, from a list": partial(hashbound.build, "d.hbd", words, threads=1),
        "`build_table`": partial(hashbound.build_table, "t.hbt", table, threads=1),
    }
    for build in builds.values():
        build()
    known, rows = hashbound.open("d.hbd"), hashbound.open_table("t.hbt", threads=1)
    index = partial(hashbound.NeighbourIndex, points, seed=1, threads=1)
    return builds | {
        "`key in d`": lambda: sum(map(known.__contains__, asked)),
        "`get_many`, from Arrow": partial(known.get_many, column),
        "`Table.lookup`": partial(rows.lookup, draw.permutation(ids)),
        "`PerfectHash`": partial(hashbound.PerfectHash, ids, threads=1),
        "`NeighbourIndex`": index,
        "`nearest_many`": partial(index().nearest_many, queries, 10),
    }


def time_the_package() -> None:
    seconds = {}
    for name, job in jobs_of_the_package().items():
        job()
        start = time.perf_counter()
        job()
        seconds[name] = time.perf_counter() - start
    print(json.dumps(seconds))


def compare_packages() -> None:
    """Two builds of one module cannot share a process, so each round starts one for each."""
    places = {"local": os.environ["PYTHONPATH"], "wheel": "wheel"}
    rounds: dict[str, list[dict[str, float]]] = {name: [] for name in places}
    for _ in range(ROUNDS):
        for name, place in places.items():
            environment = os.environ | {"PYTHONPATH": place}
            printed = subprocess.check_output([sys.executable, __file__, "child"], env=environment)
            rounds[name].append(json.loads(printed))
    print_heading("The package", ["", "Local, s", "Wheel, over that"])
    for job in rounds["local"][0]:
        local, wheel = (np.array([each[job] for each in rounds[name]]) for name in places)
        print_row(job, local, spread(wheel / local))


def compare_tools() -> None:
    rows = [(f"k{n * 7919 % ROWS}", n / 8, f"name {n % 5000}") for n in range(ROWS)]
    Path("t.csv").write_text("k,v,w\n" + "".join(f"{k},{v},{w}\n" for k, v, w in rows))
    Path("t.jsonl").write_text("".join(f'{{"k":"{k}","v":{v},"w":"{w}"}}\n' for k, v, w in rows))
    Path("keys.csv").write_text("k\n" + "".join(f"k{n}\n" for n in range(ROWS)))
    words = "/usr/share/dict/polish"
    Path("words.txt").write_text(Path(words).read_text("utf-8"), "cp1250", "ignore")
    tools = [os.environ["HASHBOUND_TOOL"], "wheel/bin/hashbound", "static/bin/hashbound"]
    print_heading("The tool, on two threads", ["", "Local, s", "Wheel's, over that", "Static"])
    for job, command in {
        "`build`, words": f"build {words} -o d.hbd",
        "`build`, in cp1250": "build words.txt --encoding cp1250 --duplicates last -o e.hbd",
        "`filter`": f"filter d.hbd {words}",
        "`build --table`, CSV": "build t.csv --table --type v=float64 -o t.hbt",
        "`build --table`, JSON Lines": "build t.jsonl --table --key k -o u.hbt",
        "`join`": "join t.hbt keys.csv --on k",
        "`diff`": "diff t.csv t.jsonl --key k",
    }.items():
        run = partial(
            subprocess.run, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True
        )
        local, *others = race({x: partial(run, [x, *command.split()]) for x in tools}).values()
        print_row(job, local, *(spread(times / local) for times in others))


def main() -> None:
    os.chdir(SCRATCH)
    if not (PROJECT / "dist").exists():
        subprocess.run(["make", "-C", PROJECT, "dist"], check=True, stdout=sys.stderr)
    (wheel,), (static,) = PROJECT.glob("dist/*.whl"), PROJECT.glob("dist/*-linux-*.tar.gz")
    install = ["pip", "install", "--quiet", "--no-deps", "--target", "wheel", str(wheel)]
    subprocess.run([sys.executable, "-m", *install], check=True)
    os.mkdir("static")
    subprocess.run(["tar", "-xf", static, "-C", "static", "--strip-components=1"], check=True)
    compare_packages()
    compare_tools()


if __name__ == "__main__":
    time_the_package() if sys.argv[1:] else main()
