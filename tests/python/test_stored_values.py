"""The hashes of trees and of grid cells, against models that follow their definitions in docs/."""

import itertools
import math
import pickle
import random
from fractions import Fraction

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import hashbound
from read_dictionary import chacha20_block

PRIME = 2**127 - 1
SEEDS = [0, 1, 2**256 - 12345]


def stream_words(seed, stream):
    for counter in itertools.count():
        block = chacha20_block(seed.to_bytes(32, "little"), counter, stream)
        yield from (int.from_bytes(block[at : at + 8], "little") for at in range(0, 64, 8))


def wide(words):
    return next(words) + (next(words) << 64)


class TreeModel:
    def __init__(self, seed):
        words = stream_words(seed, 30)
        self.y, *self.x = (n for _ in range(70) if (n := wide(words) % 2**127) != PRIME)

    def below(self, edges, node, barred):
        """The number, height and size of what hangs from `node`, away from those `barred`."""
        others = [a + b - node for a, b in edges if node in (a, b) and a + b - node not in barred]
        if not others:
            return self.x[0], 0, 1
        numbers, heights, sizes = zip(*(self.below(edges, x, [node]) for x in others), strict=True)
        height = max(heights) + 1
        return (self.x[height] + math.prod(numbers)) % PRIME, height, sum(sizes) + 1

    def subtree(self, parents, node):
        number, _, size = self.below(edges_of(parents), node, [parents[node]])
        return hashbound.Fingerprint(number % 2**64, number >> 64, size)

    def unrooted(self, edges):
        size = len(edges) + 1
        centroids = set(range(size))
        for a, b in edges:
            side = self.below(edges, a, [b])[2]
            centroids -= {a} if 2 * side < size else {b} if 2 * side > size else set()
        product = math.prod(self.below(edges, node, centroids)[0] for node in centroids)
        number = (self.y + product) % PRIME
        return hashbound.Fingerprint(number % 2**64, number >> 64, size)


def edges_of(parents):
    return [(node, parent) for node, parent in enumerate(parents) if parent != -1]


def shuffled_tree(draw, size):
    label, reach = draw.sample(range(size), size), draw.choice([1, 2, 4, size])
    parents = [-1] * size
    for at in range(1, size):
        parents[label[at]] = label[draw.randrange(max(0, at - reach), at)]
    return parents


@pytest.mark.parametrize("seed", SEEDS)
def test_a_trees_hash_is_as_defined(seed):
    function, model, draw = hashbound.TreeHash(seed=seed), TreeModel(seed), random.Random(seed)
    for size in [*range(1, 13)] * 8 + [*range(13, 60, 3)]:
        parents = shuffled_tree(draw, size)
        wanted = [model.subtree(parents, node) for node in range(size)]
        assert function.subtrees(parents) == wanted
        assert function.rooted(np.array(parents, np.int8)) == wanted[parents.index(-1)]
        assert function.unrooted(edges_of(parents)) == model.unrooted(edges_of(parents))


def test_the_stored_hashes_of_trees_stay():
    function, model, parents = hashbound.TreeHash(seed=1), TreeModel(1), [-1, 0, 0, 1, 1, 1, 2]
    for found, modelled, stored in [
        (
            function.rooted(parents),
            model.subtree(parents, 0),
            (0x73B9E740B5ED0543, 0x67B8FFE3AF74B466, 7),
        ),
        (
            function.unrooted(edges_of(parents)),
            model.unrooted(edges_of(parents)),
            (0x487D83E51A655809, 0x0C90C18C25ECF2E5, 7),
        ),
        (
            function.unrooted([(0, 1)]),
            model.unrooted([(0, 1)]),
            (0x820DC188AC7EF79D, 0x7CB7B8C61DC1AA98, 2),
        ),
    ]:
        assert found == modelled == hashbound.Fingerprint(*stored)


def test_a_trees_hash_is_a_key_that_pickles():
    function = hashbound.TreeHash()
    names = {function.rooted([-1, 0, 1]): "path", function.rooted([-1, 0, 0]): "fork"}
    again, restored = pickle.loads(pickle.dumps((function, names)))
    assert restored[again.rooted([1, -1, 1])] == "fork"
    assert restored[hashbound.TreeHash(seed=function.seed).rooted([1, 2, -1])] == "path"
    path, fork = names
    assert (path < fork) != (fork < path)
    assert function.same(path, fork) == hashbound.Verdict(False, 0)
    assert function.same(path, path) == hashbound.Verdict(True, 3 / PRIME)
    assert function.collision_bound(7, 10) == 45 * 7 / PRIME
    for refused, tree in (function.rooted, [1, 0]), (function.unrooted, [(0, 1), (1, 0)]):
        with pytest.raises(ValueError, match="no tree"):
            refused(tree)


