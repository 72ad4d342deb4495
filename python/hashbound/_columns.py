"""Lists, arrays and tables as columns of strings. Neither PyArrow nor pandas is ever imported for
an input that is not theirs."""

import sys
import warnings
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hashbound._arguments import native, shaped, words
from hashbound._native import Strings

_NO_BYTES = np.zeros(0, np.uint8)


def is_instance(value: object, module: str, *names: str) -> bool:
    loaded = sys.modules.get(module)
    return loaded is not None and any(isinstance(value, getattr(loaded, name)) for name in names)


def is_arrow(values: object) -> bool:
    return is_instance(values, "pyarrow", "Array", "ChunkedArray")


def is_pandas_column(values: Any) -> bool:
    return is_instance(values, "pandas", "Series", "Index") or is_instance(
        values, "pandas.api.extensions", "ExtensionArray"
    )


def is_array(values: object) -> bool:
    return isinstance(values, np.ndarray) or is_arrow(values) or is_pandas_column(values)


def is_table(values: object) -> bool:
    return (
        (isinstance(values, np.ndarray) and (values.ndim == 2 or values.dtype.names is not None))
        or is_instance(values, "pandas", "DataFrame")
        or is_instance(values, "pyarrow", "Table", "RecordBatch")
    )


def refuse_type(name: str, kind: object) -> TypeError:
    advice = "convert it"
    if "float" in str(kind) or "double" in str(kind):
        advice += ". Integers that nulls have made floats need astype('Int64'), and not astype(str)"
    return TypeError(f"{name} holds {kind}, and must hold text, bytes or integers: {advice}")


def refuse_labels(given: Any) -> None:
    """An index that is more than the rows' numbers would be lost without a word."""
    if is_instance(given, "pandas", "DataFrame", "Series"):
        index = given.index
        is_named = any(name is not None for name in index.names)
        if is_named or (len(index) != 0 and index.dtype.kind not in "iu"):
            raise ValueError(
                "the index would be left out: call reset_index() to make it a column, or "
                "reset_index(drop=True) to drop it"
            )


def _from_numpy(array: NDArray[Any], name: str) -> Strings:
    kind = shaped(array, name, 1).dtype.kind
    if kind not in "SUOTiu" and len(array) != 0:
        raise refuse_type(name, array.dtype)
    if type(array) is not np.ndarray and np.ma.is_masked(array):
        return _from_cells(array.tolist(), name)
    array = np.asarray(array)
    if kind == "S":
        return Strings.from_fixed_bytes(array[:, None].view(np.uint8))
    if kind == "U":
        return Strings.from_fixed_text(native(array)[:, None].view(np.uint32))
    if kind in "iu":
        return Strings.from_integers(native(array, np.int64 if kind == "i" else np.uint64))
    return _from_cells(array.tolist(), name)


def _from_cells(cells: list[Any], name: str) -> Strings:
    try:
        return Strings.from_objects(cells)
    except TypeError:
        for at, cell in enumerate(cells):
            if isinstance(cell, int | np.integer) and not isinstance(cell, bool):
                cells[at] = str(int(cell))
            elif not isinstance(cell, str | bytes | bytearray | memoryview | None):
                raise refuse_type(name, f"a {type(cell).__name__} in row {at}") from None
    return Strings.from_objects(cells)


def _from_arrow(array: Any, name: str) -> Strings:
    import pyarrow as pa

    types, kind = pa.types, array.type
    if types.is_dictionary(kind):
        if types.is_string_view(kind.value_type) or types.is_binary_view(kind.value_type):
            return _from_cells(array.to_pylist(), name)  # Arrow cannot decode these.
        if isinstance(array, pa.ChunkedArray):
            return _from_arrow(array.cast(kind.value_type), name)
        return _from_arrow(array.dictionary_decode(), name)
    if types.is_integer(kind) or types.is_null(kind) or types.is_string_view(kind):
        array = array.cast(pa.large_string())
    elif types.is_fixed_size_binary(kind) or types.is_binary_view(kind):
        array = array.cast(pa.large_binary())
    elif kind not in (pa.string(), pa.large_string(), pa.binary(), pa.large_binary()):
        raise refuse_type(name, kind)
    if len(array) == 0:
        return Strings.from_objects([])
    if isinstance(array, pa.ChunkedArray):
        whole = array.num_chunks == 1
        array = array.chunk(0) if whole else array.cast(pa.large_binary()).combine_chunks()
    valid, offsets, data = array.buffers()
    width = 8 if array.type in (pa.large_string(), pa.large_binary()) else 4
    return Strings.from_arrow(
        native(np.frombuffer(offsets, f"i{width}", len(array) + 1, width * array.offset)),
        np.frombuffer(data or b"", np.uint8),
        np.frombuffer(valid, np.uint8) if array.null_count else _NO_BYTES,
        array.offset,
    )


