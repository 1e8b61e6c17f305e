"""One mesh at given sizes, refined along the boundary until every curved element is sound."""

from dataclasses import dataclass

import numpy as np

from yamada.arrays import Array, Indices
from yamada.errors import InputError
from yamada.geometry.sides import segments
from yamada.meshing.filling import Filling, fill
from yamada.meshing.layers import NO_LINES, layer_lines
from yamada.meshing.quadratic import doubled_areas, jacobian_ratios, places_in, side_keys, with_middles
from yamada.meshing.rim import Rim, rim_of
from yamada.meshing.sizing import Sizes

SOUND_JACOBIAN = 0.2
"""As a share of the straight-sided triangle's."""
REPAIRS = 10


@dataclass(frozen=True, eq=False)
class Draft:
    nodes: Array
    """[node], complex, at true size."""
    triangles: Indices
    region: Indices
    """[element]"""
    link: Indices
    """[element, side]: the link of the rim that the side is, or -1."""


def draft_mesh(sizes: Sizes) -> Draft:
    rim = rim_of(sizes)
    for repair in range(REPAIRS + 1):
        faulty = _crossing_links(rim)
        if not len(faulty):
            filling = fill(sizes, rim, layer_lines(sizes, rim)) or fill(sizes, rim, NO_LINES)
            if filling is None:
                raise InputError("gmsh could not mesh the outline. Check that its holes lie inside it.")
            draft = _curved(rim, filling)
            # Refining may not mend a sliver, so in the end any positive Jacobian will do.
            faulty = _distorted_links(draft, rim, SOUND_JACOBIAN if repair < 3 else 0)
            if not len(faulty):
                return draft
        place = rim.on(rim.boundary.exact, rim.middle_share)[faulty[0]] + complex(*rim.boundary.origin)
        rim = rim.halved(faulty)
    raise InputError(
        f"the outline cannot be meshed near ({place.real:.9g}, {place.imag:.9g}), where it crosses or "
        "all but touches itself. Close the gap there, or widen it."
    )


def _crossing_links(rim: Rim) -> Indices:
    """Links that cross another of their region, as the chords of a thin curved wall can."""
    import shapely

    start, end, region = rim.points, rim.points[rim.after], rim.boundary.region[rim.side]
    links = segments(start, end)
    one, other = shapely.STRtree(links).query(links)
    tips = np.column_stack([start, end])
    shared = (tips[one, :, None] == tips[other, None, :]).sum(axis=(1, 2))
    suspect = (one != other) & (shared != 1) & (region[one] == region[other])
    one, other = one[suspect], other[suspect]
    return np.unique(one[shapely.intersects(links[one], links[other])])


def _curved(rim: Rim, filling: Filling) -> Draft:
    """6-node triangles at true size, with the nodes of the rim on the outline as it was given."""
    exact, links, corners = rim.boundary.exact, filling.links, filling.corners
    points = filling.points * rim.boundary.scale
    points[links[:, 0]] = rim.on(exact, rim.share)
    nodes, triangles = with_middles(points, corners)

    link = places_in(side_keys(*links.T), side_keys(corners, np.roll(corners, -1, axis=1)))
    # The arc is laid over the link's own chord, whose end may be welded to a vertex a hair away.
    chords = points[links[:, 1]] - points[links[:, 0]]
    bulges = np.tan(exact.sweep[rim.side] * (rim.middle_share - rim.share) / 2)
    middles = (points[links[:, 0]] + points[links[:, 1]]) / 2 - 0.5j * bulges * chords
    nodes[triangles[:, 3:][link >= 0]] = middles[link[link >= 0]]
    cusps = links[(rim.share == 0) & (rim.boundary.turn[rim.side] ** 2 > (np.pi - 0.05) ** 2), 0]
    return Draft(_eased(nodes, triangles, cusps), triangles, filling.region, link)


def _eased(nodes: Array, triangles: Indices, cusps: Indices) -> Array:
    """At a cusp the true Jacobian is zero, however fine the mesh. There the arcs are flattened a little."""
    tips = np.isin(triangles[:, :3], cusps)
    elements = triangles[tips.any(axis=1)]
    at_tip = np.where(tips[tips.any(axis=1)], jacobian_ratios(nodes[elements])[:, :3], 1).min(axis=1)
    kept = np.ones(len(nodes))
    share = 0.7 / np.maximum(1 - at_tip, 0.7)
    np.minimum.at(kept, elements[:, 3:], share[:, None])
    chords = (nodes[elements[:, :3]] + nodes[elements[:, [1, 2, 0]]]) / 2
    nodes = nodes.copy()
    nodes[elements[:, 3:]] -= (1 - kept[elements[:, 3:]]) * (nodes[elements[:, 3:]] - chords)
    return nodes


def _distorted_links(draft: Draft, rim: Rim, least: float) -> Indices:
    """Links at or next to an element whose Jacobian falls to `least`."""
    nodes = draft.nodes[draft.triangles]
    flat = doubled_areas(nodes[:, :3]) <= 0
    if flat.any():
        middles = rim.on(rim.boundary.exact, rim.middle_share)
        return np.unique([np.abs(middles - centre).argmin() for centre in nodes[flat].mean(axis=1)[:100]])
    on_rim = np.flatnonzero((draft.link >= 0).any(axis=1))
    links = draft.link[on_rim[jacobian_ratios(nodes[on_rim]).min(axis=1) <= least]]
    links = np.unique(links[links >= 0])
    return links[rim.boundary.exact.bulge[rim.side[links]] != 0]
