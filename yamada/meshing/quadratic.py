"""From 3-node triangles to 6-node ones. Points are complex numbers."""

import numpy as np

from yamada.arrays import Array, Indices
from yamada.geometry.graphs import leaders


def doubled_areas(corners: Array) -> Array:
    """[element] of corners [element, 3]; positive if they run anticlockwise."""
    return ((corners[:, 1] - corners[:, 0]).conj() * (corners[:, 2] - corners[:, 0])).imag


def side_keys(start: Indices, end: Indices) -> Indices:
    """One number for each side, whichever way it runs."""
    return np.minimum(start, end).astype(np.int64) << 32 | np.maximum(start, end)


def places_in(known: Indices, keys: Indices) -> Indices:
    """The place of each key among `known`, or -1."""
    order = np.argsort(known, kind="stable")
    place = order[np.minimum(np.searchsorted(known, keys, sorter=order), len(order) - 1)]
    return np.where(known[place] == keys, place, -1)


def twin_sides(keys: Indices) -> tuple[Indices, Indices]:
    """The pairs of places that hold the same key."""
    order = np.argsort(keys, kind="stable")
    pairs = np.flatnonzero(np.diff(keys[order]) == 0)
    return order[pairs], order[pairs + 1]


def with_middles(points: Array, corners: Indices) -> tuple[Array, Indices]:
    """Points and triangles [element, 6], with a node at the middle of each chord."""
    keys, side = np.unique(side_keys(corners, np.roll(corners, -1, axis=1)), return_inverse=True)
    middles = (points[keys >> 32] + points[keys & (2**32 - 1)]) / 2
    return np.append(points, middles), np.hstack([corners, len(points) + side.reshape(-1, 3)])


def jacobian_ratios(nodes: Array) -> Array:
    """[element, 6]: the Jacobian at the nodes [element, 6], over that of the straight-sided triangle."""
    corners, middles = nodes[:, :3], nodes[:, 3:]
    ahead, behind = np.roll(corners, -1, axis=1), np.roll(corners, 1, axis=1)
    middle_behind = np.roll(middles, 1, axis=1)
    # The slopes towards the next and the previous corner, at each corner and at the middle that follows it.
    forwards = np.hstack([4 * middles - 3 * corners - ahead, ahead - corners])
    across = 2 * (np.roll(middles, -1, axis=1) + middle_behind - middles) - corners - behind
    backwards = np.hstack([4 * middle_behind - 3 * corners - behind, across])
    return (forwards.conj() * backwards).imag / doubled_areas(corners)[:, None]


def apart_at_points(points: Array, triangles: Indices) -> tuple[Array, Indices]:
    """The mesh with unused nodes left out, and a node of its own for each part that meets others only there.

    A point carries no force, but a shared node would.
    """
    one, other = twin_sides(triangles[:, 3:].ravel())
    nodes = triangles[:, :3].ravel()
    # Each inner side at a node joins two of its corners, so a single fan leaves at most one over.
    fans = np.bincount(nodes) - np.bincount(nodes[np.append(one, other)], minlength=nodes.max() + 1)
    if fans.max() > 1:
        after = np.roll(np.arange(len(nodes)).reshape(-1, 3), -1, axis=1).ravel()
        fan = leaders(len(nodes), np.append(one, after[one]), np.append(after[other], other))
        triangles = np.hstack([len(points) + fan.reshape(-1, 3), triangles[:, 3:]])
        points = np.append(points, points[nodes])
    used = np.zeros(len(points), bool)
    used[triangles] = True
    return points[used], (np.cumsum(used) - 1)[triangles]
