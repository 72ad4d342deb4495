"""The time to build a neighbour index of Fashion-MNIST, beside the graph that `recall` searches."""

import hashbound
from common import fashion, print_heading, print_row, race
from indexes import HNSW, empty_graph, filled


def main() -> None:
    points = fashion("train")
    times = race(
        {
            "hashbound": lambda: hashbound.NeighbourIndex(points, threads=1),
            HNSW: lambda: filled(empty_graph(points.shape[1]), points),
        }
    )
    print_heading("Building an index of Fashion-MNIST", ["", "s", "Time over hashbound's"])
    for name, seconds in times.items():
        print_row(name, seconds, seconds / times["hashbound"])


if __name__ == "__main__":
    main()
