"""Samples along a SPLINE entity."""

from itertools import pairwise
from typing import Any

import numpy as np

from yamada.arrays import Array
from yamada.geometry.arcs import as_complex
from yamada.geometry.fitting import KINK, Samples, sample


def spline_samples(entity: Any) -> Samples:
    """A spline may have a corner at any knot, so each span between knots is sampled by itself."""
    origin, spline = _homogeneous(entity)
    knots = np.unique(spline.t[spline.k : len(spline.t) - spline.k])
    count = max(9, 257 // len(knots))
    spans: list[Samples] = []
    for start, end in pairwise(knots):

        def curve(t: Array, start: float = start, end: float = end) -> Samples:
            # Just inside the span, the tangent is this span's own and does not vanish at a double point.
            inside = np.clip(t, start + 1e-7 * (end - start), end - 1e-7 * (end - start))
            at, near, rate = spline(t), spline(inside), spline(inside, nu=1)
            tangents = as_complex(rate) * near[:, 2] - as_complex(near) * rate[:, 2]
            return np.column_stack([as_complex(at) / at[:, 2], tangents])

        span = sample(curve, np.linspace(start, end, count))
        if np.abs(span[:, 0] - span[0, 0]).max() <= 1e-12 * np.abs(spline.c[:, :2]).max():
            continue
        smooth = spans and abs(np.angle(span[0, 1] * np.conj(spans[-1][-1, 1]))) < KINK
        spans.append(span[1:] if smooth else span)
    return np.vstack(spans or [np.zeros((0, 2), complex)]) + np.array([origin, 0])


def _homogeneous(entity: Any) -> tuple[complex, Any]:
    """A point on or near the spline, and a SciPy spline of (w x, w y, w) measured from it."""
    from scipy.interpolate import BSpline, make_interp_spline

    if entity.closed and not len(entity.control_points):
        points = as_complex(np.array(entity.fit_points))
        points = points[points != np.roll(points, -1)]
        points = np.append(points, points[0])
        along = np.append(0, np.cumsum(np.abs(np.diff(points))))
        return points[0], make_interp_spline(
            along, _weighted(points, np.ones(len(points))), bc_type="periodic"
        )
    tool = entity.construction_tool()
    points = as_complex(np.array([point.xyz for point in tool.control_points]))
    weights = np.array(tool.weights() or np.ones(len(points)))
    return points[0], BSpline(np.array(tool.knots()), _weighted(points, weights), tool.degree)


def _weighted(points: Array, weights: Array) -> Array:
    offsets = (points - points[0]) * weights
    return np.column_stack([offsets.real, offsets.imag, weights])
