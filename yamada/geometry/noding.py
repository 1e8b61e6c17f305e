"""Cut lines and arcs wherever they meet, so that they meet at their ends only."""

from dataclasses import dataclass

import numpy as np

from yamada.arrays import Array, Indices, Mask
from yamada.errors import InputError
from yamada.geometry.arcs import as_points
from yamada.geometry.graphs import leaders
from yamada.geometry.sides import Sides


@dataclass(frozen=True, eq=False)
class Noded:
    sides: Sides
    """Ends that meet are the very same numbers."""
    source: Indices
    """[side]: the given side that it is a piece of."""
    gap: float
    """The widest gap that was closed."""
    gap_at: complex


def noded(sides: Sides, owner: Indices, tolerance: float) -> Noded:
    """Sides of different owners [side] that come within `tolerance` meet. No arc may exceed a half circle."""
    source, gaps = np.arange(len(sides)), [(0.0, 0j)]
    for _ in range(20):
        welded = _welded(sides, owner[source], tolerance)
        moves = np.abs(welded.start - sides.start), np.abs(welded.end - sides.end)
        gaps += [_widest(moves[0], welded.start), _widest(moves[1], welded.end)]
        kept = welded.start != welded.end
        sides, source = welded[kept], source[kept]

        one, other = _neighbours(sides, owner[source], tolerance)
        side, points = _touches(sides, one, other, tolerance)
        gaps.append(_widest(np.abs(sides[side].nearest(points) - points), points))
        if not len(side):
            side, points = _crossings(sides, one[one < other], other[one < other], tolerance)
        if not len(side):
            return Noded(sides, source, *max(gaps, key=lambda gap: gap[0]))
        sides, parent = _cut(sides, side, points)
        source = source[parent]
    raise InputError(
        "edges run too nearly together to tell where they meet. Let them coincide, or part them."
    )


def _widest(gaps: Array, places: Array) -> tuple[float, complex]:
    return (float(gaps.max()), complex(places[gaps.argmax()])) if len(gaps) else (0.0, 0j)


def _welded(sides: Sides, owner: Indices, tolerance: float) -> Sides:
    """Ends that lie close together all take the place of the earliest."""
    import shapely

    ends, owners = np.column_stack([sides.start, sides.end]).ravel(), np.repeat(owner, 2)
    points = shapely.points(as_points(ends))
    one, other = shapely.STRtree(points).query(points, "dwithin", tolerance)
    joined = (owners[one] != owners[other]) | (ends[one] == ends[other])
    ends = ends[leaders(len(ends), one[joined], other[joined])]
    return Sides(ends[0::2], ends[1::2], sides.bulge)


def _neighbours(sides: Sides, owner: Indices, tolerance: float) -> tuple[Indices, Indices]:
    """Pairs, both ways round, of sides of different owners whose boxes overlap."""
    import shapely

    ends = as_points(np.column_stack([sides.start, sides.end]))
    margin = (tolerance + np.abs(sides.bulge * (sides.end - sides.start)) / 2)[:, None]
    boxes = shapely.box(*(ends.min(axis=1) - margin).T, *(ends.max(axis=1) + margin).T)
    one, other = shapely.STRtree(boxes).query(boxes)
    return one[owner[one] != owner[other]], other[owner[one] != owner[other]]


def _within(sides: Sides, points: Array, tolerance: float) -> Mask:
    """Whether each point lies on its side, between the ends."""
    share = sides.share_of(points)
    return (share > 0) & (share < 1) & (np.abs(sides.at(np.clip(share, 0, 1)) - points) <= tolerance)


def _touches(sides: Sides, one: Indices, other: Indices, tolerance: float) -> tuple[Indices, Array]:
    """Sides, and the ends of others that lie on them."""
    side, points = np.tile(one, 2), np.append(sides.start[other], sides.end[other])
    met = (
        _within(sides[side], points, tolerance) & (points != sides.start[side]) & (points != sides.end[side])
    )
    return side[met], points[met]


