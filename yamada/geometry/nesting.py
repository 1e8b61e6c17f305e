"""Which loop lies inside which, and the refusal of loops that cross."""

import re
from collections.abc import Sequence

import numpy as np

from yamada.arrays import Array, Indices
from yamada.errors import InputError
from yamada.geometry import arcs
from yamada.geometry.cleaning import extent, place, rounding
from yamada.geometry.outline import Loop, Region


def nest(loops: Sequence[Loop], names: Sequence[str]) -> Indices:
    """[loop]: the smallest loop around each, or -1. The loops run anticlockwise.

    No loop may cross itself or another. Two that lie in no other may touch at a point.
    """
    import shapely

    size = max(extent(loop) for loop in loops)
    tolerance = max(5e-7 * size, *(rounding(loop) for loop in loops))
    rings = np.array([_ring(loop, tolerance) for loop in loops])
    polygons = shapely.polygons(rings)
    for faulty in np.flatnonzero(~shapely.is_valid(polygons)).tolist():
        raise _crosses_itself(polygons[faulty], names[faulty], size)
    shapely.prepare(rings)
    shapely.prepare(polygons)

    # The larger of each pair goes first, as only the first is looked up in a prepared index.
    rank = np.argsort(np.argsort(shapely.area(polygons), kind="stable"))
    reach = shapely.box(*(shapely.bounds(rings) + 2 * tolerance * np.array([-1, -1, 1, 1])).T)
    large, small = shapely.STRtree(rings).query(reach)
    large, small = large[rank[large] > rank[small]], small[rank[large] > rank[small]]
    meet = shapely.dwithin(rings[large], rings[small], 2 * tolerance)
    inside = ~meet & shapely.contains_xy(polygons[large], *np.array([loop[0, :2] for loop in loops])[small].T)

    parents = np.full(len(loops), -1)
    for pair in np.flatnonzero(inside)[np.argsort(-rank[large[inside]])]:
        parents[small[pair]] = large[pair]
    for one, other in zip(large[meet], small[meet], strict=True):
        verb = _conflict(polygons[one], polygons[other], tolerance, pieces=parents[one] < 0)
        if verb:
            where = shapely.get_coordinates(shapely.shortest_line(rings[one], rings[other]))[0]
            raise InputError(
                f"{names[other]} {verb} {names[one]} at {place(where, size)}. Leave some material between "
                "them, or draw the two as one outline. To join or cut shapes, give them as parts."
            )
    return parents


def regions(loops: Sequence[Loop], parents: Indices) -> tuple[Region, ...]:
    """Material and void take turns from the outside in. The largest region, and hole, comes first."""
    holes: dict[int, list[Loop]] = {}
    for index in sorted(range(len(loops)), key=lambda index: -arcs.area(loops[index])):
        if parents[index] in holes:
            holes[parents[index]].append(arcs.reverse(loops[index]))
        else:
            holes[index] = []
    return tuple(Region(loops[index], tuple(inner)) for index, inner in holes.items())


def _ring(loop: Loop, tolerance: float) -> object:
    import shapely

    pieces = np.maximum(arcs.chord_counts(loop, tolerance), 2 if len(loop) < 3 else 1)
    return shapely.linearrings(arcs.divide(loop, pieces)[:, :2])


def _crosses_itself(polygon: object, name: str, size: float) -> InputError:
    import shapely

    found = re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(polygon))
    where: Array = np.array(found.groups(), float) if found else shapely.get_coordinates(polygon)[0]
    return InputError(
        f"{name} crosses or touches itself at {place(where, size)}. Its points must go once around the "
        "edge, in order; give a void as a hole."
    )


def _conflict(one: object, other: object, tolerance: float, *, pieces: bool) -> str | None:
    """How two polygons whose edges meet are at fault, unless they are `pieces` that just touch."""
    import shapely

    def is_real(part: object) -> bool:
        return not shapely.is_empty(shapely.buffer(part, -2 * tolerance))

    if is_real(shapely.intersection(one, other)):
        return "crosses" if is_real(shapely.difference(other, one)) else "touches"
    return None if pieces else "touches"
