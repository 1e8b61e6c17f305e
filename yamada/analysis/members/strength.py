"""What a member needs to know of its section's strength."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from yamada.analysis.interaction import interaction
from yamada.analysis.limits import capacity
from yamada.analysis.properties import bending_about
from yamada.analysis.rim import trace_rim
from yamada.analysis.section import Section
from yamada.analysis.slices import slice_along
from yamada.arrays import Array
from yamada.units import FORCES

X_AXIS = np.array([1.0, 0.0])


@dataclass(frozen=True, eq=False)
class Polygon:
    """The convex set of moments T + i Mx with facets @ (Mx, T) ≤ 1."""

    facets: Array
    """[facet, (Mx, T)]"""

    def shares(self, moments: Array) -> Array:
        """[point, facet]"""
        return np.column_stack([moments.imag, moments.real]) @ self.facets.T

    def utilisation(self, moments: Array) -> Array:
        return self.shares(moments).max(axis=1)


def moment_polygons(section: Section, tolerance: float, *, twisted: bool) -> tuple[Polygon, Polygon]:
    """One inside the fully plastic M–T curve and one around it. Without twist, each is a strip."""
    if twisted:
        return _interaction_polygons(section, tolerance)
    if bends_plainly(section):
        moment, doubt = bending_about(section.elastic, X_AXIS).plastic, _moment_off_the_mesh(section)
        lower, upper = moment * (1 - 1e-9) - doubt, moment * (1 + 1e-9) + doubt
        if upper < lower * (1 + tolerance):
            return _strip(lower), _strip(upper)
    lower, upper = capacity_under(section, "Mx", tolerance)
    return _strip(lower), _strip(upper)


def unit_load(force: str) -> Array:
    return np.eye(len(FORCES))[FORCES.index(force)]


def capacity_under(section: Section, force: str, tolerance: float) -> tuple[float, float]:
    bounds = capacity(section.body, unit_load(force), tolerance=tolerance)
    return float(bounds.lower), float(bounds.upper)


def bends_plainly(section: Section) -> bool:
    """Whether Mx alone keeps the neutral axis horizontal, both in the elastic and in the plastic state."""
    fy = np.array([material.fy for material in section.body.materials])
    slices, bending = slice_along(section.body, X_AXIS), bending_about(section.elastic, X_AXIS)
    sideways = slices.offset_below(np.inf, fy) - 2 * slices.offset_below(bending.neutral_level, fy)
    lever = np.sqrt(section.elastic.inertia[0, 0] / bending.EI)
    return section.elastic.inertia[0, 1] == 0 and abs(sideways) < 1e-6 * lever * bending.plastic


def _moment_off_the_mesh(section: Section) -> float:
    """The most that the slivers between true arcs and the elements' parabolic sides can carry."""
    body = section.body
    rim = trace_rim(body.mesh, body.nodes, body.material_index)
    start, end, middle = rim.points.T
    # A sliver's area is c² β³/960 for a chord c that turns by β, and more if its middle node is off centre.
    chord, bend = np.abs(end - start), np.abs(rim.bend)
    off_centre = ((middle - (start + end) / 2) / (end - start)).real
    slivers = chord**2 * bend * (bend**2 / 500 + off_centre**2)
    return float(slivers @ body.per_element("fy")[rim.elements] * np.ptp(body.nodes[:, 1]))


def _strip(moment: float) -> Polygon:
    return Polygon(np.array([[1 / moment, 0], [-1 / moment, 0]]))


@lru_cache(maxsize=1)
def _interaction_polygons(section: Section, tolerance: float) -> tuple[Polygon, Polygon]:
    """Cached for the next member of the same section."""
    curve = interaction(section, "Mx", "T", tolerance=tolerance)
    return _hull(curve.lower), _hull(curve.upper)


def _hull(corners: Array) -> Polygon:
    from scipy.spatial import ConvexHull

    scale = np.abs(corners).max(axis=0)
    planes = ConvexHull(corners / scale).equations
    return Polygon(planes[:, :2] / -planes[:, 2:] / scale)
