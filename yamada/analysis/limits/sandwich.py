"""An inner and an outer hull of a curve or a surface, brought together where they are farthest apart."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from yamada.analysis.limits.hulls import folded, highest, hull, images
from yamada.analysis.limits.search import ROUNDING, Bracket, Fixed, Search
from yamada.arrays import Array

ALONG_RAYS = 0.5
"""The share of the tolerance that one ray's bracket may take. The rest is for the spacing of the rays."""

_UPPER_ALONE = 0.95
"""The share of the tolerance within which a ray needs no lower bound of its own."""

_FIRST_TOLERANCE = 0.004
"""A tighter one is reached in stages, so that its cost is known before it is spent."""

MOST_EFFORT = 30_000_000
HOPELESS_EFFORT = 400_000
"""What is spent on a tolerance that MOST_EFFORT would not reach, in the units of Search.effort."""

_FAR = 1e6
"""The outer hull starts as a box of so many times the capacities along the axes."""


@dataclass(frozen=True, eq=False)
class Sandwich:
    lower: Array
    upper: Array
    gap: float


class _Slice:
    """The forces on `axes` with the others fixed, each in units of its capacity."""

    def __init__(self, search: Search, axes: list[int], fixed: Fixed, tolerance: float) -> None:
        self.search, self.axes, self.fixed = search, axes, fixed
        keeps_fixed = (search.symmetries * fixed.forces == fixed.forces).all(axis=1)
        self.signs = np.unique(search.symmetries[keeps_fixed][:, axes], axis=0)
        self._first = len(search.carried)
        self.scale = np.ones(len(axes))
        units = np.concatenate([np.eye(len(axes)), -np.eye(len(axes))])
        rays = np.unique(folded(units, self.signs), axis=0)[::-1]
        self.scale = np.max([abs(ray) * self.shoot(ray, tolerance).upper for ray in rays], axis=0)

    def shoot(self, ray: Array, tolerance: float, carried: float = 0.0) -> Bracket:
        """`carried` is the inner hull's factor on the ray: if a new mechanism comes near that, it is enough."""
        load = np.zeros(6)
        load[self.axes] = ray * self.scale

        def enough(found: Bracket) -> bool:
            return found.upper <= carried * (1 + _UPPER_ALONE * tolerance)

        return self.search.bracket(load, ALONG_RAYS * tolerance, self.fixed, Bracket(carried), enough)

    def planes(self, since: int = 0) -> Array:
        planes = images(np.array(self.search.planes[since:]), self.search.symmetries)
        return planes[:, self.axes] * self.scale / (1 - planes @ self.fixed.forces)[:, None]

    def hulls(self) -> tuple[Array, Array, Array]:
        """The corners of the inner hull and of the outer, and the gap at each of the outer's."""
        carried = np.array(self.search.carried[self._first :])[:, self.axes] / self.scale
        inner = hull(images(carried, self.signs))
        box = np.concatenate([np.eye(len(self.axes)), -np.eye(len(self.axes))]) / _FAR
        outer = hull(hull(np.concatenate([self.planes(), box])).planes).corners
        return inner.corners, outer, highest(outer, inner.planes) - 1

    def tighten(self, tolerance: float, report: Callable[[float], None]) -> bool:
        """Add rays until the gap is within `tolerance`; False if one of them could not be made that tight."""
        while True:
            _, outer, gaps = self.hulls()
            report(gaps.max())
            if gaps.max() <= tolerance:
                return True
            wide = np.flatnonzero(gaps > max(tolerance, min(gaps.max() / 2, 1.0)))
            wide = wide[np.argsort(-np.round(np.log(gaps[wide]), 5), kind="stable")]
            rays, carried = folded(outer[wide], self.signs), (1 - ROUNDING) / (1 + gaps[wide])
            while len(rays):
                since = len(self.search.planes)
                found = self.shoot(rays[0], tolerance, carried[0])
                if found.gap > 0.99 * tolerance or self.search.effort > MOST_EFFORT:
                    return False
                # A corner that the new mechanisms cut off waits for the next round.
                waiting = highest(rays, self.planes(since)) >= 1
                waiting[0] = True
                rays, carried = rays[~waiting], carried[~waiting]


def sandwich(
    search: Search, axes: list[int], fixed: Fixed, tolerance: float, progress: Callable[[float], None]
) -> Sandwich:
    """Hulls [point, axis] for these FORCES. Their gap is within `tolerance`, unless that is out of reach."""
    stage = tolerance
    while stage < _FIRST_TOLERANCE:
        stage *= 4
    # Each ray's elements go as 1 / gap, and the rays as 1 / √gap for each dimension of the surface.
    growth = (len(axes) + 1) / 2
    part = _Slice(search, axes, fixed, stage)

    def report(gap: float) -> None:
        progress(min(1.0, (tolerance / max(gap, tolerance)) ** (growth / 2)))

    while part.tighten(stage, report) and stage > tolerance:
        hopeless = search.effort * (stage / tolerance) ** growth > MOST_EFFORT
        if hopeless and search.effort * 4**growth > HOPELESS_EFFORT:
            break
        stage = max(stage / 4, tolerance)
    inner, outer, gaps = part.hulls()
    return Sandwich(inner * part.scale, outer * part.scale, float(gaps.max()))
