"""Hoeffding's bound for unequal ranges, and the median of means on pairwise independent samples."""

import math

import numpy as np
import pytest

import hashbound


def test_hoeffding_takes_unequal_ranges():
    for ranges in [3, 0, 4], np.array([3, 9, 4], np.float32)[::2]:
        assert hashbound.hoeffding_sum_bound(ranges, 10) == pytest.approx(2 * math.exp(-8))
        assert hashbound.hoeffding_sum_deviation(ranges, 2 * math.exp(-8)) == pytest.approx(10)
    assert hashbound.hoeffding_sum_bound([], 1) == 0
    with pytest.raises(ValueError, match="each range"):
        hashbound.hoeffding_sum_bound([1, -1], 1)
    with pytest.raises(ValueError, match="1-D"):
        hashbound.hoeffding_sum_bound([(0, 1), (2, 5)], 1)


def parities(random, count):
    """Four samples of 0 or 2 from three bits. A quarter of the time they are all equal."""
    assert count == 4
    first, low, high = random.integers(2, size=3)
    return [2 * (first ^ flip) for flip in (0, low, high, low ^ high)]


def test_the_median_of_groups_needs_only_pairwise_independence():
    goal, draws = {"relative_variance": 1, "eps": 1, "delta": 0.6}, 1500
    found = [hashbound.estimate_median_of_groups(parities, **goal, seed=n) for n in range(draws)]
    assert found[0].error_bound == pytest.approx(0.75**2.5)
    # Three of the five groups must be off to one side. Shared bits would make that 1 in 4.
    exact = 2 * sum(math.comb(5, k) * 7 ** (5 - k) for k in (3, 4, 5)) / 8**5
    assert sum(each.value != 1 for each in found) == pytest.approx(exact * draws, abs=30)


def test_a_group_is_drawn_whole_and_from_the_seed():
    counts = []

    def draw(random, count):
        counts.append(count)
        return random.random(count)

    goal = {"relative_variance": 1, "eps": 2**-8, "delta": 0.9, "seed": 1}
    found = hashbound.estimate_median_of_groups(draw, **goal)
    assert counts == [2**18] * 3
    assert found == hashbound.estimate_median_of_groups(draw, **goal)
    with pytest.raises(ValueError, match="and gave 1"):
        hashbound.estimate_median_of_groups(lambda *_: 1.0, **goal)


def test_samples_go_to_the_group_that_is_named():
    median, goal = hashbound.MedianOfMeans(0.9), {"relative_variance": 1, "eps": 1}
    for group, samples in enumerate([[9] * 8, [1, 3] * 2, [0] * 100]):
        assert median.error_bound(**goal) == 1
        median.add_to_group(group, samples)
    for group, samples, cause in (3, 1, "from 0 to 2, not 3"), (1, [5, math.nan], "not finite"):
        with pytest.raises(ValueError, match=cause):
            median.add_to_group(group, samples)
    assert (median.group_count, len(median), median.value) == (3, 112, 2)
    assert median.error_bound(**goal) == pytest.approx(0.75**1.5)
