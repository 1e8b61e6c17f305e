"""Lay outlines over each other, with arcs kept as arcs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from yamada.arrays import Array, Indices
from yamada.errors import warn
from yamada.geometry import arcs
from yamada.geometry.faces import encloses, regions_of
from yamada.geometry.noding import Noded, coinciding, noded
from yamada.geometry.outline import Region
from yamada.geometry.sides import Sides, runs

UNSEEN = 1e-6
"""A gap below this share of the section's size is rounding, and is closed without a word."""


@dataclass(frozen=True, eq=False)
class Layer:
    regions: Sequence[Region]
    cut: bool = False


@dataclass(frozen=True, eq=False)
class Frame:
    """Coordinates near the section, in which it keeps its digits."""

    origin: complex
    size: float
    rounding: float
    """Distances below this mean nothing."""

    @classmethod
    def around(cls, points: Array) -> "Frame":
        """For points [point, xy]. The origin is a round binary number, so moving to it and back is exact."""
        size = float(np.ptp(points, axis=0).max())
        step = 2.0 ** np.ceil(np.log2(4 * size))
        origin = complex(*np.round(points[0] / step) * step)
        return cls(origin, size, max(UNSEEN * size, 8 * float(np.spacing(np.abs(points).max()))))

    def warn_of_gap(self, cut: Noded, between: str) -> None:
        if cut.gap > self.rounding:
            place = cut.gap_at + self.origin
            warn(
                f"{between} miss each other by {cut.gap:.2g} near ({place.real:.9g}, {place.imag:.9g}), and "
                "are taken to meet. Give more digits if they should, or a wider gap if they should not."
            )


def overlay(layers: Sequence[Layer], *, bonding: float = 0) -> tuple[tuple[Region, ...], list[int]]:
    """What shows when each layer covers or cuts those before it, and the layers that have no effect.

    Edges within `bonding` times the size, and a hundredth of the thinnest region's thickness, are one.
    """
    regions = [region for layer in layers for region in layer.regions]
    layer_of, _ = runs(np.array([len(layer.regions) for layer in layers]))
    cuts = np.array([layer.cut for layer in layers])[layer_of]
    frame = Frame.around(np.vstack([arcs.bounds(regions[one].outer) for one in np.flatnonzero(~cuts)]))
    shift = np.array([frame.origin.real, frame.origin.imag, 0])
    loops = [[arcs.limit_sweep(loop - shift) for loop in (one.outer, *one.holes)] for one in regions]
    given = Sides.of(loop for own in loops for loop in own)
    region_of, _ = runs(np.array([sum(map(len, own)) for own in loops]))

    thinnest = (2 * np.bincount(region_of, given.areas) / np.bincount(region_of, given.length)).min()
    tolerance = max(min(bonding * frame.size, thinnest / 100), frame.rounding)
    cut = noded(given, layer_of[region_of], tolerance)
    frame.warn_of_gap(cut, "Edges of the parts")
    sides, top, cutting = _painted(cut.sides, region_of[cut.source], cuts, tolerance)

    names = list(dict.fromkeys(region.material for region in regions))
    left, right = np.array([*(names.index(region.material) for region in regions), -1])[top]
    forwards, backwards = sides[(left != right) & (left >= 0)], sides[(left != right) & (right >= 0)]
    edges = Sides(
        np.append(forwards.start, backwards.end),
        np.append(forwards.end, backwards.start),
        np.append(forwards.bulge, 0.0 - backwards.bulge),
    )
    material = np.append(left[(left != right) & (left >= 0)], right[(left != right) & (right >= 0)])
    idle = set(range(len(layers))) - set(layer_of[[*np.unique(top[top >= 0]), *cutting]])
    return regions_of(edges, material, names, frame.origin), sorted(idle)


def _painted(
    pieces: Sides, region_of: Indices, cuts: Array, tolerance: float
) -> tuple[Sides, Indices, list[int]]:
    """The distinct sides; the region [(left, right), side] that shows, or -1; the cuts that bite."""
    first, way = coinciding(pieces, tolerance)
    distinct, side = np.unique(first, return_inverse=True)
    sides = pieces[distinct]
    middles = sides.at(0.5)
    top, cutting = np.full((2, len(sides)), -1), []
    for region, is_cut in enumerate(cuts):
        net = np.bincount(side[region_of == region], way[region_of == region], len(sides))
        own = sides[net != 0]
        ahead = net[net != 0] > 0
        border = Sides(
            np.where(ahead, own.start, own.end),
            np.where(ahead, own.end, own.start),
            np.where(ahead, 1, -1) * own.bulge,
        )
        covers = np.where(net == 0, encloses(border, middles), [net > 0, net < 0])
        if is_cut and (top[covers] >= 0).any():
            cutting.append(region)
        top[covers] = -1 if is_cut else region
    return sides, top, cutting
