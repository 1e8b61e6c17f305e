"""Parts that all but close a cell. An open section may be a thousand times weaker in torsion."""

from collections.abc import Sequence

import numpy as np

from yamada.arrays import Array
from yamada.errors import warn
from yamada.geometry import arcs
from yamada.geometry.cleaning import place
from yamada.geometry.outline import Region

NEAR = 3e-3
"""A gap below this share of the section's size may be a slip in a position."""


def warn_of_open_cell(regions: Sequence[Region]) -> None:
    import shapely

    corners = np.vstack([arcs.bounds(region.outer) for region in regions])
    origin, size = corners[0], float(np.ptp(corners, axis=0).max())
    fine = 1e-5 * size

    def polygon(region: Region) -> object:
        outer, *holes = (arcs.flatten(loop, fine) - origin for loop in (region.outer, *region.holes))
        return shapely.Polygon(outer, holes)

    def voids(shape: object) -> Array:
        rings = [ring for piece in shapely.get_parts(shape) for ring in piece.interiors]
        return np.array([shapely.Polygon(ring) for ring in rings], object)

    # Shrinking it opens what is closed only at a point.
    material = shapely.union_all(shapely.make_valid([polygon(region) for region in regions]))
    closed = shapely.union_all(voids(shapely.buffer(material, -fine)))
    for void in voids(shapely.buffer(material, NEAR * size / 2)):
        if not shapely.intersects(void, closed) and void.area > (10 * NEAR * size) ** 2:
            where = shapely.get_coordinates(shapely.centroid(void))[0] + origin
            warn(
                f"The parts all but enclose the void at {place(where, size)}: a narrow gap, or a contact at "
                "a point only, leaves it open, and so weak in torsion. To close it, let them share an edge."
            )
            return
