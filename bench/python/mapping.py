"""The package's dictionary beside dict, lmdb and marisa-trie, on the Polish words."""

import ctypes
import gc
import os
import pickle
import random
from collections.abc import Callable, Mapping, Sequence
from ctypes import c_char_p, c_size_t, c_void_p
from functools import partial
from typing import Any

import lmdb
import marisa_trie
import numpy as np
import pyarrow as pa

import hashbound
from common import SCRATCH, as_if_read, polish_words, print_heading, print_row, race

FILE = SCRATCH / "words.hbd"


def subscript_each(table: Any, keys: Sequence[object]) -> None:
    for key in keys:
        table[key]


def call_each(get: Callable[[Any], object], keys: Sequence[object]) -> None:
    for key in keys:
        get(key)


def report(title: str, subjects: Mapping[str, Callable[[], object]], count: int) -> None:
    times = race(subjects)
    first = next(iter(subjects))
    print_heading(title, ["", "ns", f"Time over that of {first}"])
    for name, seconds in times.items():
        print_row(name, seconds * 1e9 / count, seconds / times[first])


def compare_single_lookups(table: dict[str, str], queries: list[str]) -> None:
    """Each peer gets keys of the type that it takes, and returns values of its own type."""
    raw = [query.encode() for query in queries]
    store = lmdb.open(str(SCRATCH / "lmdb"), map_size=1 << 32, lock=False, sync=False)
    with store.begin(write=True) as writing:
        pairs = sorted((key.encode(), value.encode()) for key, value in table.items())
        writing.cursor().putmulti(pairs, append=True)
    reading = store.begin()
    values = marisa_trie.BytesTrie((key, value.encode()) for key, value in table.items())
    numbers = marisa_trie.Trie(table)
    ours, binary = hashbound.open(FILE), hashbound.open(FILE, binary=True)
    for query, key in zip(queries[:100_000], raw, strict=False):
        assert ours[query] == table[query]
        assert binary[key] == reading.get(key) == values[query][0] == table[query].encode()
    subjects = {
        "hashbound": partial(subscript_each, ours, queries),
        "hashbound, bytes": partial(subscript_each, binary, raw),
        "dict": partial(subscript_each, table, queries),
        "lmdb, bytes": partial(call_each, reading.get, raw),
        "marisa-trie": partial(subscript_each, values, queries),
        "marisa-trie, the key's number alone": partial(subscript_each, numbers, queries),
    }
    report("One hit, with the loop", subjects, len(queries))


def compare_batches(table: dict[str, str], queries: list[str]) -> None:
    ours, column = hashbound.open(FILE), pa.array(queries)
    bridge = ctypes.CDLL(os.environ["HASHBOUND_BRIDGE"])
    prepare = ctypes.CFUNCTYPE(c_void_p, c_char_p, c_void_p, c_void_p, c_size_t)
    addresses = [part.address for part in column.buffers()[1:]]
    batch = prepare(("prepare_batch", bridge))(bytes(FILE), *addresses, len(column))
    find = partial(ctypes.CFUNCTYPE(c_size_t, c_void_p)(("find_batch", bridge)), batch)
    wanted = [table[query] for query in queries]
    assert ours.get_many(column).to_pylist() == ours.get_many(queries) == wanted
    assert find() == 4 * len(queries)
    subjects = {
        "find_many in C++": find,
        "get_many, Arrow": partial(ours.get_many, column),
        "contains_many, Arrow": partial(ours.contains_many, column),
        "get_many, NumPy bytes": partial(ours.get_many, np.array([q.encode() for q in queries])),
        "get_many, list": partial(ours.get_many, queries),
    }
    report("A hit in a batch", subjects, len(queries))


def compare_opening(table: dict[str, str]) -> None:
    """Neither side's time includes freeing what it made."""
    stored = SCRATCH / "words.pickle"
    stored.write_bytes(pickle.dumps(table, pickle.HIGHEST_PROTOCOL))
    kept: list[Mapping[str, str]] = []
    subjects = {
        "hashbound.open": lambda: kept.append(hashbound.open(FILE)),
        "pickle.loads": lambda: kept.append(pickle.loads(stored.read_bytes())),
    }
    report("Opening", subjects, 1)
    assert all(each["żaba"] == table["żaba"] for each in kept)


def main() -> None:
    gc.disable()
    words = polish_words()
    table = {word: f"{at % 65536:04x}" for at, word in enumerate(words)}
    hashbound.build(FILE, table)
    queries = as_if_read(random.Random(1).sample(words, 2_000_000))
    compare_batches(table, queries)
    compare_single_lookups(table, queries[:1_000_000])
    compare_opening(table)


if __name__ == "__main__":
    main()
