"""Opening a table and joining to it, for each way in which the system can hold its file."""

import mmap
import os
from collections.abc import Callable
from functools import partial
from typing import Any

import hashbound
from common import Times, print_heading, print_row, race
from tables import FEW, PATH, as_power, make_data


def evict() -> None:
    with PATH.open("rb") as file:
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def read_back(in_huge_pages: bool) -> None:
    """Linux reads what is announced with WILLNEED into small pages, a little for each call."""
    evict()
    step = 1 << 17
    with PATH.open("rb") as file, mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as mapped:
        if in_huge_pages:
            mapped.madvise(mmap.MADV_HUGEPAGE)
        else:
            for start in range(0, len(mapped), step):
                os.posix_fadvise(file.fileno(), start, step, os.POSIX_FADV_WILLNEED)
        bytes(mapped[:: mmap.PAGESIZE])  # Waits for the disk.


def open_and_join(orders: Any) -> None:
    with hashbound.open_table(PATH, threads=1) as table:
        table.join(orders)


def time_states(size: int) -> None:
    items, orders = make_data("int64 keys", size)
    hashbound.build_table(PATH, items)
    del items

    def read_by_a_join() -> None:
        evict()
        open_and_join(orders)

    def timed(rows: Any, prepare: Callable[[], None]) -> Times:
        return race({"ours": partial(open_and_join, rows)}, prepare)["ours"] * 1e3

    states: dict[str, Callable[[], None]] = {
        "In huge pages": partial(read_back, True),
        "In small pages": partial(read_back, False),
        "Not cached": evict,
        "Read back by a large join": read_by_a_join,
    }
    for name, prepare in states.items():
        print_row(
            name, as_power(size), timed(orders.slice(0, FEW), prepare), timed(orders, prepare)
        )


if __name__ == "__main__":
    print_heading("Opening a table and one join, in ms", ["", "Keys", "1000 rows", "5·10^6 rows"])
    for count in 5_000_000, 50_000_000:
        time_states(count)
