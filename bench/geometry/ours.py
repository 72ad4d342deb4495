"""The library, through bridge.cpp."""

import ctypes
import os
import weakref
from ctypes import c_double, c_int, c_size_t, c_void_p
from typing import Any

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float32]
Rows = NDArray[np.int64]
METHODS = ["orthogonal", "gaussian", "sign", "hadamard"]

_library = ctypes.CDLL(os.environ["HASHBOUND_BRIDGE"])


def _function(name: str, result: Any, *arguments: Any) -> Any:
    return ctypes.CFUNCTYPE(result, *arguments)((name, _library))


_make_index = _function("make_index", c_void_p, c_void_p, c_size_t, c_size_t, c_double)
_nearest = _function("find_nearest", c_double, c_void_p, c_void_p, c_size_t, c_size_t, c_void_p)
_pairs = _function("count_close_pairs", c_size_t, c_void_p, c_size_t, c_size_t, c_double)
_make_projection = _function("make_projection", c_void_p, c_int, c_size_t, c_size_t)
_project = _function("project", None, c_void_p, c_void_p, c_size_t, c_void_p)


class Index:
    def __init__(self, points: Points, delta: float = 0.01) -> None:
        self.points = points
        self.error_bound = 0.0
        self._handle = _make_index(points.ctypes.data, *points.shape, delta)
        self.bytes: int = _function("index_bytes", c_size_t, c_void_p)(self._handle)
        weakref.finalize(self, _function("free_index", None, c_void_p), self._handle)

    def search(self, queries: Points, k: int) -> tuple[None, Rows]:
        rows = np.empty((len(queries), k), np.int64)
        self.error_bound = _nearest(
            self._handle, queries.ctypes.data, len(queries), k, rows.ctypes.data
        )
        return None, rows


class Projection:
    def __init__(self, method: str, inputs: int, outputs: int) -> None:
        self._outputs = outputs
        self._handle = _make_projection(METHODS.index(method), inputs, outputs)
        weakref.finalize(self, _function("free_projection", None, c_void_p), self._handle)

    def transform(self, points: Points) -> Points:
        out = np.empty((len(points), self._outputs), np.float32)
        _project(self._handle, points.ctypes.data, len(points), out.ctypes.data)
        return out


def count_close_pairs(points: Points, radius: float) -> int:
    return int(_pairs(points.ctypes.data, *points.shape, radius))
