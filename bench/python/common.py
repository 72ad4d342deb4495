"""Data, timing and tables."""

import gzip
import os
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

ROUNDS = 5
SCRATCH = Path(os.environ["HASHBOUND_SCRATCH"])
CACHE = Path(__file__).parents[2] / "build/bench-cache"
Points = NDArray[np.float32]
Rows = NDArray[np.int64]
Times = NDArray[np.float64]
Subject = TypeVar("Subject")


def fashion(name: str) -> Points:
    with gzip.open(f"/usr/share/datasets/fashion-mnist/{name}-images-idx3-ubyte.gz") as file:
        return np.frombuffer(file.read(), np.uint8, offset=16).reshape(-1, 784).astype(np.float32)


def polish_words() -> list[str]:
    return Path("/usr/share/dict/polish").read_text("utf-8").splitlines()


def as_if_read(words: list[str]) -> list[str]:
    """Equal strings as a file would give them: new objects, and in order in memory."""
    return "\n".join(words).split("\n")


def cached(name: str, write: Callable[[Path], object]) -> Path:
    """A file that takes minutes to make, and so is kept for later runs."""
    path = CACHE / name
    if not path.exists():
        print(f"Making {path}, which later runs will use again.", file=sys.stderr)
        CACHE.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_name(f"{os.getpid()}-{name}")
        write(unfinished)
        unfinished.rename(path)
    return path


def race(
    subjects: Mapping[Subject, Callable[[], object]], tidy: Callable[[], object] = lambda: None
) -> dict[Subject, Times]:
    """The seconds of each subject in each round. They take turns, and `tidy` starts a round."""
    times = {name: np.zeros(ROUNDS) for name in subjects}
    for turn in range(ROUNDS):
        tidy()
        for name, work in subjects.items():
            start = time.perf_counter()
            work()
            times[name][turn] = time.perf_counter() - start
    return times


def spread(ratios: Times) -> str:
    """The median over the rounds, and the range."""
    return f"{np.median(ratios):.3g} ({ratios.min():.3g} to {ratios.max():.3g})"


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
