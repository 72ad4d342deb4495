"""Near neighbours, with a bound on the risk."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hashbound import _native
from hashbound._arguments import choice, reals, seed_words, thread_count, whole
from hashbound._coordinates import Names, named_points, points_like


@dataclass(frozen=True, eq=False)
class Neighbours:
    """Rows of the points, and their true distances.

    `error_bound` is the most probability, over seeds, that a query's answer is not a full scan's.
    """

    rows: NDArray[np.int64]
    distances: NDArray[np.float64]
    error_bound: float


class NeighbourIndex:
    """Finds the nearest points, or those within a radius.

    For any points and any query, the answer is exactly a full scan's with probability at least
    1 - `delta`. Answers are sorted by distance, and then by row. "l2" is the Euclidean distance,
    not squared, and "cosine" is 1 - cos of the angle.

    An array of floats or doubles whose rows are contiguous is **not copied, and must not change**
    while the index is used. Threads may share the index. It pickles as its points and options.

    Where both the points and a query name their coordinates, as frames, Series and structured
    arrays do, these are matched by name.
    """

    def __init__(
        self,
        points: ArrayLike,
        *,
        metric: Literal["l2", "cosine"] = "l2",
        delta: float = 0.01,
        seed: int | None = None,
        threads: int | None = None,
    ) -> None:
        kind = choice(metric, "metric", ["l2", "cosine"])
        array, names = named_points(points, "points")
        array = array.view()  # The caller may reshape its own.
        self.__setstate__((array, kind, delta, seed_words(seed), thread_count(threads), names))

    def __len__(self) -> int:
        return len(self._state[0])

    @property
    def dimension(self) -> int:
        """The number of coordinates of a point."""
        return int(self._state[0].shape[1])

    @property
    def size_in_bytes(self) -> int:
        """Without the points that it only views."""
        return self._index.size_in_bytes()

    def nearest(self, query: ArrayLike, k: int) -> Neighbours:
        """The `k` nearest to one point, or all if there are fewer."""
        found = self.nearest_many(points_like(self._names, query, "query", 1)[None], k)
        return Neighbours(found.rows[0], found.distances[0], found.error_bound)

    def nearest_many(self, queries: ArrayLike, k: int) -> Neighbours:
        """The same for each row of `queries`, as 2-D arrays with a row for each."""
        array = points_like(self._names, queries, "queries", 2)
        rows, distances, _, bound = self._index.nearest(array, whole(k, "k"))
        shape = len(array), min(k, len(self))
        return Neighbours(rows.reshape(shape), distances.reshape(shape), bound)

    def within(self, query: ArrayLike, radius: float) -> Neighbours:
        """All points at a distance of at most `radius` from one."""
        return self.within_many(points_like(self._names, query, "query", 1)[None], radius)[0]

    def within_many(self, queries: ArrayLike, radius: float) -> list[Neighbours]:
        """The same for each row of `queries`."""
        array = points_like(self._names, queries, "queries", 2)
        rows, distances, ends, bound = self._index.within(array, radius)
        parts = map(slice, [0, *ends.tolist()], ends.tolist())
        return [Neighbours(rows[part], distances[part], bound) for part in parts]

    def __getstate__(self) -> tuple[Any, ...]:
        return self._state

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._state: tuple[Any, ...] = (reals(state[0], "points", 2), *state[1:])
        self._index = _native.Index(*self._state[:5])
        self._names: Names | None = state[5] if len(state) > 5 else None  # Not in old pickles.


def close_pairs(
    points: ArrayLike,
    radius: float,
    *,
    delta: float = 0.01,
    seed: int | None = None,
    threads: int | None = None,
) -> Neighbours:
    """All pairs of points at a Euclidean distance of at most `radius`. `rows` has two columns.

    Up to 6 dimensions the answer is certain. Above that, it misses any pair with probability at
    most `delta`.
    """
    array, _ = named_points(points, "points")
    rows, distances, bound = _native.close_pairs(
        array, radius, delta, seed_words(seed), thread_count(threads)
    )
    return Neighbours(rows.reshape(-1, 2), distances, bound)
