"""Polygons: any outline by its points, and regular ones."""

from collections.abc import Sequence

import numpy as np

from yamada.geometry import arcs
from yamada.geometry.outline import Outline, Region


def polygon(*, points: Sequence[Sequence[float]], holes: Sequence[Sequence[Sequence[float]]] = ()) -> Outline:
    """Any outline. A point is [x, y], or [x, y, bulge] for an arc to the next point."""
    outer, *inner = (np.array([[*p, 0][:3] for p in loop], dtype=float) for loop in (points, *holes))
    region = Region(arcs.oriented(outer), tuple(arcs.oriented(one, anticlockwise=False) for one in inner))
    return Outline((region,), shape="polygon")


def regular_polygon(*, sides: int, diameter: float) -> Outline:
    """A regular polygon that stands on a side; `diameter` is that of the circle through its corners."""
    corners = arcs.as_points(-0.5j * diameter * np.exp(1j * np.pi * (2 * np.arange(sides) + 1) / sides))
    corners -= (corners.min(axis=0) + corners.max(axis=0)) / 2
    return Outline((Region(np.column_stack([corners, np.zeros(sides)])),), shape="regular_polygon")
