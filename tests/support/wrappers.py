"""The ways in which Python's libraries wrap a list of values, in which None is a null."""

import uuid

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa

INTEGERS = [7, 0, -3, 2**53 + 1, 2**63 - 1, -(2**63), 1000]
UNSIGNED = [2**64 - 1, 2**63, 5]
HUGE = [2**100, -(2**64), 5]
TEXTS = ["a", "", "zażółć", "007", "nan", "None", "longer than a view's twelve bytes"]
DIGESTS = [bytes(16), b"a" * 15 + b"\0", b"\0" + b"\xff" * 15, b"ab" + bytes(14)]
TRUTHS = [True, False]


class Labelled(pa.ExtensionType):
    def __init__(self, storage):
        super().__init__(storage, "tests.labelled")

    def __arrow_ext_serialize__(self):
        return b""

    @classmethod
    def __arrow_ext_deserialize__(cls, storage, _):
        return cls(storage)


def with_null(null, wrap=lambda value: value):
    return lambda values: [null if each is None else wrap(each) for each in values]


def objects(values):
    return np.fromiter(values, object, len(values))


def masked(dtype):
    def wrap(values):
        filled = with_null(next(each for each in values if each is not None))(values)
        return np.ma.array(np.array(filled, dtype), mask=[each is None for each in values])

    return wrap


def run_ends(array):
    """Each value is a run, and the slice starts and ends within longer ones."""
    ends = np.arange(len(array)) + 3
    ends[-1] += 2
    runs = pa.RunEndEncodedArray.from_arrays([1, *ends], pa.concat_arrays([array[-1:], array]))
    return runs[2 : len(array) + 2]


def encoded(array):
    """With the nulls in the dictionary, which is in another order."""
    backwards = pa.concat_arrays([array[at : at + 1] for at in reversed(range(len(array)))])
    return pa.DictionaryArray.from_arrays(np.arange(len(array), dtype=np.int8)[::-1], backwards)


ARROW_LAYOUTS = {
    "plain": lambda array: array,
    "sliced": lambda array: pa.concat_arrays([array[-1:], array, array[:1]])[1:-1],
    "chunked": lambda array: pa.chunked_array([array[:1], array[:0], array[1:]]),
    "encoded": encoded,
    "encoded chunks": lambda array: pa.chunked_array([encoded(array[:1]), encoded(array)[1:]]),
    "run ends": run_ends,
    "extension": lambda array: pa.ExtensionArray.from_storage(Labelled(array.type), array),
    "scalars": list,
    "encoded scalars": lambda array: list(encoded(array)),
    "run scalars": lambda array: list(run_ends(array)),
    "in pandas": lambda array: pd.Series(pd.arrays.ArrowExtensionArray(array)),
    "encoded in pandas": lambda array: pd.Series(pd.arrays.ArrowExtensionArray(encoded(array))),
}
FOR_ALL = {
    "list": list,
    "tuple": tuple,
    "iterator": iter,
    "NaN": with_null(float("nan")),
    "float32 NaN": with_null(np.float32("nan")),
    "NA": with_null(pd.NA),
    "NaT": with_null(pd.NaT),
    "masked constant": with_null(np.ma.masked),
    "objects": objects,
    "objects with NaN": lambda values: objects(with_null(np.nan)(values)),
    "masked objects": masked(object),
    "Series of objects": lambda values: pd.Series(values, dtype=object),
    "Index of objects": lambda values: pd.Index(values, dtype=object),
    "Polars objects": lambda values: pl.Series(values, dtype=pl.Object),
}


def categories(dtype):
    def wrap(values):
        known = list(dict.fromkeys(each for each in values if each is not None))
        codes = [-1 if each is None else known.index(each) for each in values]
        return pd.Series(pd.Categorical.from_codes(codes, pd.Index(known, dtype=dtype)))

    return wrap


