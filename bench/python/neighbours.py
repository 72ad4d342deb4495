"""The ten nearest neighbours beside FAISS's flat scan, on several kinds of data."""

from collections.abc import Iterator
from typing import Any

import faiss
import numpy as np

import hashbound
from common import Points, Rows, fashion, print_heading, print_row, race

K = 10


def true_distances(points: Points, queries: Points, rows: Rows) -> Any:
    return np.array(
        [
            ((points[own].astype(np.float64) - query) ** 2).sum(1)
            for own, query in zip(rows, queries, strict=True)
        ]
    )


def tenth_distances(points: Points, queries: Points, flat: Any) -> Any:
    """FAISS rounds, so its best 30 are measured again."""
    return np.sort(true_distances(points, queries, flat.search(queries, 3 * K)[1]))[:, K - 1 : K]


def flat_index(points: Points) -> Any:
    flat = faiss.IndexFlatL2(points.shape[1])
    flat.add(points)
    return flat


def data_sets() -> Iterator[tuple[str, Points, Points]]:
    random = np.random.default_rng(1)

    def normal(*shape: int) -> Points:
        return random.standard_normal(shape, np.float32)

    train, test = fashion("train"), fashion("t10k")
    yield "Fashion-MNIST", train, test
    yield "The same, with noise as queries", train, 128 + 60 * normal(1024, 784)
    for width in (16, 128, 784):
        yield f"Gaussian, {width} dimensions", normal(60_000, width), normal(2048, width)
    clustered = normal(200, 384)[random.integers(0, 200, 62_048)] + 0.7 * normal(62_048, 384)
    clustered /= np.linalg.norm(clustered, axis=1, keepdims=True)
    yield "Unit vectors in 200 clusters, 384 dimensions", clustered[:60_000], clustered[60_000:]
    sphere = normal(30_000, 400)
    sphere /= np.linalg.norm(sphere, axis=1, keepdims=True)
    yield (
        "A sphere, from near its centre, 400 dimensions",
        sphere,
        normal(1024, 400) * np.float32(0.001),
    )
    wild = random.standard_cauchy((31_024, 400)).astype(np.float32)
    yield "Cauchy, 400 dimensions", wild[:30_000], wild[30_000:]
    yield "Only 500 Gaussian points, 400 dimensions", normal(500, 400), normal(10_000, 400)
    images = train.reshape(-1, 28, 28)
    moved = [np.roll(images, (down, right), (1, 2)) for down in (-1, 0, 1) for right in (-1, 0, 1)]
    yield (
        "Fashion-MNIST, shifted and mirrored to 600,000",
        np.concatenate([*moved, images[:, :, ::-1]]).reshape(-1, 784),
        test[:512],
    )


def compare(name: str, points: Points, queries: Points) -> None:
    flat, index = flat_index(points), hashbound.NeighbourIndex(points, threads=1)
    few = np.split(
        queries[: min(200, 4 * 10**9 // points.size)], min(200, 4 * 10**9 // points.size)
    )
    times = race(
        {
            "build": lambda: hashbound.NeighbourIndex(points, threads=1),
            "batch": lambda: index.nearest_many(queries, K),
            "flat batch": lambda: flat.search(queries, K),
            "one": lambda: [index.nearest_many(query, K) for query in few],
            "flat one": lambda: [flat.search(query, K) for query in few],
        }
    )
    found = true_distances(points, queries, index.nearest_many(queries, K).rows)
    wrong = int((found > tenth_distances(points, queries, flat)).any(1).sum())
    print_row(
        name,
        times["build"],
        f"{index.size_in_bytes / points.nbytes:.0%}",
        len(queries) / times["batch"],
        times["flat batch"] / times["batch"],
        len(few) / times["one"],
        times["flat one"] / times["one"],
        index.nearest(queries[0], K).error_bound,
        f"{wrong} of {len(queries)}",
    )


if __name__ == "__main__":
    print_heading(
        f"The 10 nearest, delta 0.01, beside IndexFlatL2 of FAISS {faiss.__version__}",
        [
            "",
            "Build, s",
            "Memory",
            "Batch, queries/s",
            "Over flat",
            "One by one",
            "Over flat",
            "Bound",
            "Wrong",
        ],
    )
    for data_set in data_sets():
        compare(*data_set)
