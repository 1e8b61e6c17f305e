"""Von Mises plasticity in all six stresses (σx, σy, σz, τxy, τzx, τyz), by radial return."""

import numpy as np

from yamada.arrays import Array, outer, transformed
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
    trial = transformed(strain - history.rest_strain, stiffness)
    relative = transformed(trial, _STRESS_DEVIATOR)
    if law.back_modulus:
        relative -= history.back_stress
    squared = transformed(relative**2, 1.5 * _ENGINEERING)
    modulus = 3 * G + law.back_modulus
    increment, flow, slope = plastic_multiplier([squared], [modulus], law, history.plastic_strain)
    equivalent = flow + modulus * increment
    share = increment / equivalent

    def tangent(trust: Array) -> Array:
        along_normal = (increment > 0) * trust * 9 * G**2 * (1 / (modulus + slope) - share) / equivalent**2
        matrices = outer(-along_normal[..., None] * relative, relative)
        matrices += stiffness
        for i, j in zip(*np.nonzero(_STRAIN_DEVIATOR), strict=True):
            matrices[..., i, j] -= 6 * G**2 * _STRAIN_DEVIATOR[i, j] * share
        return matrices

    def advance() -> History:
        moved = share[..., None] * relative
        return history.advanced(1.5 * _ENGINEERING * moved, law.back_modulus * moved, increment)

    return Response(trial - (3 * G * share)[..., None] * relative, tangent, advance)
