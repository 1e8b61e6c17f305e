"""Where a bar is fully plastic, from its utilisation at closely spaced points."""

import numpy as np

from yamada.analysis.members.axis import SAME_PLACE
from yamada.analysis.members.collapse import peaks
from yamada.arrays import Array, Indices, Mask

AT_CAPACITY = 1 - 1e-4

SHORTEST_STRETCH = 0.01
"""A fully plastic span that is a smaller share of the bar counts as one hinge."""


def find_hinges(span: Indices, distance: Array, used: Array, tolerance: float) -> Array:
    """The distances at which the utilisation peaks at 1; of a stretch that is at 1 all along, its ends."""
    firsts = np.flatnonzero(np.diff(span, prepend=-1))
    joints = np.append(distance[firsts], distance[-1])
    full = (np.minimum.reduceat(used, firsts) >= AT_CAPACITY) & (
        np.diff(joints) > SHORTEST_STRETCH * joints[-1]
    )
    hinges = list(joints[np.diff(np.pad(full, 1))])

    places, firsts = np.unique(distance, return_index=True)
    used = np.maximum.reduceat(used, firsts)
    touching = peaks(used) & (used >= AT_CAPACITY) & ~np.isin(places, distance[full[span]])
    # A hinge at a corner of the polygon touches two facets, a little apart.
    runs = np.cumsum(used < 1 - tolerance)
    for run in np.unique(runs[touching]):
        touches = places[touching & (runs == run)]
        hinges += list(np.intersect1d(touches, joints)) or [touches.mean()]
    return np.unique(hinges)


def fully_plastic(hinges: Array, stations: Array, used: Array, tolerance: float) -> Mask:
    """[station]. Where a diagram jumps at a hinge, one of its two stations may be far from that."""
    at_hinge = np.abs(stations[:, None] - hinges).min(axis=1) <= 2 * SAME_PLACE * stations[-1]
    return (used >= AT_CAPACITY) | (at_hinge & (used > 1 - tolerance))
