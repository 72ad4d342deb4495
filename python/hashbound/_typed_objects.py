"""Lists of Python's objects as native columns, of the one type that holds them all exactly."""

import datetime
import sys
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from hashbound._native import Column
from hashbound._typed_arrays import from_array, refuse_kind, zone_name
from hashbound._values import is_instance

_EPOCH = datetime.datetime(1970, 1, 1)
_MICROSECOND = datetime.timedelta(microseconds=1)
_FIRST_ROUNDED = 1 << 53
_NARROW = frozenset({np.float16, np.float32})
_PLAIN = frozenset({type(None), bool, int, float, str, bytes, datetime.date, datetime.datetime})


def _null_types() -> set[type]:
    pandas = sys.modules.get("pandas")
    return {type(None), *([type(pandas.NA), type(pandas.NaT)] if pandas else [])}


def string_kind(cells: Iterable[Any]) -> bool | None:
    """True if they are text and nulls, False if bytes and nulls, and otherwise None. Among strings
    NaN is a null, as pandas has it."""
    kinds = set(map(type, cells)) - _null_types()
    if kinds - {float} not in ({str}, {bytes}):
        return None
    if float in kinds and any(type(each) is float and each == each for each in cells):
        return None
    return str in kinds


def from_strings(cells: list[Any], is_text: bool, name: str) -> Column:
    try:
        return Column.from_strings(cells, is_text)
    except UnicodeEncodeError as error:
        raise ValueError(
            f"the column {name!r} has {error.object[:100]!r}, which UTF-8 cannot encode"
        ) from None


def _simple(value: Any, nulls: set[type]) -> Any:
    """Python's own form of another library's value, where that is exact."""
    if type(value) in _PLAIN:
        return value
    if type(value) in nulls or value is np.ma.masked:
        return None
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return _simple(value[()], nulls)
    if isinstance(value, np.datetime64):
        return None if np.isnat(value) else value
    if isinstance(value, np.generic) and value.dtype.kind in "biuSUV":
        return value.item()
    if isinstance(value, np.floating) and value.itemsize <= 8:
        return float(value)
    if is_instance(value, "pyarrow", "Scalar"):
        return _simple(value.as_py(), nulls)
    if isinstance(value, bytes | bytearray | memoryview):
        return bytes(value)
    if isinstance(value, str):
        return str.__str__(value)
    return int(value) if isinstance(value, int) else value


def _masked(cells: list[Any], dtype: Any, name: str, filler: Any = 0, zone: str = "") -> Column:
    try:
        mask = np.array([each is None for each in cells], np.bool_)
        array = np.array([filler if each is None else each for each in cells], dtype)
    except OverflowError:
        raise refuse_kind(name, "times that are too far apart for their unit") from None
    return from_array(array, mask, name, zone)


def _through_text(cells: list[Any], kind: str, name: str) -> Column:
    texts = [None if each is None else str(each) for each in cells]
    return Column.from_strings(texts, True).cast(kind, name)


def _integers(cells: list[Any], given: list[Any], name: str) -> Column:
    least, most = min(given), max(given)
    for dtype in np.int64, np.uint64:
        if np.iinfo(dtype).min <= least and most <= np.iinfo(dtype).max:
            if len(given) == len(cells):
                return from_array(np.array(cells, dtype), None, name)
            return _masked(cells, dtype, name)
    if max(-least, most) >= 10**76:
        raise refuse_kind(name, "an integer of over 76 digits")
    is_narrow = max(-least, most) < 10**38
    return _through_text(cells, "decimal128(38, 0)" if is_narrow else "decimal256(76, 0)", name)


def _reals(cells: list[Any], given: list[Any], name: str) -> Column:
    if all(type(each) is not int or abs(each) < _FIRST_ROUNDED for each in given):
        return _masked(cells, np.float64, name)
    if any(type(each) is float and each == each and not _is_exact(each) for each in given):
        raise refuse_kind(name, "both floats and integers that a float would round")
    return from_objects([None if x is None or x != x else int(x) for x in cells], name)


def _is_exact(number: float) -> bool:
    return number.is_integer() and abs(number) < _FIRST_ROUNDED


def _decimals(cells: list[Any], given: list[Any], name: str) -> Column:
    finite = [each for each in given if type(each) is not int and each.is_finite()]
    scale = max([0, *(-each.as_tuple().exponent for each in finite)])
    sizes = (len(str(abs(each))) for each in given if type(each) is int)
    digits = scale + max([0, *sizes, *(each.adjusted() + 1 for each in finite)])
    if digits > 76:
        raise refuse_kind(name, "decimals that need over 76 digits")
    kind = "decimal128(38" if digits <= 38 else "decimal256(76"
    return _through_text(cells, f"{kind}, {scale})", name)


