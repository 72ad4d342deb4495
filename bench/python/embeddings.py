"""The ten nearest among sentence embeddings, beside HNSW at equal shares of wholly right lists."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np

import hashbound
from common import Points, Rows, print_heading, print_row, race, spread
from glosses import embedded_glosses
from indexes import Setting, faiss_setting, graph_setting, kept_graph, our_setting
from neighbours import flat_index, tenth_distances, true_distances

QUERIES = 1000
SINGLE_QUERIES = 200
SEEDS = 20
SHARES = (0.9, 0.99, 0.999, 1)
EFFORTS = [round(16 * 2 ** (step / 4)) for step in range(25)]


def points_and_queries() -> tuple[Points, Points]:
    vectors = np.random.default_rng(1).permutation(embedded_glosses())
    return vectors[QUERIES:], vectors[:QUERIES]


def our_settings(points: Points) -> Iterator[Setting]:
    """The seed decides whether the index keeps a projection. Both kinds run, the commoner first."""
    seeds: dict[str, list[int]] = {}
    for seed in range(SEEDS):
        index = hashbound.NeighbourIndex(points, seed=seed, threads=1)
        kind = "certain" if index.nearest(points[0], 1).error_bound == 0 else "with a projection"
        seeds.setdefault(kind, []).append(seed)
    for kind, own in sorted(seeds.items(), key=lambda each: -len(each[1])):
        index = hashbound.NeighbourIndex(points, seed=own[0], threads=1)
        yield our_setting(f"{kind}, as under {len(own)} of {SEEDS} seeds", index)


def graph_settings(graph: Any, share_of: Callable[[Setting], float]) -> Iterator[Setting]:
    """The least effort that reaches each share, and the largest if some share is not reached."""
    wanted = list(SHARES)
    for effort in EFFORTS:
        setting = graph_setting(graph, effort)
        left = [share for share in wanted if share > share_of(setting)]
        if left != wanted or effort == EFFORTS[-1]:
            yield setting
        if not left:
            return
        wanted = left


def one_by_one(setting: Setting, queries: Points) -> Rows:
    return np.concatenate([setting.search(query) for query in queries[:, np.newaxis]])


def main() -> None:
    points, queries = points_and_queries()
    few, flat = queries[:SINGLE_QUERIES], flat_index(points)
    tenth = tenth_distances(points, queries, flat)

    def right(rows: Rows) -> Any:
        return (true_distances(points, queries[: len(rows)], rows) <= tenth[: len(rows)]).all(1)

    @cache
    def share_of(setting: Setting) -> float:
        return float(right(setting.search(queries)).mean())

    settings = [
        *our_settings(points),
        *graph_settings(kept_graph("glosses", points), share_of),
        faiss_setting("Flat", "", flat),
    ]
    batches = race({each: partial(each.search, queries) for each in settings})
    singles = race({each: partial(one_by_one, each, few) for each in settings})
    speeds = ["Queries/s", "The first row is this much faster"]
    print_heading(
        f"The 10 nearest of {len(points)} sentence embeddings, delta 0.01",
        [
            "Index",
            "Setting",
            f"Wholly right, of {QUERIES} in a batch",
            *speeds,
            f"Wholly right, of {SINGLE_QUERIES} one by one",
            *speeds,
        ],
    )
    for each in settings:
        print_row(
            each.family,
            each.name,
            share_of(each),
            QUERIES / batches[each],
            spread(batches[each] / batches[settings[0]]),
            float(right(one_by_one(each, few)).mean()),
            SINGLE_QUERIES / singles[each],
            spread(singles[each] / singles[settings[0]]),
        )


if __name__ == "__main__":
    main()
