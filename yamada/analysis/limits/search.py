"""Brackets along rays in the space of forces, each on a mesh that is refined until it is tight."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from yamada.analysis.limits.level import Level
from yamada.analysis.limits.lower import StressField
from yamada.analysis.limits.region import Region, unit_region
from yamada.analysis.limits.symmetry import force_symmetries, mirrors
from yamada.analysis.limits.upper import Mechanism
from yamada.arrays import Array, Mask
from yamada.errors import AnalysisError
from yamada.fem.body import Body

ROUNDING = 1e-9
"""Every bound is widened by this share, for the rounding of its sums."""

MOST_ELEMENTS = 250_000
"""No mesh is refined beyond this."""

HOPELESS_ELEMENTS = 20_000
"""Nor beyond this, if the gap is so wide that MOST_ELEMENTS would not close it."""

_MOST_REFINEMENTS = 40

NO_FORCES = np.zeros(6)

Settled = Callable[[float, float], bool]
"""Whether a lower and an upper bound already answer the question, however far apart they are."""


@dataclass(frozen=True)
class Bracket:
    """Factors on a load: the section can carry `lower` times it, and cannot carry more than `upper` times."""

    lower: float
    upper: float

    @property
    def gap(self) -> float:
        return self.upper / self.lower - 1 if self.lower > 0 else np.inf


@dataclass(frozen=True, eq=False)
class Fixed:
    """Forces that are held, and a factor above 1 on them that the section is known to carry."""

    forces: Array
    reserve: float


FREE = Fixed(NO_FORCES, np.inf)


@dataclass(frozen=True, eq=False)
class State:
    """The two fields of one solution, in the units of the level's region."""

    level: Level
    mechanism: Mechanism
    field: StressField


@dataclass(frozen=True, eq=False)
class _Stage:
    """A mesh, and the one that it was refined from."""

    region: Region
    parent: "_Stage | None" = None


