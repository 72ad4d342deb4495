"""Parquet files and folders, and other datasets of PyArrow, as the source of a table."""

import os
import re
from collections.abc import Iterator
from typing import Any
from urllib.parse import unquote

import numpy as np

from hashbound._reading import files_in
from hashbound._table_sources import BATCH_ROWS, Parts, Source, refuse_other_kind
from hashbound._tables import DASK_INDEX, STORED_INDEXES
from hashbound._typed_columns import column_of
from hashbound._typed_results import require_pyarrow

_BATCH_BYTES = 1 << 23
_NULL_FOLDER = "__HIVE_DEFAULT_PARTITION__"
_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


class Dataset(Parts):
    """A PyArrow dataset. A named pandas index comes first, as it does in its DataFrame."""

    def __init__(self, schema: Any) -> None:
        import pyarrow as pa

        self._ranges = _named_ranges(schema)
        self._types = {field.name: field.type for field in schema}
        self._types |= dict.fromkeys(self._ranges, pa.int64())
        levels = (schema.pandas_metadata or {}).get("index_columns", [])
        first = [x for x in levels if x in schema.names and x not in STORED_INDEXES]
        self.names = [*self._ranges, *sorted(schema.names, key=lambda name: name not in first)]

    def _without_rows(self, names: list[Any]) -> Any:
        import pyarrow as pa

        return {name: pa.nulls(0, self._types[name]) for name in names}


class Scanned(Dataset):
    """The user's own, which may have any format and a filter."""

    def __init__(self, dataset: Any) -> None:
        super().__init__(dataset.schema)
        self._dataset = dataset

    def _parts(self, names: list[Any]) -> Iterator[Any]:
        yield self._without_rows(names)
        if lost := self._ranges.keys() & names:
            raise _refuse_range(lost.pop())
        yield from self._dataset.to_batches(columns=names, batch_readahead=1)


class _Files(Dataset):
    """They are read a few pages at a time, where PyArrow's scanner would hold several row groups.
    `files` has for each path the cells that the names of its folders give."""

    def __init__(self, files: dict[str, dict[str, str | None]]) -> None:
        import pyarrow.parquet as pq

        super().__init__(pq.read_schema(next(iter(files))))
        self._files = files
        folders = dict.fromkeys(name for cells in files.values() for name in cells)
        self._folders = [name for name in folders if name not in self._types]
        self.names = [*self.names, *self._folders]

    def _find_types(self, names: list[Any]) -> None:
        import pyarrow as pa
        import pyarrow.parquet as pq

        for name in self._folders:  # PyArrow would make the number 1234 of zip=01234.
            texts = {cells.get(name) for cells in self._files.values()}
            is_number = all(x is None or _PLAIN_INTEGER.fullmatch(x) for x in texts)
            self._types[name] = pa.int64() if is_number and name not in self.typed else pa.string()
        for path in self._files:
            if not (unknown := {name for name in names if self._types[name] == pa.null()}):
                break
            self._types |= {x.name: x.type for x in pq.read_schema(path) if x.name in unknown}

    def _parts(self, names: list[Any]) -> Iterator[Any]:
        self._find_types(names)
        yield self._without_rows(names)
        for path in self._files:
            yield from self._read(path, names)

    def _read(self, path: str, names: list[Any]) -> Iterator[Any]:
        import pyarrow as pa

        constants = self._files[path]
        with _open(path) as file:
            own = file.schema_arrow
            ranges = _named_ranges(own)
            self._check(path, own, {*own.names, *ranges, *constants}, names)
            done = 0
            for size, columns in _batches(path, file, [x for x in names if x in own.names]):
                for name in set(names) - set(columns):
                    if name not in ranges:
                        cell = pa.scalar(constants[name], pa.string())
                        kind = self._types[name] if name in self._folders else cell.type
                        columns[name] = pa.repeat(cell.cast(kind), size)
                    elif len(ranges[name]) == file.metadata.num_rows:
                        some = ranges[name][done : done + size]
                        columns[name] = np.arange(some.start, some.stop, some.step)
                    else:
                        raise _refuse_range(name)
                done += size
                yield columns

    def _check(self, path: str, own: Any, have: set[str], names: list[Any]) -> None:
        """PyArrow would leave out a column that the first file lacks, fill one that a later file
        lacks with nulls, and turn numbers into text, all without a word."""
        import pyarrow as pa

        extra = have - {*self.names, *STORED_INDEXES} if self.takes_all else set()
        if odd := (set(names) - have) | extra:
            raise ValueError(f"{path} and the other files differ in the columns {sorted(odd)}")
        for field in own:
            name = field.name
            if name in names and name not in self.typed and field.type != self._types[name]:
                kinds = (
                    column_of(pa.nulls(0, x), name).type for x in (field.type, self._types[name])
                )
                refuse_other_kind(name, *kinds, where=f"in {path}")


