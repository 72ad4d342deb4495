"""Parquet files and folders, and other datasets of PyArrow, as the source of a table."""

import os
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from hashbound._reading import files_in
from hashbound._table_sources import BATCH_ROWS, Parts, Source
from hashbound._tables import DASK_INDEX, STORED_INDEXES
from hashbound._typed_results import require_pyarrow

_BATCH_BYTES = 1 << 23


class Dataset(Parts):
    """A PyArrow dataset. One that is ours has Parquet files and no filter. Those are read a few
    pages at a time, where PyArrow's scanner would hold several row groups."""

    def __init__(self, dataset: Any, is_ours: bool = False) -> None:
        import pyarrow as pa

        self._dataset, self._is_ours = dataset, is_ours
        self._ranges = _named_ranges(dataset.schema)
        self._schema = dataset.schema
        for name in self._ranges:
            self._schema = self._schema.append(pa.field(name, pa.int64()))
        self.names = self._schema.names

    def _parts(self, names: list[Any]) -> Iterator[Any]:
        import pyarrow as pa

        yield pa.schema([self._schema.field(name) for name in names]).empty_table()
        if not self._is_ours:
            if lost := self._ranges.keys() & names:
                raise _refuse_range(lost.pop())
            yield from self._dataset.to_batches(columns=names, batch_readahead=1)
            return
        for fragment in self._dataset.get_fragments():
            yield from self._read(fragment, names)

    def _read(self, fragment: Any, names: list[Any]) -> Iterator[Any]:
        import pyarrow as pa
        import pyarrow.dataset as ds
        import pyarrow.parquet as pq

        constants = ds.get_partition_keys(fragment.partition_expression)
        with fragment.open() as handle:
            file = pq.ParquetFile(handle, buffer_size=1 << 20, pre_buffer=False)
            own, facts = file.schema_arrow, file.metadata
            ranges = _named_ranges(own)
            self._check(fragment.path, own, {*own.names, *ranges, *constants}, names)
            size = sum(facts.row_group(at).total_byte_size for at in range(facts.num_row_groups))
            rows = min(max(_BATCH_BYTES * facts.num_rows // max(size, 1), 1), BATCH_ROWS)
            stored = [name for name in names if name in own.names]
            done = 0
            for batch in file.iter_batches(rows, columns=stored, use_threads=False):
                columns = {name: batch[name] for name in stored}
                for name in set(names) - set(stored):
                    if name not in ranges:
                        kind = self._schema.field(name).type
                        columns[name] = pa.repeat(pa.scalar(constants.get(name), kind), len(batch))
                    elif len(ranges[name]) == facts.num_rows:
                        some = ranges[name][done : done + len(batch)]
                        columns[name] = np.arange(some.start, some.stop, some.step)
                    else:
                        raise _refuse_range(name)
                done += len(batch)
                yield columns

    def _check(self, path: str, own: Any, have: set[str], names: list[Any]) -> None:
        """PyArrow would leave out a column that the first file lacks, fill one that a later file
        lacks with nulls, and turn numbers into text, all without a word."""
        import pyarrow as pa

        takes_all = set(self.names) - set(STORED_INDEXES) <= set(names)
        odd = (set(names) - have) | (have - set(self.names) if takes_all else set())
        if odd := odd - set(STORED_INDEXES):
            raise ValueError(f"{path} and the first file differ in the columns {sorted(odd)}")
        for name in set(names) & set(own.names):
            kinds = own.field(name).type, self._schema.field(name).type
            is_text = ["string" in str(kind) for kind in kinds]
            if is_text[0] != is_text[1] and pa.null() not in kinds and name not in self.typed:
                raise TypeError(
                    f"the column {name!r} holds {kinds[0]} in {path}, and {kinds[1]} in the first "
                    "file: give it one type with types="
                )


def _named_ranges(schema: Any) -> dict[str, range]:
    """Of an index that is a range, pandas stores only the ends."""
    levels = (schema.pandas_metadata or {}).get("index_columns", [])
    return {
        level["name"]: range(level["start"], level["stop"], level["step"])
        for level in levels
        if isinstance(level, dict) and level["name"] not in (None, DASK_INDEX, *schema.names)
    }


def _refuse_range(name: str) -> ValueError:
    return ValueError(
        f"the rows have lost their pandas index {name!r}: make them from the DataFrame's "
        "reset_index(), or leave the index out with columns="
    )


def _is_parquet(path: bytes) -> bool:
    if os.path.isdir(path):
        return True
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        return file.read(5) in (b"PAR1\x15", b"PAR1\0") or path.lower().endswith(b".parquet")


def _natural_order(path: str) -> list[Any]:
    """part.2 comes before part.10."""
    parts = re.split(r"(\d+)", path)
    return [int(part) if at % 2 else part for at, part in enumerate(parts)]


def parquet_source(given: object) -> tuple[Source, list[str]] | None:
    """If the paths are those of Parquet files or of one folder: their rows, and all the files."""
    paths = files_in(given)
    if not paths or not any(map(_is_parquet, paths)):
        return None
    require_pyarrow("reading Parquet")
    import pyarrow.dataset as ds

    names = [os.path.abspath(os.fsdecode(path)) for path in paths]
    if len(names) == 1 and os.path.isdir(names[0]):
        options = {"format": "parquet", "partitioning": "hive", "partition_base_dir": names[0]}
        files = sorted(ds.dataset(names[0], **options).files, key=_natural_order)
        if not files:
            raise ValueError(f"{names[0]} is a folder without a Parquet file")
        return Dataset(ds.dataset(files, **options), True), files
    return Dataset(ds.dataset(names, format="parquet"), True), names
