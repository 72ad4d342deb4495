"""Estimates of a mean m. One is wrong if it is off by `eps * abs(m)` or more.

The bounds hold if the samples' variance over m**2 is at most the stated `relative_variance`.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hashbound import _native
from hashbound._arguments import TINY_DELTA, native, reals, seed_words
from hashbound._results import Bounded

Sampler: TypeAlias = Callable[["np.random.Generator", int], ArrayLike]


def _samples(samples: ArrayLike) -> NDArray[np.float64]:
    return native(reals(np.atleast_1d(samples), "samples", 1), np.float64)


class _Estimator:
    _state: _native.Mean | _native.MedianOfMeans

    def add(self, samples: ArrayLike) -> None:
        """Adds one sample, or an array of them. If one is not finite, none is added."""
        self._state.add(_samples(samples))

    def __len__(self) -> int:
        return self._state.size()

    @property
    def value(self) -> float:
        """The estimate, or NaN without a sample."""
        return self._state.value()

    def error_bound(self, *, relative_variance: float, eps: float) -> float:
        """The most probability that `value` is wrong."""
        return self._state.error_bound(relative_variance, eps)


class RunningMean(_Estimator):
    """The mean of a stream of pairwise independent samples. Its rounding does not grow."""

    _state: _native.Mean

    def __init__(self) -> None:
        self._state = _native.Mean()

    def merge(self, other: "RunningMean") -> None:
        """Adds the samples of another."""
        self._state.merge(other._state)


class MedianOfMeans(_Estimator):
    """Deals independent samples out to groups, and takes the median of their means.

    On heavy tails it needs log(1 / delta) where the mean needs 1 / delta.
    """

    _state: _native.MedianOfMeans

    def __init__(self, delta: float) -> None:
        self._state = _native.MedianOfMeans(delta)

    def samples_needed(self, *, relative_variance: float, eps: float) -> int:
        """After so many samples, `error_bound` is at most delta."""
        return self._state.samples_needed(relative_variance, eps)


def _fill(estimator: _Estimator, draw: Sampler, count: int, seed: int | None) -> None:
    # Without a key of its own, this would replay the caller's default_rng(seed).
    random = np.random.default_rng(np.random.SeedSequence(seed_words(seed), spawn_key=[0x68626D65]))
    while (wanted := min(count - len(estimator), 1 << 16)) > 0:
        samples = _samples(draw(random, wanted))
        if len(samples) != wanted:
            raise ValueError(f"draw was asked for {wanted} samples, and gave {len(samples)}")
        estimator.add(samples)


def estimate_mean(
    draw: Sampler, *, relative_variance: float, eps: float, delta: float, seed: int | None = None
) -> Bounded[float]:
    """The mean of relative_variance / (delta * eps**2) samples.

    `draw(generator, count)` returns so many independent samples, from NumPy's generator.
    """
    mean = RunningMean()
    _fill(mean, draw, max(1, _native.chebyshev_samples(relative_variance, eps, delta)), seed)
    return Bounded(mean.value, mean.error_bound(relative_variance=relative_variance, eps=eps))


def estimate_median_of_means(
    draw: Sampler,
    *,
    relative_variance: float,
    eps: float,
    delta: float = TINY_DELTA,
    seed: int | None = None,
) -> Bounded[float]:
    """As `estimate_mean`, from about 28 ln(1 / delta) relative_variance / eps**2 samples."""
    median = MedianOfMeans(delta)
    _fill(median, draw, median.samples_needed(relative_variance=relative_variance, eps=eps), seed)
    return Bounded(median.value, median.error_bound(relative_variance=relative_variance, eps=eps))