def _crossings(sides: Sides, one: Indices, other: Indices, tolerance: float) -> tuple[Indices, Array]:
    """Sides, and the points where others cross or graze them."""
    ends = np.column_stack([sides.start, sides.end])
    shared = (ends[one, :, None] == ends[other, None, :]).sum(axis=(1, 2))
    one, other, joined = one[shared < 2], other[shared < 2], shared[shared < 2] == 1
    # Sides that leave a point together and cross again, however slightly, must be cut there, or they tangle.
    points = _circles_meet(sides[one], sides[other], np.where(joined, 0, tolerance)).ravel()
    found = np.isfinite(points)
    one, other, points = np.tile(one, 2)[found], np.tile(other, 2)[found], points[found]
    first, second = sides[one], sides[other]
    met = _within(first, points, tolerance) & _within(second, points, tolerance)
    met &= np.abs(np.hstack([ends[one], ends[other]]) - points[:, None]).min(axis=1) > tolerance
    return np.append(one[met], other[met]), np.tile(points[met], 2)


def _circles_meet(first: Sides, second: Sides, tolerance: Array) -> Array:
    """[2, pair]: where the whole circles or lines meet, or nan. A graze counts once.

    The first is m + t u / (1 − i k u / 2), with middle m, tangent t and curvature k. On the second,
    k |p − m|² / 2 equals the offset of p along the normal. That is a quadratic in u, for lines too.
    """
    bend, other_bend = first.sweep / first.length, second.sweep / second.length
    middle, tangent, normal = first.at(0.5), first.tangent(0.5), 1j * second.tangent(0.5)
    apart = middle - second.at(0.5)
    slope = (other_bend * apart - normal) / tangent
    c = other_bend * np.abs(apart) ** 2 / 2 - (apart / normal).real
    a, b = c * bend**2 / 4 + slope.imag * bend / 2 + other_bend / 2, slope.real
    with np.errstate(all="ignore"):
        discriminant = b**2 - 4 * a * c
        q = -(b + np.copysign(np.sqrt(discriminant), b)) / 2
        grazes = np.abs(discriminant) < 4 * np.abs(a) * tolerance
        u = np.array([np.where(grazes, -b / (2 * a), c / q), np.where(grazes, np.nan, q / a)])
        u[np.abs(u) > 2 * first.length] = np.nan
        return middle + tangent * u / (1 - 0.5j * bend * u)


def _cut(sides: Sides, side: Indices, points: Array) -> tuple[Sides, Indices]:
    """The sides cut at these points, in order, and the parent of each piece."""
    share = np.append(np.zeros(len(sides)), sides[side].share_of(points))
    side, points = np.append(np.arange(len(sides)), side), np.append(sides.start, points)
    order = np.lexsort((share, side))
    side, share, start = side[order], share[order], points[order]
    last = np.diff(side, append=-1) != 0
    end = np.where(last, sides.end[side], np.roll(start, -1))
    span = np.where(last, 1, np.roll(share, -1)) - share
    bulge = np.where(span == 1, sides.bulge[side], np.tan(sides.sweep[side] * span / 4))
    return Sides(start, end, bulge)[start != end], side[start != end]


def coinciding(sides: Sides, tolerance: float) -> tuple[Indices, Indices]:
    """[side]: the first of the noded sides on this one, and 1 or -1 as it runs the same way or not."""
    _, vertex = np.unique(np.append(sides.start, sides.end), return_inverse=True)
    start, end = vertex.reshape(2, -1)
    way = np.where(start < end, 1, -1)
    keys = np.minimum(start, end) * len(vertex) + np.maximum(start, end)
    rise = way * sides.bulge * np.abs(sides.end - sides.start) / 2
    order = np.lexsort((rise, keys))
    same = np.flatnonzero((np.diff(keys[order]) == 0) & (np.diff(rise[order]) <= 2 * tolerance))
    first = leaders(len(sides), order[same], order[same + 1])
    return first, way * way[first]
