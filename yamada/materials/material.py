"""A material as the user describes it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from yamada.errors import InputError, did_you_mean, finite, positive
from yamada.materials.laws import LAWS, hardening_of

SHEAR_WEIGHTS = {"mises": 3.0, "tresca": 4.0}
"""The w of each criterion in σz² + w τ² = fy²."""

Curve = tuple[tuple[float, float], ...]


@dataclass(frozen=True, init=False)
class Material:
    """An isotropic elastic–plastic material. Give `nu` or `G`.

    It is perfectly plastic unless it has a `tangent_modulus` (the slope after yield) or a `curve` of
    (strain, stress) points from a tensile test.
    """

    E: float
    nu: float
    fy: float
    tangent_modulus: float
    hardening: str
    curve: Curve | None
    criterion: str

    def __init__(
        self,
        *,
        E: float,
        fy: float,
        nu: float | None = None,
        G: float | None = None,
        tangent_modulus: float = 0.0,
        hardening: str = "isotropic",
        curve: Sequence[Sequence[float]] | None = None,
        criterion: str = "mises",
    ) -> None:
        E, fy = positive("E", E), positive("fy", fy)
        tangent_modulus = positive("tangent_modulus", tangent_modulus, or_zero=True)
        if tangent_modulus >= E:
            raise InputError(
                f"tangent_modulus = {tangent_modulus:g} is not below E = {E:g}. "
                "Give the slope after yield: for steel, about E/100."
            )
        _require_one_of("hardening", hardening, LAWS)
        _require_one_of("criterion", criterion, tuple(SHEAR_WEIGHTS))
        if curve is not None and tangent_modulus:
            raise InputError("curve and tangent_modulus both describe the hardening. Keep one of them.")
        if curve is not None and hardening == "kinematic":
            raise InputError('a curve hardens isotropically. For "kinematic", give a tangent_modulus.')
        values = {
            "E": E,
            "nu": _poisson_ratio(E, nu, G),
            "fy": fy,
            "tangent_modulus": tangent_modulus,
            "hardening": "tabulated" if curve is not None and hardening == "isotropic" else hardening,
            "curve": None if curve is None else _points(curve),
            "criterion": criterion,
        }
        for name, value in values.items():
            object.__setattr__(self, name, value)
        hardening_of(self)  # A law refuses data that does not suit it.

    @property
    def plastic_modulus(self) -> float:
        """H, the slope of stress against plastic strain that gives the tangent modulus."""
        return self.E * self.tangent_modulus / (self.E - self.tangent_modulus)

    @property
    def G(self) -> float:
        return self.E / (2 * (1 + self.nu))

    @property
    def shear_weight(self) -> float:
        """The w of σz² + w τ² = fy²."""
        return SHEAR_WEIGHTS[self.criterion]

    @property
    def k(self) -> float:
        """The yield stress in shear."""
        return self.fy / math.sqrt(self.shear_weight)


def _require_one_of(name: str, value: str, known: tuple[str, ...]) -> None:
    if value not in known:
        raise InputError(f'{name} = "{value}" is not known. {did_you_mean(value, known)}')


def _poisson_ratio(E: float, nu: float | None, G: float | None) -> float:
    if (nu is None) == (G is None):
        problem = "nu is missing" if nu is None else "nu and G are both given"
        raise InputError(f"{problem}. Give one of nu and G: for steel, nu = 0.3.")
    ratio = finite("nu", nu) if G is None else E / (2 * positive("G", G)) - 1
    if not 0 <= ratio < 0.5:
        given = f"nu = {ratio:g}" if G is None else f"G = {G:g} means nu = {ratio:.3g}, which"
        raise InputError(f"{given} is out of range. Keep nu from 0 to below 0.5: for steel, 0.3.")
    return ratio


def _points(curve: Sequence[Sequence[float]]) -> Curve:
    try:
        pairs = [(strain, stress) for strain, stress in curve]
    except (TypeError, ValueError):
        raise InputError("curve is not a list of pairs. Give curve = [[strain, stress], ...].") from None
    return tuple((finite("curve", strain), finite("curve", stress)) for strain, stress in pairs)
