"""Things that are joined in pairs."""

import numpy as np

from yamada.arrays import Indices


def leaders(count: int, first: Indices, second: Indices) -> Indices:
    """[count]: the lowest number that each is joined to, through any chain of pairs (first, second).

    SciPy's search is as quick, but takes longer to import than most sections take to mesh.
    """
    leader = np.arange(count)
    while len(first):
        np.minimum.at(leader, np.maximum(first, second), np.minimum(first, second))
        while not np.array_equal(higher := leader[leader], leader):
            leader = higher
        apart = leader[first] != leader[second]
        first, second = leader[first[apart]], leader[second[apart]]
    return leader


def components(count: int, first: Indices, second: Indices) -> Indices:
    """[count]: the number of the joined group that each is in, from 0 in order of first appearance."""
    leader = leaders(count, first, second)
    return (np.cumsum(leader == np.arange(count)) - 1)[leader]
