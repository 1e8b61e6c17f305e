"""Lower bounds for many loads at once, as blends of forces that the section is known to carry."""

import numpy as np

from yamada.arrays import Array

_CHUNK = 1_000_000
_MOST_PIVOTS = 60
_NEAR_ENOUGH = 1e-4


def usage(loads: Array, carried: Array) -> Array:
    """[load]: a sum Σ|c|, about the least, for which Σ c · carried is the load. Its inverse is a lower bound.

    The section must also carry each unit vector, and the negative of each of `carried` [point, force].
    """
    points = np.concatenate([np.eye(loads.shape[1]), carried])
    chunks = np.array_split(loads, 1 + len(loads) * max(len(points), 100) // _CHUNK)
    return np.concatenate([_simplex(chunk, points) for chunk in chunks])


def _simplex(loads: Array, points: Array) -> Array:
    """The revised simplex method, for all the loads side by side. Every basis on the way gives a valid sum."""
    count, size = loads.shape
    basis = np.where(loads < 0, -1.0, 1.0)[:, :, None] * np.eye(size)
    inverse, shares = basis.copy(), abs(loads)
    all_shares, active = shares.copy(), np.arange(count)
    # Single precision only chooses the pivots; the sums below do not rest on it.
    both = np.concatenate([points, -points])
    priced = np.ascontiguousarray(both.T, dtype=np.float32)
    for _ in range(_MOST_PIVOTS):
        normal = inverse.sum(axis=1)
        entering = both[np.argmax(normal.astype(np.float32) @ priced, axis=1)]
        gains = np.einsum("lf,lf->l", normal, entering) > 1 + _NEAR_ENOUGH
        active, inverse, shares, entering = active[gains], inverse[gains], shares[gains], entering[gains]
        if not len(active):
            break
        rows, column = np.arange(len(active)), np.einsum("lbf,lf->lb", inverse, entering)
        ratios = np.where(column > 1e-7, (shares + 1e-13) / np.maximum(column, 1e-7), np.inf)
        leaving = np.argmin(ratios, axis=1)
        pivot = column[rows, leaving]
        step, pivot_row = shares[rows, leaving] / pivot, inverse[rows, leaving] / pivot[:, None]
        shares -= step[:, None] * column
        inverse -= column[:, :, None] * pivot_row[:, None]
        shares[rows, leaving], inverse[rows, leaving] = step, pivot_row
        basis[active, leaving], all_shares[active] = entering, shares
    left_over = loads - np.einsum("lb,lbf->lf", all_shares, basis)
    return abs(all_shares).sum(axis=1) + abs(left_over).sum(axis=1)
