"""Smooth curves as circular arcs that meet without kinks."""

from collections.abc import Callable

import numpy as np

from yamada.arrays import Array

Curve = Callable[[Array], tuple[Array, Array]]
"""Parameters to points and derivatives, both as complex numbers."""


def fit_arcs(curve: Curve, knots: Array, tolerance: float) -> Array:
    """Vertices [vertex, (x, y, bulge)] of arcs along the curve, its last point included."""
    points, slopes = curve(np.linspace(knots[0], knots[-1], 33))
    bulges = np.append(np.tan(np.angle(slopes[1:] / slopes[:-1]) / 4), 0)
    return np.column_stack([points.real, points.imag, bulges])