class GridModel:
    def __init__(self, dimension, side, seed):
        words = stream_words(seed, 31)
        self.side, self.offset = Fraction(side), wide(words)
        self.axes = [(Fraction(next(words), 2**64), wide(words)) for _ in range(dimension)]

    def cell(self, point):
        pairs = zip(point, self.axes, strict=True)
        return tuple(math.floor(Fraction(x) / self.side + shift) for x, (shift, _) in pairs)

    def key(self, point):
        pairs = zip(self.cell(point), self.axes, strict=True)
        s = (self.offset + sum(c % 2**64 * factor for c, (_, factor) in pairs)) % 2**128 >> 64
        t = (s ^ s >> 32) * 0xD1342543DE82EF95 % 2**64
        return t ^ t >> 22


@pytest.mark.parametrize("side", [1, 0.1, 3e-7, 7e100, 1.7e308, 1e-300, 5e-324, 1.5e-320])
@pytest.mark.parametrize("seed", SEEDS)
def test_cells_are_exact_at_walls_and_far_out(side, seed):
    grid, model = hashbound.GridHash(3, side, seed=seed), GridModel(3, side, seed)
    draw = random.Random(seed)
    points = [[0.0, -0.0, -5e-324]]
    for bits, sign in itertools.product(range(62), (1, -1)):
        walls = [(sign * draw.getrandbits(bits) - shift) * model.side for shift, _ in model.axes]
        near = np.array([float(max(-1e149, min(wall, 1e149))) for wall in walls])
        points += [near, np.nextafter(near, math.inf), np.nextafter(near, -math.inf)]
        points += [
            near * (1 + draw.uniform(-1, 1) * 2.0 ** -draw.randrange(10, 50)),
            near / 2**bits,
        ]
    assert [grid.cell(point) for point in points] == [model.cell(point) for point in points]
    keys = [model.key(point) for point in points]
    assert [grid(point) for point in points] == keys == grid.hash_many(points).tolist()


def test_the_stored_keys_of_cells_stay():
    grid, model, point = hashbound.GridHash(3, 0.1, seed=1), GridModel(3, 0.1, 1), [0.25, -7, 1e17]
    assert grid.cell(point) == model.cell(point) == (2, -70, 999999999999999944)
    assert grid(point) == model.key(point) == 0x747EC53D330C7398


def test_a_row_of_cells_fills_shards_evenly_under_every_seed():
    row = np.arange(4096.0)[:, None]
    for seed in range(3000):
        keys = hashbound.GridHash(1, 1, seed=seed).hash_many(row)
        assert np.bincount((keys % 16).astype(int)).max() < 256 + 6 * 16


def test_a_long_double_is_refused_if_it_would_be_rounded():
    grid, fine = hashbound.GridHash(1, 1, seed=1), np.array([2**60], np.longdouble)
    assert grid.cell(fine) == (2**60,)
    for call, given in (grid.cell, fine + 1), (grid.hash_many, fine[None] + 1):
        with pytest.raises(ValueError, match="round"):
            call(given)


def test_edges_may_come_from_any_iterable():
    function, edges = hashbound.TreeHash(), [(0, 1), (1, 2), (1, 3)]
    assert (
        function.unrooted(set(edges)) == function.unrooted(iter(edges)) == function.unrooted(edges)
    )


def test_a_copy_of_a_grid_keeps_added_attributes():
    grid = hashbound.GridHash(1, 1)
    grid.shards = 10
    assert pickle.loads(pickle.dumps(grid)).shards == 10


def test_a_key_does_not_depend_on_how_the_point_is_held():
    grid = hashbound.GridHash(3, 2.5)
    points = np.random.default_rng(1).integers(-99, 99, (50, 3))
    keys = [GridModel(3, 2.5, grid.seed).key(point) for point in points.tolist()]
    frame = pd.DataFrame(points, columns=["x", "y", "z"])
    for held in points.astype("f4"), np.asfortranarray(points, ">f8"), frame, pa.table(frame):
        assert grid.hash_many(held).tolist() == keys
    assert pickle.loads(pickle.dumps(grid)).hash_many(points[::-1]).tolist() == keys[::-1]
    assert grid(frame.iloc[0]) == grid(points[0].astype("f2")) == keys[0]
    assert grid.hash_many(np.zeros((0, 3))).shape == (0,)


def test_a_point_without_a_cell_is_refused():
    grid, odd = hashbound.GridHash(2, 1), 2**53 + 1
    for number, cause in (math.nan, "a NaN"), (-math.inf, "an infinity"), (2.0**62, "longer side"):
        with pytest.raises(ValueError, match=f"row 1 .*{cause}"):
            grid.hash_many([[0, 0], [0, number]])
    with pytest.raises(ValueError, match="3 dimensions where 2"):
        grid([1, 2, 3])
    frame = pd.DataFrame({"time": [-odd], "x": [0.5]})
    for points in (
        np.array([[odd, 0]]),
        [[odd, 0.5]],
        [{"t": odd, "x": 0.5}],
        frame,
        pa.table(frame),
    ):
        with pytest.raises(ValueError, match=f"{odd}, which a double would round"):
            grid.hash_many(points)
    with pytest.raises(ValueError, match="would round"):
        grid.cell([0.5, odd])
    assert grid.cell([2**60, 0]) == (2**60, 0)
