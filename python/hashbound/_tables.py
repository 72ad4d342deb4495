"""Tables in memory, and the rule that a pandas index is never lost without a word."""

import warnings
from collections.abc import Hashable, Sequence
from importlib.util import find_spec
from typing import Any

import numpy as np

from hashbound._columns import strings_of, without_nulls
from hashbound._native import Strings
from hashbound._values import is_instance

# The names under which Dask and pandas store an index that has none.
DASK_INDEX = "__null_dask_index__"
STORED_INDEXES = (DASK_INDEX, "__index_level_0__")
# The methods with which other libraries' frames become one that is read here.
_CONVERSIONS = ("to_table", "to_pyarrow", "toArrow", "to_arrow", "to_pandas", "toPandas", "collect")


def _refuse_index(steps: str = "") -> ValueError:
    return ValueError(
        f"the index would be left out: call {steps}reset_index() to make it a column, or "
        f"{steps}reset_index(drop=True) to drop it"
    )


def refuse_labels(given: Any) -> None:
    """Refuses a pandas index that is more than the rows' numbers."""
    if is_instance(given, "pandas", "DataFrame", "Series"):
        index = given.index
        is_named = any(name not in (None, DASK_INDEX) for name in index.names)
        if is_named or (len(index) != 0 and index.dtype.kind not in "iu"):
            raise _refuse_index()


def _known(table: Any) -> Any:
    """The table itself, or an Arrow table of another library's."""
    if (
        isinstance(table, np.ndarray)
        or is_instance(table, "pandas", "DataFrame")
        or is_instance(table, "polars", "DataFrame")
        or is_instance(table, "pyarrow", "Table", "RecordBatch")
    ):
        return table
    kind = type(table)
    if hasattr(kind, "__arrow_c_stream__") and find_spec("pyarrow") is not None:
        import pyarrow as pa

        return pa.table(table)
    for method in _CONVERSIONS:
        if hasattr(kind, method):
            raise TypeError(f"a {kind.__name__} cannot be read as it is: pass its .{method}()")
    raise TypeError(f"convert the {kind.__name__} to an Arrow table, or to a pandas DataFrame")


class ArrowIndex:
    """The index of the DataFrame from which an Arrow table was made, as its schema tells."""

    def __init__(self, table: Any) -> None:
        import pyarrow as pa

        facts, fields = table.schema.pandas_metadata or {}, table.schema
        self._rows, self._levels = len(table), facts.get("index_columns", [])
        self._names = {x.get("field_name"): x.get("name") for x in facts.get("columns", [])}
        #: Columns that are no data to a reader of the table.
        self.hidden = [
            x.name for x in fields if x.name in STORED_INDEXES and pa.types.is_integer(x.type)
        ]
        self._shown = [name for name in fields.names if name not in self.hidden]

    def refuse_if_left_out(self) -> None:
        for level in self._levels:
            # Of a range, only the ends are stored, so it cannot follow rows that were moved.
            if isinstance(level, dict) and level["name"] not in (None, DASK_INDEX):
                if len(range(level["start"], level["stop"], level["step"])) == self._rows:
                    raise _refuse_index("to_pandas().")
                raise ValueError(
                    f"the table has lost its pandas index {level['name']!r}: make it from the "
                    "DataFrame's reset_index(), or call replace_schema_metadata() to go without"
                )
            if level in self.hidden and (
                len(self._levels) > 1 or self._names.get(level) not in (None, level)
            ):
                raise _refuse_index("to_pandas().")

    def refuse_if_behind(self) -> None:
        """pandas stores an index last, where it would become a part of the value."""
        labels = [level for level in self._levels if level in self._shown]
        if labels and self._shown[0] not in labels:
            raise ValueError(
                f"the table's pandas index is in the column {labels[0]!r}, and not in the first: "
                f"pass key={labels[0]!r}, or call to_pandas().reset_index()"
            )


class Table:
    """A frame, an Arrow table, a structured array, or a 2-D array whose names are 0, 1, ..."""

    def __init__(self, given: Any) -> None:
        self._table = table = _known(given)
        self._index: ArrowIndex | None = None
        self.has_header = True
        self.names: Sequence[Hashable]
        if is_instance(table, "pyarrow", "Table", "RecordBatch"):
            self._index = index = ArrowIndex(table)
            shown = [at for at, name in enumerate(table.column_names) if name not in index.hidden]
            self._table = table.select(shown)
            self.names = self._table.column_names
        elif is_instance(table, "polars", "DataFrame"):
            hidden = [x for x in STORED_INDEXES if x in table and table[x].dtype.is_integer()]
            self._table = table.drop(hidden)
            self.names = self._table.columns
        elif not isinstance(table, np.ndarray):
            self.names = list(table.columns)
        elif table.dtype.names is not None:
            self.names = table.dtype.names
        else:
            self.names, self.has_header = range(table.shape[1]), False

    def __len__(self) -> int:
        return len(self._table)

    def refuse_labels(self) -> None:
        """Refuses an index that is more than the rows' numbers, unless it is among the columns."""
        refuse_labels(self._table)
        if self._index:
            self._index.refuse_if_left_out()

    def label(self, at: int) -> str:
        return f"the column {self.names[at]!r}"

    def values(self, at: int) -> Any:
        table = self._table
        if isinstance(table, np.ndarray):
            return table[str(self.names[at])] if self.has_header else table[:, at]
        if is_instance(table, "pandas", "DataFrame"):
            return table.iloc[:, at]
        return table.column(at) if self._index else table.to_series(at)

    def column(self, at: int) -> Strings:
        return strings_of(self.values(at), self.label(at))

    def find(self, name: Hashable) -> int:
        found = [at for at, each in enumerate(self.names) if each == name]
        if len(found) != 1:
            fault = "names several columns" if found else "is no column"
            raise ValueError(f"{name!r} {fault}: the columns are {list(self.names)}")
        return found[0]

    def choose(self, key: Hashable, value: Hashable) -> tuple[int, list[int]]:
        """The places of the key and of the value's cells, with the tool's defaults."""
        if key is None or key not in self.names:
            self.refuse_labels()
        if not self.names:
            raise ValueError("the table has no columns")
        if key is None and self._index:
            self._index.refuse_if_behind()
        first = 0 if key is None else self.find(key)
        if key is None and value is not None and self.find(value) == first:
            warnings.warn(f"{self.label(0)} is both key and value: pass key=", stacklevel=3)
        others = [at for at in range(len(self.names)) if at != first]
        return first, others if value is None else [self.find(value)]

    def records(self, key: int, value: list[int]) -> tuple[Strings, list[Strings]]:
        keys = without_nulls(self.column(key), f"{self.label(key)}, the key,")
        return keys, [self.column(at) for at in value]
