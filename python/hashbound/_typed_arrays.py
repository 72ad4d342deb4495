"""NumPy arrays of numbers, times and raw bytes as native columns."""

import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hashbound._native import Column

_NOT_A_TIME = np.iinfo(np.int64).min
_WIDEST_ROW = 1 << 20


def refuse_kind(name: str, kind: object) -> TypeError:
    return TypeError(
        f"the column {name!r} holds {kind}, which a table cannot store: convert it, or leave it out"
    )


def zone_name(zone: datetime.tzinfo, name: str) -> str:
    """As Arrow writes it: a name of the time zone database, or an offset."""
    for attribute in "key", "zone", "_filename":  # Of zoneinfo, pytz and dateutil.
        if isinstance(found := getattr(zone, attribute, None), str):
            return found.rpartition("zoneinfo/")[2]
    offset = zone.utcoffset(None)
    if offset is None or offset % datetime.timedelta(minutes=1):
        raise refuse_kind(name, f"times in the zone {zone!r}")
    minutes = offset // datetime.timedelta(minutes=1)
    sign = "-" if minutes < 0 else "+"
    return f"{sign}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}" if minutes else "UTC"


def _counts(moments: NDArray[Any], name: str, zone: str) -> tuple[NDArray[np.int64], str]:
    unit = np.datetime_data(moments.dtype)[0]
    if unit in ("ps", "fs", "as"):
        raise refuse_kind(name, moments.dtype)
    unit = {"Y": "D", "M": "D", "W": "D", "h": "s", "m": "s", "generic": "s"}.get(unit, unit)
    converted = moments.astype(f"=M8[{unit}]", copy=False)
    if converted is not moments and not np.array_equal(
        converted.astype(moments.dtype), moments, equal_nan=True
    ):
        raise refuse_kind(name, f"times that are too far from 1970 for the unit {unit}")
    counts = converted.view(np.int64)
    return counts, "date32" if unit == "D" else f"timestamp[{unit}{zone and ', tz='}{zone}]"


def _row_mask(mask: NDArray[np.bool_], name: str) -> NDArray[np.bool_]:
    rows: NDArray[np.bool_] = np.asarray(mask.any(axis=1))
    if (partly := np.flatnonzero(rows & ~mask.all(axis=1))).size:
        raise ValueError(
            f"row {partly[0]}: the column {name!r} has a null within a list, which a table cannot "
            "store"
        )
    return rows


def from_array(
    array: NDArray[Any], mask: NDArray[np.bool_] | None, name: str, zone: str = ""
) -> Column:
    """`mask` is true for the nulls, and NaT is one too. The rows of a 2-D array are lists."""
    dtype, is_list = array.dtype, array.ndim == 2
    is_number = dtype.kind in "iuf" and dtype.itemsize <= 8
    fits = is_list and is_number and 0 < array.shape[1] * dtype.itemsize <= _WIDEST_ROW
    if array.ndim != 1 and not fits:
        raise refuse_kind(name, f"an array of {dtype} with the shape {array.shape}")
    if is_list:
        kind = f"fixed_size_list<{dtype.name}>[{array.shape[1]}]"
        mask = None if mask is None else _row_mask(mask, name)
    elif dtype.kind == "M":
        array, kind = _counts(array, name, zone)
        mask = (array == _NOT_A_TIME) | (False if mask is None else mask)
    elif dtype.kind == "V" and dtype.names is None and dtype.itemsize != 0:
        kind = f"fixed_size_binary[{dtype.itemsize}]"
    elif is_number or dtype.kind == "b":
        kind = dtype.name
    else:
        raise refuse_kind(name, dtype)
    cells = np.ascontiguousarray(array, array.dtype.newbyteorder("=")).reshape(-1).view(np.uint8)
    valid = np.packbits(~mask, bitorder="little") if mask is not None and mask.any() else None
    if kind == "date32":
        return Column.from_cells(cells, "int64", valid).cast(kind, name)
    return Column.from_cells(cells, kind, valid)