def _moments(cells: list[Any], given: list[Any], name: str) -> Column:
    zones = {
        "" if zone is None else zone_name(zone, name)
        for zone in {id(each.tzinfo): each.tzinfo for each in given}.values()
    }
    if "" in zones and len(zones) > 1:
        raise refuse_kind(name, "times both with and without a zone")
    zone = zones.pop() if len(zones) == 1 else "UTC"
    epoch = _EPOCH.replace(tzinfo=datetime.UTC) if zone else _EPOCH
    has_nanoseconds = any(getattr(each, "nanosecond", 0) for each in given)

    def count(moment: Any) -> int:
        micros: int = datetime.datetime.__sub__(moment, epoch) // _MICROSECOND
        return 1000 * micros + getattr(moment, "nanosecond", 0) if has_nanoseconds else micros

    counts = [None if each is None else count(each) for each in cells]
    return _masked(counts, "M8[ns]" if has_nanoseconds else "M8[us]", name, 0, zone)


def _numpy_moments(cells: list[Any], given: list[Any], name: str) -> Column:
    dtype = np.result_type(*{each.dtype for each in given})
    if any(each.astype(dtype).astype(each.dtype) != each for each in given):
        raise refuse_kind(name, "times that are too far apart for their unit")
    return _masked(cells, dtype, name, np.datetime64("NaT", "D"))


def _lists(cells: list[Any], given: list[Any], name: str) -> Column:
    size = len(given[0])
    if any(len(each) != size for each in given):
        raise refuse_kind(name, "lists of varying size")
    if all(type(each) is np.ndarray and each.dtype == given[0].dtype for each in given):
        rows = np.stack(given)
    else:
        numbers = from_objects([x for each in given for x in each], name)
        if not numbers.type.startswith(("int", "uint", "float")):
            raise refuse_kind(name, f"lists of {numbers.type}")
        flat = numbers.objects()
        if None in flat:
            raise refuse_kind(name, "a null within a list")
        rows = np.array(flat, numbers.type).reshape(len(given), size)
    mask = np.array([each is None for each in cells], np.bool_)
    whole = np.zeros((len(cells), *rows.shape[1:]), rows.dtype)
    whole[~mask] = rows
    return from_array(whole, np.broadcast_to(mask[:, None], (len(cells), size)), name)


def _uuids(cells: list[Any], given: list[Any], name: str) -> Column:
    raw = [None if each is None else each.bytes for each in cells]
    return Column.from_strings(raw, False).cast("uuid", name)


def _maker_of(kinds: set[type]) -> Callable[[list[Any], list[Any], str], Column] | None:
    def are(module: str, name: str, *others: type) -> bool:
        loaded = sys.modules.get(module)
        wanted = loaded and getattr(loaded, name)
        return bool(wanted) and all(x in others or issubclass(x, wanted or ()) for x in kinds)

    if kinds == {int}:
        return _integers
    if kinds <= {int, float}:
        return _reals
    if kinds == {bool}:
        return lambda cells, _, name: _masked(cells, np.bool_, name)
    if kinds == {datetime.date}:
        return lambda cells, _, name: _masked(cells, "M8[D]", name)
    if kinds <= {list, tuple, np.ndarray}:
        return _lists
    if kinds == {np.datetime64}:
        return _numpy_moments
    if are("datetime", "datetime"):
        return _moments
    if are("decimal", "Decimal", int):
        return _decimals
    return _uuids if are("uuid", "UUID") else None


def _narrow_floats(cells: list[Any], dtype: Any, name: str) -> Column:
    """They stay narrow if all cells fit. As float64, a key that was rounded would pass as exact."""
    wide = from_objects([float(x) if type(x) in _NARROW else x for x in cells], name)
    if wide.type != "float64":
        return wide
    try:
        return wide.cast(np.dtype(dtype).name, name)
    except ValueError:
        return wide


def from_objects(cells: list[Any], name: str) -> Column:
    """NaN is a float among numbers, and a null among anything else."""
    kinds = set(map(type, cells))
    if (narrow := kinds & _NARROW) and not kinds & {float, np.float64}:
        return _narrow_floats(cells, np.result_type(*narrow), name)
    if not kinds <= _PLAIN:
        nulls = _null_types()
        cells = [_simple(each, nulls) for each in cells]
        kinds = set(map(type, cells))
    if float in kinds and not kinds <= {int, float, type(None)}:
        cells = [None if type(each) is float and each != each else each for each in cells]
        kinds = set(map(type, cells))
    has_nulls = type(None) in kinds
    kinds.discard(type(None))
    if not kinds:
        return Column.of_nulls(len(cells))
    if kinds in ({str}, {bytes}):
        return from_strings(cells, str in kinds, name)
    if (make := _maker_of(kinds)) is None:
        raise refuse_kind(name, " and ".join(sorted(kind.__name__ for kind in kinds)) + " objects")
    return make(cells, [each for each in cells if each is not None] if has_nulls else cells, name)
