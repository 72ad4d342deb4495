"""Tables with Dask: one schema for all partitions, and joins partition by partition."""

import functools
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from hashbound import _native
from hashbound._arguments import FilePath
from hashbound._build_table import Choice, Names
from hashbound._cluster_build import Plan, Split, in_partition
from hashbound._cluster_pages import in_steps
from hashbound._errors import Error
from hashbound._frames import PandasFrame
from hashbound._native import Column
from hashbound._stored_table import How, Table
from hashbound._table_sources import place_of, source_of
from hashbound._typed_arrays import from_array
from hashbound._typed_results import to_numpy


def _split(part: Any, plan: Plan, names: list[Hashable]) -> list[bytes]:
    source = source_of(part)
    batches = source.batches([place_of(source.names, name) for name in names])
    next(batches)
    return _native.split_rows(plan.schema or b"", batches, plan.seed, plan.shard_bits)


def plan_table(
    frame: Any, key: Names | None, columns: Names | None, types: Mapping[Any, Any], policy: str
) -> tuple[Any, Split, bytes]:
    """The frame of the columns that are needed, what splits its partitions, and their schema."""
    wanted = Choice(source_of(frame._meta), key, columns, types)
    frame = frame[[name for name in wanted.names if name in frame.columns]]
    kinds = frame._meta.dtypes
    unknown = [x for x, kind in kinds.items() if kind == "category" and not frame[x].cat.known]
    if unknown:
        frame = frame.categorize(unknown, index=False)
    has_objects = frame._meta.index.dtype == object and frame._meta.index.name in wanted.names
    has_objects |= any(kind == np.dtype(object) and x not in types for x, kind in kinds.items())
    source = source_of(frame.partitions[0].compute() if has_objects else frame._meta)
    samples = next(source.batches([place_of(source.names, name) for name in wanted.names]))
    split = functools.partial(_split, names=wanted.names)
    return frame, split, wanted.schema(samples, policy, False)


class _WorkerTable(Table):
    __slots__ = ()

    def _join_columns(
        self, keys: list[Column], key_names: list[str], how: int, chosen: list[int]
    ) -> tuple[Column | None, list[Column]]:
        def join_some(first: int, end: int) -> tuple[Any, list[Column]]:
            some = [key.slice(first, end) for key in keys]
            sources, found = self._table.join(some, key_names, how, chosen, 1)
            return None if sources is None else to_numpy(sources) + first, found

        sources, found = zip(*in_steps(len(keys[0]), join_some), strict=True)
        rows = None if sources[0] is None else from_array(np.concatenate(sources), None, "")
        return rows, [Column.joined(list(parts)) for parts in zip(*found, strict=True)]


def _join(
    part: Any,
    path: str,
    identity: int | None,
    request: tuple[list[Hashable], How, Names | None],
    partition_info: Any = None,
) -> Any:
    table = _WorkerTable.__new__(_WorkerTable)
    table.__setstate__((path, 1))  # As an unpickled copy, it shares the mapping.
    if table._identity() != identity:
        raise Error(f"{path} holds another table than when join was called")
    with in_partition(partition_info):
        return table._join_frame(PandasFrame(part, always_nullable=True), *request)


def join_partitions(
    frame: Any, path: FilePath, on: Names | None, how: How, columns: Names | None
) -> Any:
    with Table(path) as table:
        request = table._join_keys(on), how, columns
        meta = table._join_frame(PandasFrame(frame._meta, always_nullable=True), *request)
        task = functools.partial(
            _join, path=table.path, identity=table._identity(), request=request
        )
    return frame.map_partitions(task, meta=meta)
