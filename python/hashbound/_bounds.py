"""Bounds on the probability of rare events, each with its inverse: what it takes to reach delta."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hashbound import _native
from hashbound._arguments import choice, reals, whole

Tail: TypeAlias = Literal["below", "above", "far_above"]
_TAILS = ["below", "above", "far_above"]


def markov_bound(mean: float, threshold: float) -> float:
    """That a variable which is never negative reaches `threshold`."""
    return _native.markov_bound(mean, threshold)


def markov_threshold(mean: float, delta: float) -> float:
    """The threshold at which `markov_bound` is `delta`."""
    return _native.markov_threshold(mean, delta)


def chebyshev_bound(variance: float, deviation: float, samples: int = 1) -> float:
    """That the mean of pairwise independent samples is off by `deviation` or more."""
    return _native.chebyshev_bound(variance, deviation, whole(samples, "samples"))


def chebyshev_samples(variance: float, deviation: float, delta: float) -> int:
    """The fewest samples at which `chebyshev_bound` is at most `delta`."""
    return _native.chebyshev_samples(variance, deviation, delta)


def hoeffding_bound(range: float, deviation: float, samples: int) -> float:
    """That the mean of independent samples, in an interval of length `range`, is so far off."""
    return _native.hoeffding_bound(range, deviation, whole(samples, "samples"))


def hoeffding_samples(range: float, deviation: float, delta: float) -> int:
    """The fewest samples at which `hoeffding_bound` is at most `delta`."""
    return _native.hoeffding_samples(range, deviation, delta)


def _ranges(ranges: ArrayLike) -> NDArray[np.float64]:
    return np.ascontiguousarray(reals(ranges, "ranges", 1), np.float64)


def hoeffding_sum_bound(ranges: ArrayLike, deviation: float) -> float:
    """That the sum of independent terms, in intervals of the lengths `ranges`, is so far off.

    For their mean, multiply the deviation by their number.
    """
    return _native.hoeffding_sum_bound(_ranges(ranges), deviation)


def hoeffding_sum_deviation(ranges: ArrayLike, delta: float) -> float:
    """The deviation at which `hoeffding_sum_bound` is `delta`."""
    return _native.hoeffding_sum_deviation(_ranges(ranges), delta)


def chernoff_bound(tail: Tail, eps: float, mean: float) -> float:
    """That a sum of independent variables in [0, 1] is a factor 1 - eps or 1 + eps off its mean.

    "below" and "above" need eps <= 1. "far_above" takes any, and is never weaker than "above".
    """
    return _native.chernoff_bound(choice(tail, "tail", _TAILS), eps, mean)


def chernoff_mean(tail: Tail, eps: float, delta: float) -> float:
    """The mean at which `chernoff_bound` is `delta`."""
    return _native.chernoff_mean(choice(tail, "tail", _TAILS), eps, delta)


def union_bound(events: float, each: float) -> float:
    """That any of several events happens, each with probability at most `each`."""
    return _native.union_bound(events, each)


def union_share(events: float, delta: float) -> float:
    """The probability that each event may have."""
    return _native.union_share(events, delta)


def birthday_bound(items: int, bits: float) -> float:
    """That any two of `items` collide, if each pair does with probability at most 2**-bits."""
    return _native.birthday_bound(whole(items, "items"), bits)


def birthday_bits(items: int, delta: float) -> int:
    """The fewest bits at which `birthday_bound` is at most `delta`."""
    return _native.birthday_bits(whole(items, "items"), delta)


def one_sided_runs(error: float, delta: float) -> int:
    """How often to repeat a test whose "no" is certain, and whose "yes" is wrong with `error`."""
    return _native.one_sided_runs(error, delta)


def majority_runs(error: float, delta: float) -> int:
    """Of how many runs to take the majority, if each is wrong with an `error` below 1/2."""
    return _native.majority_runs(error, delta)


def johnson_lindenstrauss_dimension(points: int, eps: float, delta: float = 0.01) -> int:
    """The least dimension at which a random projection is proved to keep all squared distances
    among so many points within a factor of 1 +- eps, with probability 1 - delta."""
    return _native.johnson_lindenstrauss_dimension(whole(points, "points"), eps, delta)


def johnson_lindenstrauss_eps(points: int, dimension: int, delta: float = 0.01) -> float:
    """The least such eps for a dimension, or infinity if none is below 1."""
    counts = whole(points, "points"), whole(dimension, "dimension")
    return _native.johnson_lindenstrauss_eps(*counts, delta)
