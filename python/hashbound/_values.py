"""What one value means, whichever library wraps it. No library is imported for a value that is not
its own. The native module calls `cell` for each type that it does not know."""

import numbers
import operator
import sys
from typing import Any

import numpy as np


def is_instance(value: object, module: str, *names: str) -> bool:
    if (loaded := sys.modules.get(module)) is not None:
        for name in names:  # A generator would take three times as long.
            if isinstance(value, getattr(loaded, name)):
                return True
    return False


def means_its_storage(extension: Any) -> bool:
    """Most of Arrow's extension types do. These store truth values and periods as integers."""
    return extension.extension_name not in ("arrow.bool8", "pandas.period")


def _of_arrow(scalar: Any) -> Any:
    if not scalar.is_valid:
        return None
    if is_instance(scalar, "pyarrow", "ExtensionScalar") and not means_its_storage(scalar.type):
        return scalar.as_py() if scalar.type.extension_name == "arrow.bool8" else scalar
    if is_instance(scalar, "pyarrow", "ExtensionScalar", "DictionaryScalar", "RunEndEncodedScalar"):
        return _of_arrow(scalar.value)
    return plain(scalar.as_py())


def plain(value: Any) -> Any:
    """None for a null, and Python's own form of text, bytes, an integer or a truth value. Anything
    else stays as it is."""
    if isinstance(value, (str, bytes, int)) or value is None:
        return value
    if isinstance(value, np.generic):
        if value.dtype.kind in "iubV":
            return value.item()
        return None if value != value else value  # NaN and NaT.
    if isinstance(value, np.ndarray):
        if value.ndim != 0:
            return value
        return None if np.ma.is_masked(value) else plain(value[()])
    if is_instance(value, "pyarrow", "Scalar"):
        return _of_arrow(value)
    if is_instance(value, "uuid", "UUID"):
        return value.bytes
    if hasattr(type(value), "__index__"):
        return operator.index(value)
    if isinstance(value, numbers.Number):
        return None if value != value else value
    pandas = sys.modules.get("pandas")
    return None if pandas is not None and (value is pandas.NA or value is pandas.NaT) else value


def advice_for(kind: str) -> str:
    """For a type that is neither text nor bytes nor an integer."""
    if "float" not in kind.lower() and "double" not in kind:
        return "convert it"
    return (
        "convert it. Integers that nulls have made floats need astype('Int64'), and not astype(str)"
    )


def cell(value: Any, role: str) -> str | bytes | int | None:
    """Truth values and floats are refused, since they have no fixed spelling."""
    found = plain(value)
    if isinstance(found, bool) or not isinstance(found, str | bytes | int | None):
        kind = type(found).__name__
        raise TypeError(f"{role} must be str, bytes or an integer, not {kind}: {advice_for(kind)}")
    return found