def _open(path: str, **options: Any) -> Any:
    import pyarrow.parquet as pq

    return pq.ParquetFile(path, buffer_size=1 << 20, pre_buffer=False, **options)


def _batches(path: str, file: Any, names: list[str]) -> Iterator[tuple[int, dict[str, Any]]]:
    """The number of rows in each, and its columns."""
    facts = file.metadata
    size = sum(facts.row_group(at).total_byte_size for at in range(facts.num_row_groups))
    rows = min(max(_BATCH_BYTES * facts.num_rows // max(size, 1), 1), BATCH_ROWS)
    batches = file.iter_batches(rows, columns=names, use_threads=False)
    wide = [x.path for x in file.schema if x.physical_type == "INT96" and x.path in names]
    if not wide:
        yield from ((len(batch), {x: batch[x] for x in names}) for batch in batches)
        return
    with _open(path, coerce_int96_timestamp_unit="us") as again:
        others = again.iter_batches(rows, columns=names, use_threads=False)
        for batch, other in zip(batches, others, strict=True):
            moments = {x: _unwrapped(batch[x], other[x], x) for x in wide}
            yield len(batch), {x: batch[x] for x in names} | moments


def _unwrapped(nanos: Any, micros: Any, name: str) -> Any:
    """Spark's timestamps have 96 bits. Read as nanoseconds, those beyond the years 1678 to 2262
    wrap around, so this gives the reading that is exact."""
    fine, coarse = (x.cast("int64").fill_null(0).to_numpy() for x in (nanos, micros))
    if np.array_equal(fine // 1000, coarse):
        return nanos
    if np.array_equal(fine, coarse * 1000):  # Both sides have wrapped alike.
        return micros
    raise ValueError(f"the column {name!r} has both nanoseconds and years that these cannot reach")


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


def _files_under(folder: str, cells: dict[str, str | None]) -> Iterator[tuple[str, Any]]:
    """Names that start with a dot or an underscore hold no rows, unless they are name=value."""
    for entry in sorted(os.listdir(folder), key=_natural_order):
        path, (name, equals, text) = os.path.join(folder, entry), entry.partition("=")
        if entry in ("_delta_log", ".hoodie"):
            raise ValueError(
                f"{folder} has the log {entry}, so its files may hold rows that were deleted: read "
                "it with its own library, and pass the result"
            )
        if entry.startswith(".") or (entry.startswith("_") and not equals):
            continue
        if os.path.isdir(path):
            own = {unquote(name): None if text == _NULL_FOLDER else unquote(text)}
            yield from _files_under(path, cells | own if equals else cells)
        else:
            yield path, cells


def parquet_source(given: object) -> tuple[Source, list[str]] | None:
    """If the paths are those of Parquet files or of one folder: their rows, and all the files."""
    paths = files_in(given)
    if not paths or not any(map(_is_parquet, paths)):
        return None
    require_pyarrow("reading Parquet")
    names = [os.path.abspath(os.fsdecode(path)) for path in paths]
    if len(names) == 1 and os.path.isdir(names[0]):
        files = dict(_files_under(names[0], {}))
        if not files:
            raise ValueError(f"{names[0]} is a folder without a Parquet file")
    elif len(files := {name: {} for name in names}) != len(names):
        raise ValueError("the list of Parquet files names one twice")
    return _Files(files), list(files)
