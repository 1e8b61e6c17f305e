"""Both bounds on one mesh, and where in it they disagree."""

from functools import cached_property

import numpy as np

from yamada.analysis.limits.core import Core
from yamada.analysis.limits.lower import Static, StressField
from yamada.analysis.limits.newton import dot
from yamada.analysis.limits.region import Region
from yamada.analysis.limits.upper import Kinematic, Mechanism
from yamada.arrays import Array


class Level:
    def __init__(self, region: Region) -> None:
        self.region = region
        self.elements = len(region.mesh.triangles)
        self._statics: dict[bool, Static] = {}

    @cached_property
    def kinematic(self) -> Kinematic:
        return Kinematic(self.region)

    @cached_property
    def core(self) -> Core:
        return Core(self.region)

    def static(self, with_shear: bool) -> Static:
        if with_shear not in self._statics:
            self._statics[with_shear] = Static(self.core, with_shear)
        return self._statics[with_shear]

    def strain_rates(self, mechanism: Mechanism, cells: Array, points: Array) -> Array:
        """[(εz, γzx, γyz), cell, point] at points [cell, point, xy] of the core's cells."""
        triangles, elements = self.region.triangles, self.core.elements[cells]
        at_corners = (triangles.gradients(np.eye(3)) @ mechanism.warping[:, None, :, None])[..., 0]
        slopes = triangles[elements].coordinates(points) @ at_corners[elements]
        (eps0, kappa_x, kappa_y, theta), x, y = mechanism.rates[:4], points[..., 0], points[..., 1]
        return np.stack(
            [eps0 + kappa_x * y - kappa_y * x, slopes[..., 0] - theta * y, slopes[..., 1] + theta * x]
        )

    def local_gaps(self, mechanism: Mechanism, field: StressField) -> Array:
        """[element]: the mechanism's dissipation, less the work of the stress field on it."""
        static = self.static(field.with_shear)
        rate = self.strain_rates(mechanism, static.cells, static.arms).reshape(3, -1)
        rate[1:] *= static.shear_scale
        work = (static.weights * dot(field.stress, rate)).reshape(len(static.cells), -1).sum(axis=1)
        return np.maximum(mechanism.dissipation - np.bincount(self.core.elements[static.cells], work), 0.0)
