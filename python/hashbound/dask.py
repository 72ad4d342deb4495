"""Dictionaries and digests of Dask DataFrames. It needs the extra `hashbound[dask]`.

Dask schedules, shuffles and retries. Every task can run twice without harm. A dictionary's folder
must be on a file system that the client and all workers see under one path.

Read CSV with `dtype=str, keep_default_na=False`, or pandas makes 007 a number and NA a null.
"""

import functools
import itertools
import math
import mmap
import os
import shutil
import threading
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

try:
    import dask
    import dask.dataframe as dd
    import pandas as pd
    import pyarrow as pa
    from distributed import get_worker
except ImportError as missing:
    raise ImportError(
        "hashbound.dask needs the extra hashbound[dask]: pip install 'dask[dataframe,distributed]'"
    ) from missing

from hashbound import _native
from hashbound._arguments import FilePath, absolute, byte_count, path_bytes, seed_words, whole
from hashbound._build import Duplicates, policy_of
from hashbound._columns import refuse_type, strings_of
from hashbound._dictionary import Dictionary
from hashbound._errors import DuplicateKeyError, Error
from hashbound._multiset import MultisetFingerprint
from hashbound._reading import flags_as_keywords
from hashbound._rows import add_rows
from hashbound._shared import mappings
from hashbound._tables import Table

__all__ = ["build", "digest", "lookup"]

# A row's position is its partition's number above these bits, and its own number within them.
_ROW_BITS = 40
# A lookup can map three huge pages, so this many map under half a gigabyte.
_FEW_KEYS = 64


class _Plan(NamedTuple):
    staging: bytes
    seed: list[int]
    shard_bits: int
    duplicates: int
    memory: int


class _Outcome(NamedTuple):
    rows: dict[int, int]
    repeat: DuplicateKeyError | None


@contextmanager
def _in_partition(info: dict[str, Any] | None) -> Iterator[int]:
    number = int(info["number"]) if info else 0
    try:
        yield number
    except (TypeError, ValueError) as error:
        if len(error.args) == 1:
            error.args = (f"partition {number}: {error}",)
        raise


def _batches_frame(shards: Any, partition: int, rows: int, batches: list[bytes]) -> Any:
    return pd.DataFrame(
        {
            "shard": np.asarray(shards, np.int64),
            "partition": np.full(len(batches), partition, np.int64),
            "rows": np.full(len(batches), rows, np.int64),
            "batch": pd.arrays.ArrowExtensionArray(pa.array(batches, pa.large_binary())),
        }
    )


def _split(part: Any, places: list[int], plan: _Plan, partition_info: Any = None) -> Any:
    """One row for each shard, with all that this partition has for it."""
    with _in_partition(partition_info) as number:
        records = Table(part).records(places[0], places[1:])
        batches = _native.split_records(*records, plan.seed, plan.shard_bits)
    return _batches_frame(range(len(batches)), number, len(part), batches)


def _build_shard(part: Any, plan: _Plan, sources: int, number: int) -> _Outcome:
    if not os.path.isdir(plan.staging):
        raise FileNotFoundError(
            f"a worker cannot see {os.fsdecode(plan.staging)}: the dictionary's folder must be on "
            "a file system that the client and all workers share"
        )
    partitions = part["partition"].tolist()
    if sorted(partitions) != list(range(sources)):
        raise Error(
            f"the shuffle brought shard {number} the rows of {len(partitions)} partitions, and not "
            f"of {sources}: set Dask's dataframe.shuffle.method to 'p2p' or 'tasks'"
        )
    batches = sorted(
        zip(partitions, pa.chunked_array(part["batch"]), strict=True), key=lambda x: x[0]
    )
    options = _native.BuildOptions(plan.seed, plan.duplicates, plan.memory, 1, 0, False)
    repeat = None
    try:
        _native.build_shard(
            plan.staging,
            number,
            options,
            [
                (at << _ROW_BITS, np.frombuffer(batch.as_buffer(), np.uint8))
                for at, batch in batches
            ],
        )
    except DuplicateKeyError as error:
        repeat = error  # Another shard may hold an earlier one.
    rows = dict(zip(partitions, part["rows"].tolist(), strict=True)) if number == 0 else {}
    return _Outcome(rows, repeat)


