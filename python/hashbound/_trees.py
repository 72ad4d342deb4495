"""Isomorphism of trees whose nodes are numbered from 0, and whose children have no order.

Isomorphic trees are never told apart. With n nodes in all, the functions confuse others with
probability at most n**2 / 2**128. Input that is no tree raises ValueError with the cause.
"""

from collections.abc import Iterator, Set

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hashbound import _native
from hashbound._arguments import integers, seed_number, seed_words, whole
from hashbound._results import Bounded, Verdict
from hashbound._sequences import Fingerprint, fields_of


def _parents(parents: ArrayLike) -> NDArray[np.int64]:
    return np.ascontiguousarray(integers(parents, "parents", 1), np.int64)


def _edges(edges: ArrayLike) -> NDArray[np.int64]:
    if isinstance(edges, Set | Iterator):
        edges = list(edges)
    ends = integers(np.zeros((0, 2)) if np.size(edges) == 0 else edges, "edges", 2)
    if ends.shape[1] != 2:
        raise ValueError(f"edges must be pairs of nodes, not an array of shape {ends.shape}")
    return np.ascontiguousarray(ends, np.int64).reshape(-1)


def subtree_classes(parents: ArrayLike, *, seed: int | None = None) -> Bounded[NDArray[np.uint32]]:
    """A number for each node, equal just for isomorphic subtrees. The root's parent is -1."""
    return Bounded(*_native.subtree_classes(_parents(parents), seed_words(seed)))


def same_rooted_tree(a: ArrayLike, b: ArrayLike, *, seed: int | None = None) -> Verdict:
    """Whether the trees of two arrays of parents are isomorphic, root to root."""
    return Verdict(*_native.same_rooted_tree(_parents(a), _parents(b), seed_words(seed)))


def same_tree(a: ArrayLike, b: ArrayLike, *, seed: int | None = None) -> Verdict:
    """Whether the trees of two lists of edges are isomorphic."""
    return Verdict(*_native.same_tree(_edges(a), _edges(b), seed_words(seed)))


class TreeHash:
    """The shape of a tree as a Fingerprint, whose `size` is the number of nodes.

    The shape and the seed determine it, in C++ too, in this and every later release. Two trees of n
    nodes that are not isomorphic have one fingerprint with probability at most n / (2**127 - 1), as
    do a rooted and an unrooted one.
    """

    def __init__(self, *, seed: int | None = None) -> None:
        self._seed = seed_words(seed)

    @property
    def seed(self) -> int:
        """The seed that was given or drawn. Store it with the fingerprints."""
        return seed_number(self._seed)

    def rooted(self, parents: ArrayLike) -> Fingerprint:
        """Of the tree of an array of parents. The root's parent is -1."""
        return Fingerprint(*_native.hash_rooted_tree(_parents(parents), self._seed))

    def subtrees(self, parents: ArrayLike) -> list[Fingerprint]:
        """For each node, what `rooted` gives for its subtree alone."""
        words = _native.hash_subtrees(_parents(parents), self._seed)
        return list(map(Fingerprint, *words.reshape(-1, 3).T.tolist()))

    def unrooted(self, edges: ArrayLike) -> Fingerprint:
        """Of the tree of a list of edges."""
        return Fingerprint(*_native.hash_unrooted_tree(_edges(edges), self._seed))

    @staticmethod
    def same(a: Fingerprint, b: Fingerprint) -> Verdict:
        """Of two fingerprints of one seed. False is always right."""
        return Verdict(*_native.same_tree_hash(fields_of(a), fields_of(b)))

    @staticmethod
    def collision_bound(size: int, count: int) -> float:
        """That any two of `count` different trees of up to `size` nodes have one fingerprint."""
        return _native.tree_collision_bound(whole(size, "size"), whole(count, "count"))
