"""The upper bound: the mechanism of least dissipation, over the four strain rates and a quadratic warping."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from yamada.analysis.limits.bernstein import bernstein, control_points
from yamada.analysis.limits.interior import iterates
from yamada.analysis.limits.newton import Equations, Field, Law, dot, rigid_strains
from yamada.analysis.limits.region import Region
from yamada.analysis.limits.triangles import shape_functions
from yamada.arrays import Array
from yamada.fem.basis import INTERIOR_6

DEGREE = 1


@dataclass(frozen=True, eq=False)
class Mechanism:
    """No forces F that the section can carry have rates · F above the dissipation."""

    rates: Array
    """[FORCES]: the work of each unit force."""
    dissipation: Array
    """[element], never less than the true integral."""
    warping: Array
    """[element, node]"""


class _StrainForm:
    """The unknowns give the strain rate, and the stress follows."""

    static = False

    def law(self, stiffness: Array, v: Array) -> Law:
        compliance = 1 / stiffness
        return Law(compliance, compliance, -2 * compliance / (1 + 2 * dot(v, v)), v)

    def initial_output(self, law: Law, strain: Array) -> Array:
        return -law(strain)

    def exchange(self, first: Array, second: Array, back: bool) -> tuple[Array, Array]:
        return second, first


class Kinematic:
    """The mechanisms of one region. Its cells are the straight triangles, and then the slivers of material.

    The strain rate is linear in a cell, so the dissipation, which is convex in it, is at most the linear
    interpolation of its values at the corners of any triangle that holds the cell.
    """

    def __init__(self, region: Region) -> None:
        self.region = region
        arcs, triangles = region.arcs, region.triangles
        filled = arcs[(arcs.angle > 0) | (arcs.beyond >= 0)]
        elements = np.arange(len(triangles.areas))
        self._hosts = np.concatenate([elements, filled.element])
        made_of = np.concatenate([elements, np.where(filled.beyond < 0, filled.element, filled.beyond)])
        round_slivers = np.stack([filled.start, filled.apex, filled.end], axis=1)
        self._points = control_points(DEGREE) @ np.concatenate([triangles.corners, round_slivers])
        in_slivers = _sliver_areas(round_slivers, filled.slivers.points, filled.slivers.weights)
        areas = np.concatenate([self._triangle_areas(), in_slivers])
        self._weights = (areas * region.fy[made_of, None]).ravel()
        self._shear_scale = (region.k / region.fy)[made_of]
        self._rigid = rigid_strains(self._points.reshape(-1, 2), np.repeat(self._shear_scale, 3 * DEGREE))

    def _triangle_areas(self) -> Array:
        """[element, point]: the area that each point stands for, without the slivers of concave sides."""
        triangles, arcs = self.region.triangles, self.region.arcs
        areas = np.repeat(triangles.areas[:, None] / (3 * DEGREE), 3 * DEGREE, axis=1)
        if DEGREE == 2:
            areas[:] = triangles.areas[:, None] * np.repeat([1 / 12, 1 / 4], 3)
        concave = arcs[arcs.angle < 0]
        areas[concave.element] = triangles.areas[concave.element, None] / (3 * DEGREE)
        shares = bernstein(DEGREE, triangles[concave.element].coordinates(concave.slivers.points))
        areas[concave.element] -= np.einsum("aq,aqp->ap", concave.slivers.weights, shares)
        return areas

    @cached_property
    def _warping(self) -> Field:
        mesh = self.region.mesh
        free = np.ones(len(mesh.nodes), dtype=bool)
        free[mesh.triangles[np.unique(mesh.pieces, return_index=True)[1], 0]] = False
        numbers = np.where(free, np.cumsum(free) - 1, -1)
        hosts = self.region.triangles[self._hosts]
        slopes = hosts.gradients(hosts.coordinates(self._points)) * self._shear_scale[:, None, None, None]
        return Field(numbers[mesh.triangles[self._hosts]], slopes)

    @cached_property
    def _shear_work(self) -> Array:
        """[unknown, (Vx, Vy)]: ∫ ∂σz/∂z f3 dA, the work of a unit shear force on the warping."""
        region, arcs, triangles = self.region, self.region.arcs, self.region.triangles
        elements = np.arange(len(triangles.areas))
        weights = np.outer(triangles.areas * region.modulus, INTERIOR_6.weights)[..., None]
        gradient = weights * region.stress_gradient(elements, INTERIOR_6.points @ triangles.corners)
        work = shape_functions(INTERIOR_6.points).T @ gradient
        weights = (arcs.slivers.weights * region.excess_modulus[:, None])[..., None]
        gradient = weights * region.stress_gradient(arcs.element, arcs.slivers.points)
        shapes = shape_functions(triangles[arcs.element].coordinates(arcs.slivers.points))
        np.add.at(work, arcs.element, shapes.transpose(0, 2, 1) @ gradient)
        total = np.zeros((self._warping.size + 1, 2))
        np.add.at(total, self._warping.unknowns[elements], work)
        return total[:-1]

    def least(self, load: Array, fixed: Array, accuracy: float) -> Mechanism | None:
        """The mechanism that gives the least factor on `load`, to a relative `accuracy`."""
        sheared = load[3:].any() or fixed[3:].any()
        field = self._warping if sheared else Field.absent(len(self._weights))
        strains = 4 if sheared else 3
        shear_work = self._shear_work if load[4:].any() or fixed[4:].any() else np.zeros((field.size, 2))
        coupling, corner = np.zeros((field.size, strains + 1)), np.zeros((strains + 1, strains + 1))
        coupling[:, -1] = -shear_work @ load[4:]
        corner[-1, :-1] = corner[:-1, -1] = -load[:strains]
        columns = np.concatenate([self._rigid[:strains], np.zeros_like(self._rigid[:1])])
        demand = np.append(fixed[:strains], -1.0)
        equations = Equations(
            field, self._weights, columns, 0.0, coupling, corner, shear_work @ fixed[4:], demand
        )
        last = None
        for last in iterates(equations, _StrainForm(), np.ones_like(self._weights)):
            if last.gap <= accuracy * abs(last.unknowns[-1]) and last.imbalance <= accuracy:
                break
        if last is None:
            return None
        warping = last.unknowns[: field.size] if sheared else None
        return self.certified(np.append(last.unknowns[field.size : -1], 0.0)[:4], warping)

    def certified(self, strains: Array, warping: Array | None) -> Mechanism:
        """The dissipation and the work of any four strain rates with any warping [unknown]."""
        rate = np.tensordot(strains, self._rigid, 1)
        elements = len(self.region.fy)
        if warping is None:
            shear_rates, nodal = np.zeros(2), np.zeros((elements, 6))
        else:
            rate[1:] += self._warping.shear(warping)
            shear_rates, nodal = warping @ self._shear_work, self._warping.nodal(warping)[:elements]
        cells = (self._weights * np.sqrt(dot(rate, rate))).reshape(len(self._hosts), -1).sum(axis=1)
        return Mechanism(np.concatenate([strains, shear_rates]), np.bincount(self._hosts, cells), nodal)


def _sliver_areas(corners: Array, points: Array, weights: Array) -> Array:
    """[sliver, point]: the area that each point of the triangle round a sliver stands for."""
    from yamada.analysis.limits.triangles import Triangles

    shares = bernstein(DEGREE, np.clip(Triangles(corners).coordinates(points), 0, 1))
    return np.einsum("aq,aqp->ap", weights, shares)
