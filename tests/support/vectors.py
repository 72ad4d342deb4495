"""Writes vectors in each format, and searches them by brute force."""

import gzip
import io
import struct

import numpy as np

from tool import output, packaged

FASHION = packaged("usr/share/datasets/fashion-mnist")


def npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


def vecs(array, dtype):
    return b"".join(struct.pack("<i", len(row)) + row.astype(dtype).tobytes() for row in array)


def idx(array, code=8, dtype="u1"):
    start = bytes([0, 0, code, array.ndim]) + struct.pack(f">{array.ndim}I", *array.shape)
    return start + array.astype(dtype).tobytes()


def csv(array, header="", delimiter=","):
    return header + "".join(delimiter.join(map(str, row)) + "\n" for row in array.tolist())


def fashion(name, rows):
    with gzip.open(FASHION / f"{name}-images-idx3-ubyte.gz") as file:
        return np.frombuffer(file.read(16 + 784 * rows), "u1", offset=16).reshape(rows, 784)


def near(*arguments, **options):
    lines = output("near", *arguments, **options).decode().splitlines()
    return [
        (int(query), int(row), float(distance)) for query, row, distance in map(str.split, lines)
    ]


def scan(points, queries, k=None, radius=np.inf):
    """For small integers, whose squared distances are exact."""
    points, queries = points.astype("f8"), queries.astype("f8")
    squares = (queries**2).sum(1)[:, None] + (points**2).sum(1) - 2 * queries @ points.T
    return [
        (query, int(row), float(distances[row]))
        for query, distances in enumerate(np.sqrt(squares))
        for row in np.argsort(distances, kind="stable")[:k]
        if distances[row] <= radius
    ]


def embeddings(rows, width):
    """As with texts, no few directions hold the distances, but each point has some near ones."""
    random = np.random.default_rng(1)
    middles = random.normal(size=(rows // 16, width))
    return (np.resize(middles, (rows, width)) + 0.9 * random.normal(size=(rows, width))).astype(
        "f4"
    )