def _refuse_repeat(repeat: DuplicateKeyError, rows: dict[int, int]) -> DuplicateKeyError:
    starts = [0, *itertools.accumulate(rows[number] for number in sorted(rows))]
    first, second = (
        starts[position >> _ROW_BITS] + position % (1 << _ROW_BITS)
        for position in (repeat.first_position, repeat.second_position)
    )
    key = repeat.key[:200].decode(errors="backslashreplace")
    return DuplicateKeyError(
        f"the key {key!r} is in rows {first} and {second} of the frame, counted from 0: pass "
        "duplicates='first' or duplicates='last' to keep one",
        repeat.key,
        first,
        second,
    )


def _shard_bits(shards: int | None, partitions: int) -> int:
    if shards is None:
        return min((partitions - 1).bit_length(), 12)
    bits = whole(shards, "shards", 1).bit_length() - 1
    if shards != 1 << bits or bits > _native.most_shard_bits:
        raise ValueError(f"shards must be a power of two, up to {1 << _native.most_shard_bits}")
    return bits


def _require_collection(frame: object, name: str, *kinds: type) -> None:
    if not isinstance(frame, kinds):
        wanted = " or ".join(kind.__name__ for kind in kinds)
        raise TypeError(f"{name} must be a Dask {wanted}, not {type(frame).__name__}")


def _remove_staging(staging: bytes) -> None:
    # After a failure, a task that is still running may add its shard meanwhile.
    for _ in range(10):
        shutil.rmtree(staging, ignore_errors=True)
        if not os.path.exists(staging):
            return


def _shuffle_method() -> str | None:
    """Without a default client Dask chooses "disk", which loses rows across machines."""
    is_remote = hasattr(getattr(dask.base.get_scheduler(), "__self__", None), "scheduler_info")
    return "tasks" if is_remote and dask.utils.get_default_shuffle_method() == "disk" else None


def _check_types(meta: Any) -> None:
    """Before the work starts. Columns of objects are checked as they are read."""
    for name, dtype in meta.dtypes.items():
        if dtype.kind in "bcfmM":
            raise refuse_type(f"the column {name!r}", dtype)


def build(
    frame: "dd.DataFrame",
    path: FilePath,
    key: Hashable = None,
    value: Hashable = None,
    *,
    seed: int | None = None,
    duplicates: Duplicates = "error",
    shards: int | None = None,
    memory: int | str | None = "1G",
    min_keys: int = 0,
) -> None:
    """Builds a dictionary on the cluster, as a folder that opens wherever a single file does.

    The folder is whole or absent, and a dictionary that is there stays whole until it is replaced.
    `key` and `value` name columns of text, bytes or integers, with the defaults of
    `hashbound.build`. An integer stands for its decimal digits, and a null value is empty. A null
    key is an error. "first" and "last" go by the order of the frame's rows, across partitions.

    `shards` is a power of two: by default about the number of partitions, up to 4096. A shard's
    rows must fit a worker's memory. Building it takes up to `memory` more, and then the disk.
    With fewer than `min_keys` distinct keys it raises ValueError, and an old dictionary stays.
    """
    _require_collection(frame, "frame", dd.DataFrame)
    min_keys = whole(min_keys, "min_keys")
    table = Table(frame._meta)
    first, others = table.choose(key, value)
    if len(set(table.names)) == len(table.names):  # By name, Dask reads only these columns.
        needed = frame[list(dict.fromkeys(table.names[at] for at in [first, *others]))]
        places = [list(needed.columns).index(table.names[at]) for at in [first, *others]]
    else:
        needed, places = frame, [first, *others]
    _check_types(needed._meta.iloc[:, places])
    bits = _shard_bits(shards, frame.npartitions)
    options = seed_words(seed), bits, policy_of(duplicates), byte_count(memory)

    folder = path_bytes(absolute(path))
    plan = _Plan(_native.make_staging_folder(folder), *options)
    try:
        split = functools.partial(_split, places=places, plan=plan)
        batches = needed.map_partitions(split, meta=_batches_frame([], 0, 0, []))
        batches = batches.optimize(fuse=False)  # This can merge partitions.
        # The last division closes the last partition.
        shuffled = batches.set_index(
            "shard", divisions=list(range((1 << bits) + 1)), shuffle_method=_shuffle_method()
        )
        task = dask.delayed(functools.partial(_build_shard, plan=plan, sources=batches.npartitions))
        outcomes = dask.compute(
            *(task(part, number=at) for at, part in enumerate(shuffled.to_delayed()))
        )
        if repeats := [each.repeat for each in outcomes if each.repeat is not None]:
            raise _refuse_repeat(min(repeats, key=lambda x: x.second_position), outcomes[0].rows)
        with flags_as_keywords():
            _native.publish_shards(plan.staging, folder, bits, min_keys)
    finally:
        _remove_staging(plan.staging)


