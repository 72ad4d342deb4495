"""Recall against speed on Fashion-MNIST, beside FAISS's indexes. Draws docs/recall.svg."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import faiss
import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

import hashbound
from common import Points, fashion, print_heading, print_row, race
from neighbours import K, flat_index, tenth_distances, true_distances

QUERIES = 1000


@dataclass
class Setting:
    family: str
    name: str
    search: Callable[[Points], Any]
    recall: float = 0
    speed: float = 0


def built(index: Any, points: Points) -> Any:
    index.train(points)
    index.add(points)
    return index


def build_hnsw(points: Points) -> Any:
    return built(faiss.IndexHNSWFlat(points.shape[1], 16), points)


def searcher(index: Any, parameters: Any = None) -> Callable[[Points], Any]:
    return lambda queries: index.search(queries, K, params=parameters)


def our_searcher(points: Points, delta: float) -> Callable[[Points], Any]:
    index = hashbound.NeighbourIndex(points, delta=delta, threads=1)
    return lambda queries: (None, index.nearest_many(queries, K).rows)


def refined(family: str, index: Any, factors: list[int]) -> list[Setting]:
    return [
        Setting(
            family,
            f"{factor * K} refined",
            searcher(index, faiss.IndexRefineSearchParameters(k_factor=factor)),
        )
        for factor in factors
    ]


def all_settings(points: Points) -> list[Setting]:
    width = points.shape[1]
    settings = [
        Setting("hashbound", f"delta {delta}", our_searcher(points, delta))
        for delta in (0.9, 0.01, 1e-9)
    ]
    settings.append(Setting("Flat", "", searcher(flat_index(points))))
    graph = build_hnsw(points)
    for effort in (16, 32, 64, 128, 256, 512):
        settings.append(
            Setting(
                "HNSW", f"ef {effort}", searcher(graph, faiss.SearchParametersHNSW(efSearch=effort))
            )
        )
    for bits, factors in [(256, [30, 100, 300]), (1024, [10, 30, 100])]:
        signs = faiss.IndexRefineFlat(faiss.IndexLSH(width, bits, True, True))
        settings += refined(f"LSH, {bits} bits", built(signs, points), factors)
    codes = built(faiss.index_factory(width, f"RR{width},RaBitQfs,RFlat"), points)
    settings += refined("RaBitQ fast scan", codes, [2, 4, 10, 30])
    lists = built(faiss.index_factory(width, f"RR{width},IVF256,RaBitQfs,RFlat"), points)
    for probes, factor in [(8, 3), (16, 5), (32, 10)]:
        parameters = faiss.IndexRefineSearchParameters(
            k_factor=factor, base_index_params=faiss.SearchParametersIVF(nprobe=probes)
        )
        settings.append(
            Setting(
                "RaBitQ in 256 lists",
                f"{probes} lists, {factor * K} refined",
                searcher(lists, parameters),
            )
        )
    levels = built(faiss.index_factory(width, f"PCA{width},FlatL2Panorama14_512"), points)
    return [*settings, Setting("Panorama", "after PCA, 14 levels", searcher(levels))]


def draw(settings: list[Setting]) -> None:
    figure = Figure((7.5, 4.2), layout="constrained")
    axes = figure.subplots()
    none = 0.3 / (QUERIES * K)
    for family in dict.fromkeys(setting.family for setting in settings):
        own = [setting for setting in settings if setting.family == family]
        style = (
            {"color": "black", "marker": "D", "zorder": 3}
            if family == "hashbound"
            else {"marker": "o"}
        )
        axes.loglog(
            [max(1 - each.recall, none) for each in own],
            [each.speed for each in own],
            label=family,
            **style,
        )
    axes.set_xticks([0.1, 0.01, 0.001, 0.0001, none], ["0.9", "0.99", "0.999", "0.9999", "1"])
    axes.set_xticks([], minor=True)
    axes.invert_xaxis()
    axes.set(
        xlabel="Recall of the 10 nearest",
        ylabel="Queries a second, one thread",
        title="Fashion-MNIST",
    )
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "recall"}):
        figure.savefig(
            Path(__file__).parents[2] / "docs/recall.svg", metadata={"Date": None, "Creator": None}
        )


def main() -> None:
    points, queries = fashion("train"), fashion("t10k")[:QUERIES]
    builds = race(
        {"hashbound": lambda: our_searcher(points, 0.01), "HNSW": lambda: build_hnsw(points)}
    )
    print_heading("Building", ["hashbound, s", "HNSW with M 16, s", "Times as fast"])
    print_row(builds["hashbound"], builds["HNSW"], builds["HNSW"] / builds["hashbound"])

    tenth = tenth_distances(points, queries, flat_index(points))
    settings = all_settings(points)
    times = race({str(at): partial(each.search, queries) for at, each in enumerate(settings)})
    print_heading(
        "Recall against speed", ["", "", "Recall", "Queries/s", "Delta 0.01 is this much faster"]
    )
    for at, each in enumerate(settings):
        each.recall = float(
            (true_distances(points, queries, each.search(queries)[1]) <= tenth).mean()
        )
        each.speed = float(np.median(QUERIES / times[str(at)]))
        print_row(
            each.family, each.name, each.recall, round(each.speed), times[str(at)] / times["1"]
        )
    draw(settings)


if __name__ == "__main__":
    main()
