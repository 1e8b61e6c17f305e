"""Outlines that are drawn twice, a hair apart. Exact repeats are already one when the loops are joined."""

import numpy as np

from yamada.arrays import Mask
from yamada.geometry import arcs
from yamada.geometry.dxf.joining import WIDEST_GAP
from yamada.geometry.outline import Loop

THINNEST_WALL = 1e-4
"""As a share of an outline's size. Two that lie closer together are not the faces of a tube."""


def repeated(loops: list[Loop]) -> Mask:
    """[loop]: those that retrace another. Of two, the one with fewer sides stays: arcs, not their chords."""
    import shapely

    bounds = np.array([arcs.bounds(loop).ravel() for loop in loops])
    sizes = (bounds[:, 2:] - bounds[:, :2]).max(axis=1)
    corners = shapely.points(bounds[:, :2])
    one, other = shapely.STRtree(corners).query(corners, "dwithin", 2 * WIDEST_GAP * sizes)
    alike = (one < other) & (np.abs(bounds[one] - bounds[other]).max(axis=1) <= WIDEST_GAP * sizes[one])
    again = np.zeros(len(loops), bool)
    for pair in zip(one[alike], other[alike], strict=True):
        first, second = sorted(pair, key=lambda number: len(loops[number]))
        if not again[first] and not again[second]:
            again[second] = _retraces(loops[first], loops[second], sizes[first])
    return again


def _retraces(first: Loop, second: Loop, size: float) -> bool:
    import shapely

    tolerance = THINNEST_WALL * size / 100
    one, other = (shapely.linearrings(arcs.flatten(loop, tolerance)) for loop in (first, second))
    # Outlines that meet cannot be the faces of a tube, so they may stray further.
    reach = size * (WIDEST_GAP if shapely.dwithin(one, other, 2 * tolerance) else THINNEST_WALL)
    return bool(
        shapely.covers(shapely.buffer(one, reach), other) & shapely.covers(shapely.buffer(other, reach), one)
    )
