"""Named shapes. Each is centred on its bounding box, except a polygon, which stays where it is given."""

from collections.abc import Callable

from yamada.geometry.outline import Outline
from yamada.geometry.shapes.flanged import angle, channel, i, tee
from yamada.geometry.shapes.hollow import box, tube
from yamada.geometry.shapes.lipped import lipped_c, lipped_z
from yamada.geometry.shapes.polygons import polygon, regular_polygon
from yamada.geometry.shapes.solid import circle, ellipse, rectangle

__all__ = [
    "angle",
    "box",
    "channel",
    "circle",
    "ellipse",
    "i",
    "lipped_c",
    "lipped_z",
    "polygon",
    "rectangle",
    "regular_polygon",
    "tee",
    "tube",
]

SHAPES: dict[str, Callable[..., Outline]] = {name: globals()[name] for name in __all__}

DIMENSIONLESS = frozenset({"flange_slope", "sides"})
"""The keys that are not lengths."""
