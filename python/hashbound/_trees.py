"""Isomorphism of trees whose nodes are numbered from 0, and whose children have no order.

Isomorphic trees are never told apart. With n nodes in all, others are confused with probability at
most n**2 / 2**128. Input that is no tree raises ValueError with the cause.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hashbound import _native
from hashbound._arguments import integers, seed_words
from hashbound._results import Bounded, Verdict


def _parents(parents: ArrayLike) -> NDArray[np.int64]:
    return np.ascontiguousarray(integers(parents, "parents", 1), np.int64)


def _edges(edges: ArrayLike) -> NDArray[np.int64]:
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
