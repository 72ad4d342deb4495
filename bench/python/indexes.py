"""Neighbour indexes at their settings, behind one interface."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import faiss

import hashbound
from common import Points, Rows, cached
from neighbours import K

LINKS, BUILD_EFFORT = 32, 200
HNSW = f"HNSW, M {LINKS}, efConstruction {BUILD_EFFORT}"


@dataclass(frozen=True)
class Setting:
    family: str
    name: str
    search: Callable[[Points], Rows]


def our_setting(
    name: str, index: hashbound.NeighbourIndex, k: int = K, allowed: Any = None
) -> Setting:
    return Setting(
        "hashbound", name, lambda queries: index.nearest_many(queries, k, allowed=allowed).rows
    )


def faiss_setting(
    family: str, name: str, index: Any, parameters: Any = None, k: int = K
) -> Setting:
    return Setting(family, name, lambda queries: index.search(queries, k, params=parameters)[1])


def graph_setting(graph: Any, effort: int, k: int = K, selector: Any = None) -> Setting:
    parameters = faiss.SearchParametersHNSW(efSearch=effort, sel=selector)
    return faiss_setting(HNSW, f"ef {effort}", graph, parameters, k)


def empty_graph(width: int) -> Any:
    graph = faiss.IndexHNSWFlat(width, LINKS)
    graph.hnsw.efConstruction = BUILD_EFFORT
    return graph


def filled(index: Any, points: Points) -> Any:
    index.train(points)
    index.add(points)
    return index


def kept(name: str, empty: Any, points: Points) -> Any:
    """The filled index, which is built only once. `name` must tell its data and its options."""
    stored = cached(
        f"{name}-{faiss.__version__}.faiss",
        lambda path: faiss.write_index(filled(empty, points), str(path)),
    )
    return faiss.read_index(str(stored))


def kept_graph(data: str, points: Points) -> Any:
    return kept(f"{data}-HNSW{LINKS},{BUILD_EFFORT}", empty_graph(points.shape[1]), points)
