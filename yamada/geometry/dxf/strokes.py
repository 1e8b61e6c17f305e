"""Drawing entities as strokes in the x–y plane, whatever block they were placed by."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from yamada.arrays import Array
from yamada.errors import InputError
from yamada.geometry import arcs
from yamada.geometry.cleaning import LARGEST, rounding
from yamada.geometry.dxf.splines import spline_samples
from yamada.geometry.fitting import Samples, elliptic_arc, fit_arcs

CURVE_TOLERANCE = 2e-5
"""How far the arcs may be from an ellipse or a spline, as a share of the drawing's size."""

SMALL_CURVE_TOLERANCE = 3e-4
"""The same as a share of the curve's own size, where that is tighter."""


@dataclass(frozen=True, eq=False)
class Stroke:
    """One entity: a path [vertex, (x, y, bulge)] with its last point, or the samples of a curve."""

    shape: Array
    layer: str = "0"

    @property
    def is_curve(self) -> bool:
        return np.iscomplexobj(self.shape)

    @property
    def points(self) -> Array:
        return arcs.as_points(self.shape[:, 0]) if self.is_curve else self.shape[:, :2]


@dataclass(frozen=True)
class Placement:
    """The map from (x, y) to origin + x `x_axis` + y `y_axis`, in complex numbers."""

    origin: complex = 0j
    x_axis: complex = 1 + 0j
    y_axis: complex = 1j

    def direction(self, vectors: Any) -> Any:
        return vectors.real * self.x_axis + vectors.imag * self.y_axis

    def point(self, points: Any) -> Any:
        return self.origin + self.direction(points)

    def after(self, inner: "Placement") -> "Placement":
        return Placement(self.point(inner.origin), self.direction(inner.x_axis), self.direction(inner.y_axis))

    def apply(self, stroke: Stroke) -> Stroke:
        if self == Placement():
            return stroke
        shape = stroke.shape
        unevenness = min(abs(self.y_axis - side * 1j * self.x_axis) for side in (1, -1))
        if not stroke.is_curve and unevenness > 1e-9 * abs(self.x_axis) and shape[:, 2].any():
            shape = _sampled(shape)
        if np.iscomplexobj(shape):
            return replace(
                stroke, shape=np.column_stack([self.point(shape[:, 0]), self.direction(shape[:, 1])])
            )
        handedness = np.sign((self.x_axis.conjugate() * self.y_axis).imag)
        points = arcs.as_points(self.point(arcs.as_complex(shape)))
        return replace(stroke, shape=np.column_stack([points, handedness * shape[:, 2]]))


def flat(vector: Any) -> complex:
    """A vector of the drawing, seen from above."""
    return complex(vector[0], vector[1])


def require_level(entity: Any) -> None:
    """Refuse an entity whose own plane is tilted; one that faces down is only mirrored."""
    x, y, z = entity.dxf.extrusion
    if not np.hypot(x, y) < 1e-4 * abs(z):
        raise InputError("it does not lie in the x–y plane. Turn the section into that plane.")


def require_in_range(numbers: Any) -> None:
    if not np.all(np.abs(numbers) < LARGEST):
        raise InputError("it has a number that is not finite, or out of range. Delete or redraw it.")


def read_stroke(entity: Any) -> Stroke | None:
    """The stroke of a kind of entity in READERS; None if it has fewer than two points."""
    stroke = READERS[entity.dxftype()](entity)
    require_in_range(stroke.shape)
    return stroke if len(stroke.shape) > 1 else None


def as_paths(strokes: list[Stroke]) -> list[Array]:
    """Each stroke as lines and arcs."""
    size = np.ptp(np.vstack([stroke.points for stroke in strokes]), axis=0).max()
    return [_fitted(stroke, size) if stroke.is_curve else stroke.shape for stroke in strokes]


def _fitted(stroke: Stroke, drawing_size: float) -> Array:
    size = np.ptp(stroke.points, axis=0).max()
    samples = stroke.shape
    if size <= 1e3 * rounding(stroke.points):
        return np.column_stack([stroke.points[[0, -1]], [0, 0]])
    # A curve that is drawn twice, once from each end, must give the same arcs.
    ahead = samples[-1, 0] - samples[0, 0]
    if abs(ahead) < 1e-9 * size:
        ahead = samples[0, 1]
    if ahead.real + 0.5772 * ahead.imag < 0:
        samples = samples[::-1] * [1, -1]
    return fit_arcs(samples, min(CURVE_TOLERANCE * drawing_size, SMALL_CURVE_TOLERANCE * size))


