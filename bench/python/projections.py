"""Projections beside scikit-learn's, and close pairs beside SciPy's k-d tree."""

from functools import partial

import numpy as np
from scipy.spatial import KDTree
from sklearn.random_projection import GaussianRandomProjection

import hashbound
from common import Points, fashion, print_heading, print_row, race


def compare_projections() -> None:
    points = fashion("train")
    peer = GaussianRandomProjection(256).fit(points)
    maps = {"scikit-learn": peer}
    for method in "orthogonal", "gaussian", "sign", "hadamard":
        maps[method] = hashbound.RandomProjection(256, method=method, threads=1).fit(points)
    times = race({name: partial(each.transform, points) for name, each in maps.items()})
    print_heading(
        "Fashion-MNIST from 784 to 256 floats",
        ["", "ms", "Times as fast", "Deviation of squared distances"],
    )
    gaps = points[1:2001] - points[:2000]
    for name, each in maps.items():
        ratios = (each.transform(gaps) ** 2).sum(1) / (gaps**2).sum(1)
        assert abs(ratios.mean() - 1) < 0.2
        print_row(
            name, times[name] * 1000, times["scikit-learn"] / times[name], float(ratios.std())
        )


def count_by_tree(points: Points, radius: float) -> int:
    return len(KDTree(points).query_pairs(radius, output_type="ndarray"))


def count_by_grid(points: Points, radius: float) -> int:
    return len(hashbound.close_pairs(points, radius, threads=1).rows)


def compare_close_pairs() -> None:
    random = np.random.default_rng(1)
    twins = random.standard_normal((5000, 100)).repeat(2, 0) + random.normal(0, 0.05, (10_000, 100))
    print_heading("All close pairs", ["", "Pairs", "close_pairs, s", "KDTree, s"])
    for name, made, radius in [
        ("10^6 uniform points in 3 dimensions", random.random((10**6, 3)), 0.008),
        ("10^4 points in 100 dimensions, in twos", twins, 1.0),
    ]:
        points = made.astype(np.float32)
        count = count_by_tree(points, radius)
        missed = count - count_by_grid(points, radius)
        assert 0 <= missed <= 2
        times = race(
            {
                "ours": partial(count_by_grid, points, radius),
                "tree": partial(count_by_tree, points, radius),
            }
        )
        print_row(name, count, times["ours"], times["tree"])


if __name__ == "__main__":
    compare_projections()
    compare_close_pairs()
