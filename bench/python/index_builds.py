"""The time to build a neighbour index, beside the graphs that `recall` and `embeddings` search."""

import hashbound
from common import Points, fashion, print_heading, print_row, race
from embeddings import points_and_queries
from indexes import HNSW, empty_graph, filled


def compare(name: str, points: Points) -> None:
    times = race(
        {
            "hashbound": lambda: hashbound.NeighbourIndex(points, threads=1),
            HNSW: lambda: filled(empty_graph(points.shape[1]), points),
        }
    )
    print_heading(f"Building an index of {name}", ["", "s", "Time over hashbound's"])
    for subject, seconds in times.items():
        print_row(subject, seconds, seconds / times["hashbound"])


if __name__ == "__main__":
    compare("Fashion-MNIST", fashion("train"))
    compare("sentence embeddings", points_and_queries()[0])