def _sampled(path: Array) -> Samples:
    """A path as a curve, so that it can be stretched: its arcs then become elliptic."""
    counts = 1 + np.maximum(np.ceil(np.abs(arcs.sweeps(path)[:-1]) / np.radians(0.25)), 1).astype(int)
    sides = np.repeat(np.arange(len(counts)), counts)
    shares = np.concatenate([np.linspace(0, 1, count) for count in counts])
    tangents = arcs.as_complex(arcs.tangents(path)[0])[sides] * np.exp(1j * shares * arcs.sweeps(path)[sides])
    return np.column_stack([arcs.as_complex(arcs.points_on(path, sides, shares)), tangents])


def _in_own_plane(entity: Any, rows: Any) -> Stroke:
    """Arcs and 2D polylines are given in a plane whose normal is the entity's extrusion."""
    require_level(entity)
    plane = entity.ocs()
    stroke = Stroke(np.array(rows, dtype=float).reshape(-1, 3))
    return Placement(0j, flat(plane.ux), flat(plane.uy)).apply(stroke) if plane.transform else stroke


def _line(entity: Any) -> Stroke:
    start, end = entity.dxf.start, entity.dxf.end
    return Stroke(np.array([[start.x, start.y, 0], [end.x, end.y, 0]]))


def _arc(entity: Any) -> Stroke:
    from ezdxf.math import arc_angle_span_deg

    start, end = (entity.dxf.start_angle, entity.dxf.end_angle) if entity.dxftype() == "ARC" else (0, 360)
    span = np.radians(arc_angle_span_deg(start, end))
    angles = np.radians(start) + np.linspace(0, span, 5 if span > np.pi else 2)
    points = flat(entity.dxf.center) + abs(entity.dxf.radius) * np.exp(1j * angles)
    bulges = np.append(np.tan(np.diff(angles) / 4), 0)
    return _in_own_plane(entity, np.column_stack([arcs.as_points(points), bulges]))


def _path(rows: list[tuple[float, float, float]], closed: bool) -> list[tuple[float, float, float]]:
    if closed and not _ends_at_its_start(rows):
        rows = rows + rows[:1]
    return [*rows[:-1], *((x, y, 0.0) for x, y, _ in rows[-1:])]


def _ends_at_its_start(rows: list[tuple[float, float, float]]) -> bool:
    """Whether the last vertex was aimed at the first. What it missed by is then a gap, not a side."""
    if len(rows) < 4 or rows[-1][2]:
        return False
    first, second, last, before = (complex(*rows[index][:2]) for index in (0, 1, -1, -2))
    return abs(last - first) < 1e-3 * min(abs(second - first), abs(last - before))


def _light_polyline(entity: Any) -> Stroke:
    return _in_own_plane(entity, _path(list(entity.get_points("xyb")), entity.closed))


def _polyline(entity: Any) -> Stroke:
    # A smoothed polyline also holds the frame that it was smoothed from.
    drawn = [one.dxf for one in entity.vertices if not one.dxf.flags & one.SPLINE_FRAME_CONTROL_POINT]
    rows = _path([(one.location.x, one.location.y, one.bulge) for one in drawn], entity.is_closed)
    if entity.is_2d_polyline:
        return _in_own_plane(entity, rows)
    return Stroke(np.array(rows, dtype=float).reshape(-1, 3) * [1, 1, 0])


def _ellipse(entity: Any) -> Stroke:
    from ezdxf.math import ellipse_param_span

    require_level(entity)
    start = entity.dxf.start_param
    span = ellipse_param_span(start, entity.dxf.end_param)
    major = flat(entity.dxf.major_axis)
    minor = 1j * major * entity.dxf.ratio * np.sign(entity.dxf.extrusion.z)
    return Stroke(elliptic_arc(flat(entity.dxf.center), major, minor, start, start + span))


READERS = {
    "LINE": _line,
    "ARC": _arc,
    "CIRCLE": _arc,
    "LWPOLYLINE": _light_polyline,
    "POLYLINE": _polyline,
    "ELLIPSE": _ellipse,
    "SPLINE": lambda entity: Stroke(spline_samples(entity)),
}
