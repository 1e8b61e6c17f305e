"""Things that are joined in pairs."""

import numpy as np

from yamada.arrays import Indices


def leaders(count: int, first: Indices, second: Indices) -> Indices:
    """[count]: the lowest number that each is joined to, through any chain of pairs (first, second)."""
    if not len(first):
        return np.arange(count)

    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(first)), (first, second)), shape=(count, count))
    group = connected_components(links, directed=False)[1]
    return np.unique(group, return_index=True)[1][group]