def wrappers(*, numpy=(), pandas=(), arrow=(), polars=(), **others):
    """NumPy's plain arrays, whose names start with "dense", cannot hold a null."""
    found = FOR_ALL | others
    for kind in numpy:
        found[f"dense {kind}"] = lambda values, kind=kind: np.array(values[::-1], kind)[::-1]
        found[f"masked {kind}"] = masked(kind)
        found[f"NumPy scalars {kind}"] = with_null(None, lambda x, k=kind: np.array([x], k)[0])
        found[f"0-D {kind}"] = with_null(None, lambda x, k=kind: np.array(x, k))
    for kind in pandas:
        found[f"Series {kind}"] = lambda values, kind=kind: pd.Series(values, dtype=kind)
        found[f"Index {kind}"] = lambda values, kind=kind: pd.Index(pd.array(values, kind))
        found[f"pandas array {kind}"] = lambda values, kind=kind: pd.array(values, kind)
        found[f"categories {kind}"] = categories(kind)
    for kind in arrow:
        for name, lay_out in ARROW_LAYOUTS.items():
            found[f"Arrow {kind} {name}"] = lambda x, k=kind, f=lay_out: f(pa.array(x, k))
    for kind in polars:
        found[f"Polars {kind}"] = lambda values, kind=kind: pl.Series(values, dtype=kind)
    return found


def as_uuid(raw):
    return uuid.UUID(bytes=raw)


FAMILIES = {
    "integers": (
        INTEGERS,
        wrappers(
            numpy=["i8", ">i8"],
            pandas=["Int64"],
            arrow=[pa.int64()],
            polars=[pl.Int64, pl.Int128],
            categories=categories("int64"),
            dense_series=pd.Series,
            dense_sparse=pd.arrays.SparseArray,
            dictionary_encode=lambda values: pa.array(values).dictionary_encode(),
        ),
    ),
    "small": (
        [-128, 127, 1],
        wrappers(numpy=["i1", "i4"], pandas=["Int8"], arrow=[pa.int8()], polars=[pl.Int16]),
    ),
    "unsigned": (
        UNSIGNED,
        wrappers(numpy=["u8"], pandas=["UInt64"], arrow=[pa.uint64()], polars=[pl.UInt64]),
    ),
    "huge": (HUGE, wrappers(polars=[pl.Int128], categories=categories(object))),
    "texts": (
        TEXTS,
        wrappers(
            numpy=["U40", "T"],
            pandas=["str", "string[python]", "string[pyarrow]"],
            arrow=[pa.string(), pa.large_string(), pa.string_view()],
            polars=[pl.String, pl.Categorical, pl.Enum(TEXTS)],
            utf8=with_null(None, str.encode),
            json=lambda values: pa.array(values, pa.json_()),
        ),
    ),
    "digests": (
        DIGESTS,
        wrappers(
            numpy=["V16"],
            arrow=[pa.binary(), pa.binary(16), pa.binary_view()],
            polars=[pl.Binary],
            bytearrays=with_null(None, bytearray),
            uuids=with_null(None, as_uuid),
            uuid_series=lambda values: pd.Series(with_null(None, as_uuid)(values)),
            **{
                f"Arrow UUIDs {name}": lambda x, f=ARROW_LAYOUTS[name]: f(pa.array(x, pa.uuid()))
                for name in ("plain", "chunked", "scalars", "encoded", "in pandas")
            },
        ),
    ),
    "truths": (
        TRUTHS,
        wrappers(
            numpy=["?"],
            pandas=["boolean"],
            arrow=[pa.bool_()],
            polars=[pl.Boolean],
            bool8=lambda x: pa.ExtensionArray.from_storage(pa.bool8(), pa.array(x).cast(pa.int8())),
        ),
    ),
    "floats": (
        [1.0, 2.5],
        wrappers(numpy=["f4", "f8"], pandas=["Float64"], arrow=[pa.float64()], polars=[pl.Float64]),
    ),
}


def each_wrapper(family, nulls=False):
    """A test that fails has printed the wrapper's name last."""
    for name, wrap in FAMILIES[family][1].items():
        if not (nulls and name.startswith("dense")):
            print("wrapper:", name)
            yield wrap
