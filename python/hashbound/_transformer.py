"""The base of a transformer: scikit-learn's if that is installed, and otherwise a plain one."""

import importlib.util
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from hashbound._arguments import reals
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


class _NamedColumns:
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
        def _validated(self, points: Any, fitting: bool) -> Any:
            if not fitting:
                check_is_fitted(self)
            # The library looks for NaN as it projects, which spares a pass.
            return validate_data(
                self,
                points,
                reset=fitting,
                accept_sparse="csr",
                dtype=[np.float64, np.float32],
                ensure_all_finite=fitting,
            )

        def __sklearn_tags__(self) -> Any:
            tags = super().__sklearn_tags__()
            tags.input_tags.sparse = True
            tags.transformer_tags.preserves_dtype = ["float64", "float32"]
            return tags

else:

    class Transformer(_NamedColumns):
        n_features_in_: int

        def _validated(self, points: Any, fitting: bool) -> Any:
            if hasattr(points, "tocsr"):
                points = points.tocsr()
            else:
                points = array_of(points, "X", 2)
                points = reals(points if points.dtype.kind not in "biu" else points * 1.0, "X", 2)
            if fitting:
                self.n_features_in_ = points.shape[1]
            elif not hasattr(self, "n_features_in_"):
                raise ValueError("this transformer is not fitted yet: call fit first")
            elif points.shape[1] != self.n_features_in_:
                raise ValueError(f"X has {points.shape[1]} features, not {self.n_features_in_}")
            return points

        def fit(self, X: Any, y: object = None) -> Self:
            raise NotImplementedError

        def transform(self, X: Any) -> Any:
            raise NotImplementedError

        def fit_transform(self, X: Any, y: object = None) -> Any:
            """`fit`, and then `transform`."""
            return self.fit(X).transform(X)
