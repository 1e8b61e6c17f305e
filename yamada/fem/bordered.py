"""The bordered solve: sparse fields, with the section's strains eliminated last by their Schur complement."""

import numpy as np

from yamada.arrays import Array, Mask
from yamada.fem.kinematics import Kinematics
from yamada.fem.plane_strain import decoupled
from yamada.fem.sparse import SparseSystem


class BorderedSystem:
    """The stiffness for one tangent at a time. Each pair is under force control (free) or strain control."""

    def __init__(self, kinematics: Kinematics) -> None:
        self._kinematics = kinematics
        self._systems = [SparseSystem(field.unknowns) for field in kinematics.fields]
        self._inner = kinematics.size - kinematics.pairs

    def factorise(self, tangent: Array, free: Mask) -> None:
        """Take up the tangent [element, point, component, component] and the pairs that are free."""
        kinematics = self._kinematics
        if len(kinematics.fields) > 1:
            tangent = decoupled(tangent)
        weighted = tangent * kinematics.weights[:, :, None, None]
        for field, system in zip(kinematics.fields, self._systems, strict=True):
            system.factorise(field.stiffness(weighted))
        self._free = self._inner + np.flatnonzero(free)
        columns = kinematics.internal_forces(np.ascontiguousarray(tangent) @ kinematics.border[..., free])
        self._coupling = columns[: self._inner]
        self._follow = self._solve_fields(self._coupling)
        self.schur = columns[self._free] - self._coupling.T @ self._follow
        """[free pair, free pair]: the stiffness of the section."""
        self._compliance = solve_scaled(self.schur, np.eye(len(self.schur)))

    def unit_solutions(self) -> Array:
        """[unknown, free pair]: the equilibrium state for a unit of each free strain."""
        border = np.eye(self._kinematics.pairs)[:, self._free - self._inner]
        return np.concatenate([-self._follow, border])

    def solve(self, forces: Array) -> Array:
        """The change of the unknowns under `forces` [unknown]. Strains under strain control stay."""
        fields = self._solve_fields(forces[: self._inner])
        strains = self._compliance @ (forces[self._free] - self._coupling.T @ fields)
        change = np.zeros_like(forces)
        change[: self._inner], change[self._free] = fields - self._follow @ strains, strains
        return change

    def _solve_fields(self, forces: Array) -> Array:
        solution = np.zeros_like(forces)
        for span, system in zip(self._kinematics.spans, self._systems, strict=True):
            if forces[span].any():
                solution[span] = system.solve(forces[span])
        return solution


def solve_scaled(stiffness: Array, forces: Array) -> Array:
    """Solve a small system whose rows have different units."""
    scale = 1 / np.sqrt(np.abs(stiffness.diagonal()))
    return (scale * np.linalg.solve(stiffness * np.outer(scale, scale), (scale * forces.T).T).T).T
