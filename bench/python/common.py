"""Data, timing and tables."""

import gzip
import os
import time
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

ROUNDS = 5
SCRATCH = Path(os.environ["HASHBOUND_SCRATCH"])
Points = NDArray[np.float32]
Rows = NDArray[np.int64]
Times = NDArray[np.float64]


def fashion(name: str) -> Points:
    with gzip.open(f"/usr/share/datasets/fashion-mnist/{name}-images-idx3-ubyte.gz") as file:
        return np.frombuffer(file.read(), np.uint8, offset=16).reshape(-1, 784).astype(np.float32)


def race(subjects: Mapping[str, Callable[[], object]]) -> dict[str, Times]:
    """The seconds of each subject in each round. They take turns."""
    times = {name: np.zeros(ROUNDS) for name in subjects}
    for turn in range(ROUNDS):
        for name, work in subjects.items():
            start = time.perf_counter()
            work()
            times[name][turn] = time.perf_counter() - start
    return times


def print_row(*cells: object) -> None:
    texts = [
        f"{np.median(cell):.4g}" if isinstance(cell, np.ndarray | float) else str(cell)
        for cell in cells
    ]
    print("| " + " | ".join(texts) + " |", flush=True)


def print_heading(title: str, columns: Iterable[str]) -> None:
    names = list(columns)
    print(f"\n## {title}\n")
    print_row(*names)
    print("|---" * len(names) + "|")
