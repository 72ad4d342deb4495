"""Races neighbour indexes, each tuned to give the same share of wholly right lists."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from time import perf_counter
from typing import Any

import faiss
import numpy as np
from numpy.typing import NDArray

import hashbound
from common import Points, Rows, Times, print_heading, print_row, race, spread
from indexes import Setting, faiss_setting, filled, graph_setting, our_setting
from neighbours import true_distances

SHARE = 0.99
QUERIES = 1000
MOST_EFFORT = 8192
#: The steps are small, so that no peer has to overshoot the share by much.
STEPS_TO_DOUBLE = 8


class Task:
    """The k nearest of each query, among the allowed points."""

    def __init__(
        self,
        points: Points,
        queries: Points,
        k: int,
        allowed: NDArray[np.bool_] | None = None,
    ) -> None:
        self.points, self.queries, self.k = points, queries, k
        self.allowed = allowed
        self._bits = None if allowed is None else np.packbits(allowed, bitorder="little")
        self.selector = None if self._bits is None else faiss.IDSelectorBitmap(self._bits)
        flat = filled(faiss.IndexFlatL2(points.shape[1]), points)
        chosen = faiss.SearchParameters(sel=self.selector)
        self.flat = faiss_setting("Flat", "", flat, chosen, k)
        # FAISS rounds, so some more than k are measured again.
        best = self._distances(flat.search(queries, k + 20, params=chosen)[1])
        self._limits = np.sort(best)[:, k - 1 : k]
        self.share_of = cache(lambda setting: self.share_in(setting.search(queries)))

    def _distances(self, rows: Rows) -> Any:
        return true_distances(self.points, self.queries, rows)

    def share_in(self, rows: Rows) -> float:
        """A list is wholly right if it has k different allowed rows, none beyond the k-th."""
        good = (self._distances(rows) <= self._limits[: len(rows)]) & (rows >= 0)
        if self.allowed is not None:
            good &= self.allowed[rows]
        return float((good.all(1) & np.diff(np.sort(rows)).all(1)).mean())

    def ours(self, name: str, index: hashbound.NeighbourIndex) -> Setting:
        return our_setting(name, index, self.k, self.allowed)

    def least(self, setting_at: Callable[[float], Setting], low: float, most: float) -> Setting:
        """The setting of the least effort that reaches the share, or else that of the most."""
        setting_at = cache(setting_at)
        high = low
        while self.share_of(setting_at(high)) < SHARE:
            if high >= most:
                return setting_at(high)
            low, high = high, min(2 * high, most)
        efforts = np.geomspace(low, high, STEPS_TO_DOUBLE + 1).tolist()[1:]
        place = bisect_left(efforts, True, key=lambda x: self.share_of(setting_at(x)) >= SHARE)
        return setting_at(efforts[min(place, len(efforts) - 1)])

    def graph(self, graph: Any) -> Setting:
        return self.least(
            lambda effort: graph_setting(graph, round(effort), self.k, self.selector),
            max(self.k, 32),
            MOST_EFFORT,
        )

    def _refined(self, recipe: str, index: Any, probes: int | None) -> Setting:
        lists = {"base_index_params": faiss.SearchParametersIVF(nprobe=probes)} if probes else {}

        def setting_at(factor: float) -> Setting:
            parameters = faiss.IndexRefineSearchParameters(k_factor=factor, **lists)
            name = f"{probes} lists, " * bool(probes) + f"{int(factor * self.k)} refined"
            return faiss_setting(recipe, name, index, parameters, self.k)

        return self.least(setting_at, 1, 64)

    def _tuned_codes(self, recipe: str, index: Any) -> Iterator[Setting]:
        lists = getattr(faiss.try_extract_index_ivf(index), "nlist", None)
        if lists is None:
            yield self._refined(recipe, index, None)
            return
        for sixteenths in (16, 12, 8, 6, 4, 3, 2, 1) if lists < 1024 else (8, 4, 2, 1):
            setting = self._refined(recipe, index, lists * sixteenths // 16)
            if self.share_of(setting) < SHARE:
                return
            yield setting

    def codes(self, indexes: dict[str, Any]) -> list[Setting]:
        """For each RaBitQ index, the fastest setting that reaches the share, if any does."""

        def seconds(setting: Setting) -> float:
            start = perf_counter()
            setting.search(self.queries[:200])
            return perf_counter() - start

        tuned = (list(self._tuned_codes(*each)) for each in indexes.items())
        return [min(settings, key=seconds) for settings in tuned if settings]


def rabitq_indexes(task: Task, recipes: Sequence[str]) -> dict[str, Any]:
    """Each rotates at random, scans its codes in FAISS's fast way, and measures the best."""
    width = task.points.shape[1]
    empty = {x: faiss.index_factory(width, f"RR{width},{x},RFlat") for x in recipes}
    return {recipe: filled(index, task.points) for recipe, index in empty.items()}


@dataclass
class Outcome:
    setting: Setting
    share: float
    #: Seconds for a query, in each round.
    batch: Times
    single: Times


def one_by_one(setting: Setting, queries: Points) -> Rows:
    return np.concatenate([setting.search(query) for query in queries[:, np.newaxis]])


def outcomes(task: Task, settings: Sequence[Setting]) -> list[Outcome]:
    def timed(search: Callable[[Setting, Points], object]) -> list[Times]:
        """A setting that would take over a second a round gets a fifth of the queries."""
        count = len(task.queries)

        def queries_for(setting: Setting) -> Points:
            start = perf_counter()
            search(setting, task.queries[: count // 20])
            is_slow = 20 * (perf_counter() - start) > 1
            # Only these gain from a larger batch.
            needs_all = setting.family in ("Flat", "hashbound") and search is not one_by_one
            return task.queries[: count // 5 if is_slow and not needs_all else count]

        asked = {each: queries_for(each) for each in settings}
        times = race({each: partial(search, each, asked[each]) for each in settings})
        return [times[each] / len(asked[each]) for each in settings]

    batches, singles = timed(lambda setting, queries: setting.search(queries)), timed(one_by_one)
    return [
        Outcome(setting, task.share_of(setting), *times)
        for setting, *times in zip(settings, batches, singles, strict=True)
    ]


def compare(title: str, task: Task, ours: Sequence[Setting], peers: Sequence[Setting]) -> None:
    """With several settings of ours, each figure is against the one that is worst at it."""
    results = outcomes(task, [*ours, *peers, task.flat])
    own = results[: len(ours)]
    batch = max((each.batch for each in own), key=np.median)
    single = max((each.single for each in own), key=np.median)
    share = min(each.share for each in own)
    rows = [Outcome(own[0].setting, share, batch, single), *results[len(ours) :]]
    speeds = ["Queries/s", "We are this much faster"]
    print_heading(
        f"The {task.k} nearest of {len(task.points)} {title}, delta 0.01",
        ["Index", "Setting", "Wholly right", *(f"In a batch: {x}" for x in speeds)]
        + [f"One by one: {x}" for x in speeds],
    )
    for each in rows:
        print_row(
            each.setting.family,
            each.setting.name,
            each.share,
            1 / each.batch,
            spread(each.batch / batch),
            1 / each.single,
            spread(each.single / single),
        )
