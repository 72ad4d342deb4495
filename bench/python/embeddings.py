"""The nearest among sentence embeddings, with and without a mask, beside HNSW and RaBitQ."""

from itertools import cycle
from typing import Any

import numpy as np

import hashbound
from common import SCRATCH, Points, print_heading, print_row
from equal_shares import QUERIES, Task, compare, outcomes, rabitq_indexes
from glosses import embedded_glosses
from indexes import Setting, kept_graph, our_setting

SEEDS = 20
RABITQ = ["RaBitQfs", "RaBitQfs2", "RaBitQfs4", "IVF256,RaBitQfs", "IVF256,RaBitQfs4"]


def points_and_queries() -> tuple[Points, Points]:
    vectors = np.random.default_rng(1).permutation(embedded_glosses())
    return vectors[QUERIES:], vectors[:QUERIES]


def masked(name: str, index: hashbound.NeighbourIndex, masks: list[Any]) -> Setting:
    """The calls take the masks in turns."""
    turns = cycle(masks)
    return Setting("hashbound", name, lambda x: index.nearest_many(x, 10, allowed=next(turns)).rows)


def compare_ways(task: Task, index: hashbound.NeighbourIndex) -> None:
    """Not all of these are asked what the task asks, so the shares are left out."""
    index.save(SCRATCH / "glosses.hbn")
    halves = hashbound.NeighbourIndex(task.points.astype(np.float16), threads=1)
    settings = [
        our_setting("all rows", index),
        our_setting("from a file", index.open(SCRATCH / "glosses.hbn", threads=1)),
        our_setting("as float16", halves),
    ]
    chances = np.random.default_rng(2).random((2, len(index)))
    for share in 0.9, 0.5, 0.2, 0.05, 0.01, 0.001:
        # An index keeps its last mask, so each of these has one of its own.
        own = index.open(SCRATCH / "glosses.hbn", threads=1)
        settings.append(masked(f"{share:.1%}, one mask", own, [chances[0] < share]))
        settings.append(masked(f"{share:.1%}, a new mask each time", index, [*(chances < share)]))
    print_heading("Files and masks", ["", "Queries/s in a batch", "One by one"])
    for each in outcomes(task, settings):
        print_row(each.setting.name, 1 / each.batch, 1 / each.single)


def main() -> None:
    points, queries = points_and_queries()
    graph = kept_graph("glosses", points)
    indexes = [hashbound.NeighbourIndex(points, seed=seed, threads=1) for seed in range(SEEDS)]
    tasks = [Task(points, queries, k) for k in (10, 100)]
    codes = rabitq_indexes(tasks[0], RABITQ)
    name = f"the worst of {SEEDS} seeds"
    for task in tasks:
        ours = [task.ours(name, index) for index in indexes]
        compare("sentence embeddings", task, ours, [task.graph(graph), *task.codes(codes)])
    allowed = np.random.default_rng(2).random(len(points)) < 0.01
    for k, count in (10, QUERIES), (100, 200):  # Here HNSW is very slow.
        task = Task(points, queries[:count], k, allowed=allowed)
        ours = [task.ours(name, index) for index in indexes]
        compare("sentence embeddings, with 1% allowed", task, ours, [task.graph(graph)])
    compare_ways(tasks[0], indexes[0])


if __name__ == "__main__":
    main()