def _digest_of(part: Any, seed: int, header: bool, partition_info: Any = None) -> Any:
    rows = MultisetFingerprint(seed=seed)
    with _in_partition(partition_info):
        add_rows(rows._set, part, header)
    return pd.Series([rows.digest()], dtype=object)


def digest(frame: "dd.DataFrame | dd.Series", *, seed: int, header: bool = True) -> str:
    """The digest of all rows: that of the tool for a CSV file of them.

    A Series counts as a list of lines. With `header=False` the names of the columns do not count,
    as with the tool's `--no-header`. A null in a table is an empty cell.
    """
    _require_collection(frame, "frame", dd.DataFrame, dd.Series)
    whole_digest = MultisetFingerprint(seed=whole(seed, "seed", bits=256))
    _check_types(frame._meta if frame.ndim == 2 else frame._meta.to_frame())
    task = functools.partial(_digest_of, seed=seed, header=header)
    for text in frame.map_partitions(task, meta=(None, object)).compute():
        whole_digest.merge(MultisetFingerprint.from_digest(text))
    return whole_digest.digest()


def _room_for_pages() -> float:
    """Dask counts mapped pages as a worker's memory, and pauses or kills it near its limit."""
    try:
        return float(get_worker().memory_manager.memory_limit or math.inf) / 4
    except ValueError:  # This is no worker of a cluster.
        return math.inf


def _mapped_bytes() -> int:
    with open("/proc/self/statm") as counts:
        return int(counts.read().split()[2]) * mmap.PAGESIZE


class _Pages:
    """Keeps the pages that all of a worker's lookups have touched within their room."""

    # Threads take turns, so that only one step can overshoot.
    turn = threading.Lock()
    # What else the process has mapped, such as its code.
    other_bytes = 0

    @classmethod
    def look_up(cls, dictionary: Dictionary[Any], keys: Any, room: float) -> Any:
        chunks = []
        for start in range(0, len(keys), _FEW_KEYS):
            some = strings_of(keys.iloc[start : start + _FEW_KEYS], "the column")
            with cls.turn:
                chunks.append(dictionary._get_strings(some, None))
                mapped = _mapped_bytes()
                cls.other_bytes = min(cls.other_bytes, mapped)
                if mapped > cls.other_bytes + room:
                    for reader in mappings.readers():
                        reader._release_pages()
                    cls.other_bytes = _mapped_bytes()
        return pa.concat_arrays(chunks)


def _values_of(keys: Any, path: str, binary: bool, identity: int) -> Any:
    dictionary: Dictionary[Any] = Dictionary.__new__(Dictionary)
    dictionary.__setstate__((path, binary))  # As an unpickled copy, it shares the mapping.
    if dictionary._identity() != identity:
        raise Error(f"{path} holds another dictionary than when lookup was called")
    room = _room_for_pages()
    if len(keys) == 0 or sum(reader._bytes() for reader in mappings.readers()) <= room:
        found = dictionary._get_strings(strings_of(keys, "the column"), None)
    else:
        found = _Pages.look_up(dictionary, keys, room)
    values = pd.arrays.ArrowExtensionArray(found) if binary else pd.arrays.ArrowStringArray(found)
    return pd.Series(values, keys.index, name=keys.name)


def lookup(column: "dd.Series", path: FilePath, *, binary: bool = False) -> "dd.Series":
    """The value of each key, or a null where it is absent. Nothing is shuffled.

    Each worker maps the dictionary once, whether it is a file or a folder. Computing raises
    `hashbound.Error` if a worker finds another dictionary there than this call did.
    """
    _require_collection(column, "column", dd.Series)
    column = column.to_series() if isinstance(column, dd.Index) else column
    _check_types(column._meta.to_frame())
    with Dictionary(path) as dictionary:
        arguments = dictionary.path, binary, dictionary._identity()
    kind = pd.ArrowDtype(pa.large_binary()) if binary else pd.StringDtype("pyarrow")
    meta = pd.Series([], column._meta.index, kind, column.name)
    values: dd.Series = column.map_partitions(_values_of, *arguments, meta=meta)
    return values
