"""Von Mises plasticity in all six stresses (σx, σy, σz, τxy, τzx, τyz), by radial return."""

import numpy as np

from yamada.arrays import Array
from yamada.materials.laws import hardening_of
from yamada.materials.material import Material
from yamada.materials.multiplier import plastic_multiplier
from yamada.materials.state import History, Response

COMPONENTS = np.arange(6)

_NORMAL = np.array([1.0, 1, 1, 0, 0, 0])
_VOLUMETRIC = np.outer(_NORMAL, _NORMAL)
_ENGINEERING = 2 - _NORMAL
_STRESS_DEVIATOR = np.eye(6) - _VOLUMETRIC / 3
_STRAIN_DEVIATOR = _STRESS_DEVIATOR / _ENGINEERING


def elasticity(material: Material) -> Array:
    bulk = material.E / (3 * (1 - 2 * material.nu))
    return bulk * _VOLUMETRIC + 2 * material.G * _STRAIN_DEVIATOR


def yield_form(material: Material) -> Array:
    return 1.5 * _STRESS_DEVIATOR * _ENGINEERING


def respond(material: Material, strain: Array, history: History) -> Response:
    law, G, stiffness = hardening_of(material), material.G, elasticity(material)
    trial = (strain - history.rest_strain) @ stiffness
    relative = trial @ _STRESS_DEVIATOR - history.back_stress
    squared = relative**2 @ (1.5 * _ENGINEERING)
    modulus = 3 * G + law.back_modulus
    increment, flow, slope = plastic_multiplier([squared], [modulus], law, history.plastic_strain)
    equivalent = flow + modulus * increment
    share = increment / equivalent
    advance = share[..., None] * relative

    def tangent() -> Array:
        along_normal = np.where(increment > 0, 9 * G**2 * (1 / (modulus + slope) - share), 0) / equivalent**2
        matrices = np.einsum("...i,...j->...ij", -along_normal[..., None] * relative, relative)
        isotropic = np.stack([np.ones_like(share), -6 * G**2 * share], axis=-1)
        matrices += (isotropic @ np.stack([stiffness, _STRAIN_DEVIATOR]).reshape(2, 36)).reshape(
            matrices.shape
        )
        return matrices

    after = History(
        history.rest_strain + advance @ np.diag(1.5 * _ENGINEERING),
        history.back_stress + law.back_modulus * advance if law.back_modulus else history.back_stress,
        history.plastic_strain + increment,
    )
    return Response(trial - 3 * G * advance, after, tangent)