def _from_pandas(column: Any, name: str) -> Strings:
    values, dtype = getattr(column, "array", column), column.dtype
    if isinstance(dtype, np.dtype) and dtype.kind != "O":
        if dtype.kind not in "Siu":
            raise refuse_type(name, dtype)
        return _from_numpy(column.to_numpy(), name)
    if getattr(dtype, "storage", None) == "pyarrow":
        return _from_arrow(values.__arrow_array__(), name)
    if dtype.kind not in "OSUiu":
        raise refuse_type(name, dtype)
    # A copy of the list is ours to change. Going through floats would round large integers.
    cells = list(values.tolist())
    for at in np.flatnonzero(values.isna()):
        cells[at] = None
    return _from_cells(cells, name)


def strings_of(values: Iterable[Any], name: str) -> Strings:
    """Nulls stay nulls. In an array, an integer stands for its decimal digits."""
    if isinstance(values, str | bytes | bytearray):
        raise TypeError(f"{name} must be many strings, not one")
    if isinstance(values, np.ndarray):
        return _from_numpy(values, name)
    if is_arrow(values):
        return _from_arrow(values, name)
    if is_pandas_column(values):
        return _from_pandas(values, name)
    if is_table(values):
        raise TypeError(f"{name} must be one column, not a table")
    return Strings.from_objects(values if type(values) is list else list(values))


def without_nulls(strings: Strings, name: str) -> Strings:
    if (at := strings.first_null()) < len(strings):
        raise ValueError(f"{name} has a null in row {at}: drop or fill the nulls")
    return strings


def _holds_arrow_integers(values: Any) -> bool:
    return bool(sys.modules["pyarrow"].types.is_integer(values.type))


def _holds_integers(values: Any) -> bool:
    """For an array, or for a list by its first item."""
    if is_arrow(values):
        return _holds_arrow_integers(values)
    if is_array(values) and values.dtype.kind != "O":
        return bool(values.dtype.kind in "iu")
    return isinstance(next(iter(values), None), int | np.integer)


def strings_or_words(values: Iterable[Any], name: str) -> Strings | NDArray[np.uint64]:
    """For structures to which an integer is not its digits."""
    if isinstance(values, str | bytes | bytearray):
        raise TypeError(f"{name} must be many, not one string")
    if is_table(values) and not isinstance(values, np.ndarray):
        raise TypeError(f"{name} must be one column, not a table")
    if not is_array(values):
        values = values if isinstance(values, list) else list(values)
    if not _holds_integers(values):
        return without_nulls(strings_of(values, name), name)
    if getattr(values, "null_count", 0) or getattr(values, "hasnans", False):
        raise ValueError(f"{name} has a null: drop or fill the nulls")
    is_objects = getattr(getattr(values, "dtype", None), "kind", None) == "O"
    return words(list(values) if is_objects else values, name)


def _numbers_rows(field: Any) -> bool:
    """pandas stores the row numbers of a filtered frame in such a column."""
    return field.name == "__index_level_0__" and _holds_arrow_integers(field)


class Table:
    """A DataFrame, an Arrow table, a structured array, or a 2-D array whose names are 0, 1, ..."""

    def __init__(self, table: Any) -> None:
        if is_instance(table, "pyarrow", "Table", "RecordBatch"):
            table = table.select([at for at, x in enumerate(table.schema) if not _numbers_rows(x)])
        self._table = table
        self.has_header = True
        self.names: Sequence[Hashable]
        if not isinstance(table, np.ndarray):
            self.names = list(table.columns if hasattr(type(table), "iloc") else table.column_names)
        elif table.dtype.names is not None:
            self.names = table.dtype.names
        else:
            self.names, self.has_header = range(table.shape[1]), False

    def label(self, at: int) -> str:
        return f"the column {self.names[at]!r}"

    def column(self, at: int) -> Strings:
        table = self._table
        if isinstance(table, np.ndarray):
            values = table[str(self.names[at])] if self.has_header else table[:, at]
        else:
            values = table.iloc[:, at] if hasattr(type(table), "iloc") else table.column(at)
        return strings_of(values, self.label(at))

    def find(self, name: Hashable) -> int:
        found = [at for at, each in enumerate(self.names) if each == name]
        if len(found) != 1:
            fault = "names several columns" if found else "is no column"
            raise ValueError(f"{name!r} {fault}: the columns are {list(self.names)}")
        return found[0]

    def choose(self, key: Hashable, value: Hashable) -> tuple[int, list[int]]:
        """The places of the key and of the value's cells, with the tool's defaults."""
        if not self.names:
            raise ValueError("the table has no columns")
        if key is None or key not in self.names:
            refuse_labels(self._table)
        first = 0 if key is None else self.find(key)
        if key is None and value is not None and self.find(value) == first:
            warnings.warn(f"{self.label(0)} is both key and value: pass key=", stacklevel=3)
        others = [at for at in range(len(self.names)) if at != first]
        return first, others if value is None else [self.find(value)]

    def records(self, key: int, value: list[int]) -> tuple[Strings, list[Strings]]:
        keys = without_nulls(self.column(key), f"{self.label(key)}, the key,")
        return keys, [self.column(at) for at in value]