class Search:
    """Brackets for one section. It gathers what each proves, and starts each from the mesh of a similar one.

    Forces are in the section's own units. `shear_centre` gives the point that T is about, from the centroid.
    """

    def __init__(self, body: Body, shear_centre: Callable[[], Array]) -> None:
        region, self.centroid, self.length = unit_region(body)
        self.stress = region.stress
        self._units = region.stress * self.length ** np.array([2, 3, 3, 3, 2, 2])
        self._root, self._shear_centre = _Stage(region), shear_centre
        self._level = lru_cache(maxsize=4)(lambda stage: Level(stage.region))
        self._stages: list[_Stage] = []
        self.carried: list[Array] = []
        """Forces that the section can carry."""
        self.planes: list[Array] = []
        """Each n has n · F ≤ 1 for all the forces F that the section can carry."""
        self.effort = 0
        """The elements of every solution so far: a measure of time that is the same on every machine."""
        self.state: State | None = None
        """The latest solution."""

    @cached_property
    def _mirrors(self) -> Array:
        return mirrors(self._root.region)

    @cached_property
    def symmetries(self) -> Array:
        """[symmetry, FORCES] of signs that map `carried` and `planes` to more of the same."""
        return force_symmetries(self._mirrors)

    @cached_property
    def _torque_of_shear(self) -> Array:
        """[(Vx, Vy)] about the centroid, in the region's units. The shear centre lies on any axis of symmetry."""
        x, y = self._shear_centre() * self._mirrors.mean(axis=0) / self.length
        return np.array([-y, x])

    def bracket(
        self, load: Array, tolerance: float, fixed: Fixed = FREE, settled: Settled | None = None
    ) -> Bracket:
        """Bounds on the factor on `load`, refined until they are within `tolerance`, or `settled`, or no more."""
        size = np.max(abs(load))
        size = size * np.max(abs(load / size / self._units))
        ray, best = load / size, Bracket(0.0, np.inf)
        stage = self._similar(ray, fixed.forces)
        for _ in range(_MOST_REFINEMENTS):
            level = self._level(stage)
            found, state = self._solve(level, ray, fixed, tolerance)
            best = Bracket(max(best.lower, found.lower), min(best.upper, found.upper))
            done = best.gap <= tolerance or (
                settled is not None and settled(best.lower / size, best.upper / size)
            )
            if done or _exhausted(level.elements, best.gap, tolerance):
                break
            marked = np.ones(level.elements, dtype=bool)
            if state is not None:
                marked = _worst(level.local_gaps(state.mechanism, state.field), found.gap / tolerance)
            stage = _Stage(stage.region.refined(marked), stage)
        if not np.isfinite(best.gap):
            raise AnalysisError(
                "the capacity could not be bracketed. Check the section for walls or gaps of almost no thickness."
            )
        if stage.parent is not None and found.gap < tolerance / 2:
            stage = stage.parent
        self._stages += [stage] * (len(self.planes) - len(self._stages))
        return Bracket(best.lower / size, best.upper / size)

    def _similar(self, ray: Array, fixed: Array) -> _Stage:
        """The mesh of the known mechanism that is nearest to collapse along this ray."""
        if not self._stages:
            return self._root
        planes = np.array(self.planes[: len(self._stages)])
        planes = np.concatenate([planes, -planes])
        nearness = planes @ ray / np.maximum(1 - planes @ fixed, 1e-12)
        return self._stages[first_greatest(nearness) % len(self._stages)]

    def _solve(
        self, level: Level, ray: Array, fixed: Fixed, tolerance: float
    ) -> tuple[Bracket, State | None]:
        """Both bounds on one mesh."""
        self.effort += level.elements
        load, held = self._in_region(ray), self._in_region(fixed.forces)
        accuracy = min(max(tolerance / 8, 1e-8), 0.005)
        balance = accuracy * min(1.0, fixed.reserve - 1)
        mechanism = level.kinematic.least(load, held, accuracy)
        if mechanism is None or not mechanism.rates @ load > 0:
            return Bracket(0.0, np.inf), None
        with_shear = bool(load[4:].any() or held[4:].any())
        plane = mechanism.rates / (mechanism.dissipation.sum() * (1 + ROUNDING))
        upper = float((1 - plane @ held) / (plane @ load))
        if with_shear:
            plane[4:] += plane[3] * self._torque_of_shear
        self.planes.append(plane / self._units)
        result = level.static(with_shear).greatest(load, held, upper, accuracy, balance)
        if result is None:
            return Bracket(0.0, upper), None
        lower = _at_full_fixed(result.load_factor, result.fixed_factor, fixed) * (1 - ROUNDING)
        if lower > 0:
            self.carried.append(fixed.forces + lower * ray)
        self.state = State(level, mechanism, result)
        return Bracket(lower, upper), self.state

    def _in_region(self, forces: Array) -> Array:
        scaled = forces / self._units
        if forces[4:].any():
            scaled[3] += scaled[4:] @ self._torque_of_shear
        return scaled


def first_greatest(values: Array) -> int:
    """The place of the greatest value. Ties go to the first, so that rounding does not choose."""
    top = values.max()
    return int(np.argmax(values >= (top - 1e-6 * abs(top) if np.isfinite(top) else top)))


def _at_full_fixed(load_factor: float, fixed_factor: float, fixed: Fixed) -> float:
    """The factor on the load that is left when a field is blended with another to carry just the fixed forces.

    The other is no stress at all, or the one that carries `reserve` times the fixed forces alone.
    """
    if not fixed.forces.any():
        return load_factor
    if fixed_factor >= 1:
        return load_factor / fixed_factor
    return load_factor * (fixed.reserve - 1) / (fixed.reserve - fixed_factor)


def _exhausted(elements: int, gap: float, tolerance: float) -> bool:
    """The gap falls as 1 / elements, and a refinement may treble them."""
    if elements < HOPELESS_ELEMENTS:
        return False
    return (
        elements * min(gap / tolerance, 3) > MOST_ELEMENTS or elements * gap / tolerance > 4 * MOST_ELEMENTS
    )


def _worst(gaps: Array, excess: float) -> Mask:
    """The elements to split, for a gap that is `excess` times too wide. A split one keeps about a quarter."""
    share = min(0.7, (1 - 0.85 / excess) / 0.8)
    descending = np.sort(gaps)[::-1]
    last = min(int(np.searchsorted(np.cumsum(descending), share * gaps.sum())), len(gaps) - 1)
    # Elements that tie go together, so that a symmetric mesh stays symmetric.
    return gaps >= descending[last] * (1 - 1e-4)
