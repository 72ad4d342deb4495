"""Keeps the pages that all of a worker's lookups have touched within their room."""

import math
import threading
from collections.abc import Callable
from typing import TypeVar

import psutil  # It comes with distributed.
from distributed import get_worker

from hashbound._shared import mappings

T = TypeVar("T")

# A lookup can map three huge pages, so this many map under half a gigabyte.
_FEW_KEYS = 64


def _room_for_pages() -> float:
    """Dask counts mapped pages as a worker's memory, and pauses or kills it near its limit."""
    try:
        return float(get_worker().memory_manager.memory_limit or math.inf) / 4
    except ValueError:  # This is no worker of a cluster.
        return math.inf


def _mapped_bytes() -> int:
    """Only Linux counts them apart. Elsewhere, all of the process's memory stands in."""
    memory = psutil.Process().memory_info()
    return int(getattr(memory, "shared", memory.rss))


class _Pages:
    # Threads take turns, so that only one step can overshoot.
    turn = threading.Lock()
    # What else the process has mapped, such as its code.
    other_bytes = 0


def in_steps(size: int, look_up: Callable[[int, int], T]) -> list[T]:
    """look_up(first, end) for stretches that cover the keys: only one, if all pages have room."""
    room = _room_for_pages()
    if size == 0 or sum(reader._bytes() for reader in mappings.readers()) <= room:
        return [look_up(0, size)]
    results = []
    for start in range(0, size, _FEW_KEYS):
        with _Pages.turn:
            results.append(look_up(start, start + _FEW_KEYS))
            mapped = _mapped_bytes()
            _Pages.other_bytes = min(_Pages.other_bytes, mapped)
            if mapped > _Pages.other_bytes + room:
                for reader in mappings.readers():
                    reader._release_pages()
                _Pages.other_bytes = _mapped_bytes()
    return results
