"""The base of a transformer: scikit-learn's if that is installed, and otherwise a plain one."""

import importlib.util
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from hashbound._arguments import reals, seed_words
from hashbound._coordinates import (
    Names,
    array_of,
    as_table,
    names_of,
    places_of,
    warn_of_labels,
)


def _has_scikit_learn() -> bool:
    """Version 1.6 or later."""
    return importlib.util.find_spec("sklearn") is not None and hasattr(
        importlib.import_module("sklearn.utils.validation"), "validate_data"
    )


def seed_of(source: "int | np.random.RandomState | np.random.Generator | None") -> list[int]:
    """The words of a seed for a `random_state`."""
    if isinstance(source, np.random.RandomState | np.random.Generator):
        source = int.from_bytes(source.bytes(32), "little")
    return seed_words(source)


class _NamedColumns:
    _takes_sparse = True
    #: Other numbers become the first of these.
    _kept_types: tuple[str, ...] = ("float64", "float32")
    #: Input of these types gives output of the same.
    _preserved_types: tuple[str, ...] = ("float64", "float32")
    #: Of the points that it was fitted to.
    _names: Names | None = None

    def _validated(self, points: Any, fitting: bool) -> Any:
        raise NotImplementedError

    def _checked(self, points: Any, fitting: bool) -> Any:
        """An array or a sparse matrix by rows, with its columns in the order of the fit."""
        table = as_table(points, 2)
        names = names_of(table, 2)
        is_structured = names is not None and isinstance(table, np.ndarray)
        array = self._validated(array_of(table, "X", 2) if is_structured else table, fitting)
        if fitting:
            self._names = names
            warn_of_labels(array, names, "X")
        elif (places := places_of(self._names, names, "X")) is not None:
            array = array[:, places]
        return array


if not TYPE_CHECKING and _has_scikit_learn():
    from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
    from sklearn.utils.validation import check_is_fitted, validate_data

    class Transformer(
        _NamedColumns, ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator
    ):
        def _require_fit(self) -> None:
            check_is_fitted(self)

        def _validated(self, points: Any, fitting: bool) -> Any:
            if not fitting:
                self._require_fit()
            # The library looks for NaN as it works, which spares a pass.
            return validate_data(
                self,
                points,
                reset=fitting,
                accept_sparse=self._takes_sparse and "csr",
                dtype=list(map(np.dtype, self._kept_types)),
                ensure_all_finite=fitting,
            )

        def __sklearn_tags__(self) -> Any:
            tags = super().__sklearn_tags__()
            tags.input_tags.sparse = self._takes_sparse
            tags.transformer_tags.preserves_dtype = list(self._preserved_types)
            return tags

else:

    class Transformer(_NamedColumns):
        n_features_in_: int

        def _require_fit(self) -> None:
            if not hasattr(self, "n_features_in_"):
                raise ValueError("this transformer is not fitted yet: call fit first")

        def _validated(self, points: Any, fitting: bool) -> Any:
            if hasattr(points, "tocsr") and self._takes_sparse:
                points = points.tocsr()
            else:
                points = array_of(points, "X", 2)
                points = points if points.dtype.kind not in "biu" else points * 1.0
                points = reals(points, "X", 2, halves="float16" in self._kept_types)
            if fitting:
                self.n_features_in_ = points.shape[1]
            self._require_fit()
            if points.shape[1] != self.n_features_in_:
                raise ValueError(f"X has {points.shape[1]} features, not {self.n_features_in_}")
            return points

        def fit(self, X: Any, y: object = None) -> Self:
            raise NotImplementedError

        def transform(self, X: Any) -> Any:
            raise NotImplementedError

        def fit_transform(self, X: Any, y: object = None) -> Any:
            """`fit`, and then `transform`."""
            return self.fit(X).transform(X)
