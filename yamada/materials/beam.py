"""Plasticity in the beam stresses (σz, τzx, τyz), with the yield condition σz² + w τ² = fy²."""

import numpy as np

from yamada.arrays import Array, outer, transformed
from yamada.materials.laws import hardening_of
from yamada.materials.material import Material
from yamada.materials.multiplier import plastic_multiplier
from yamada.materials.state import History, Response

COMPONENTS = np.array([2, 4, 5])


def elasticity(material: Material) -> Array:
    return np.diag([material.E, material.G, material.G])


def yield_form(material: Material) -> Array:
    return np.diag([1.0, material.shear_weight, material.shear_weight])


def respond(material: Material, strain: Array, history: History) -> Response:
    law = hardening_of(material)
    stiffness, form = elasticity(material).diagonal(), yield_form(material).diagonal()
    trial = (strain - history.rest_strain) * stiffness
    relative = trial - history.back_stress if law.back_modulus else trial
    parts = [relative[..., 0] ** 2, form[1] * (relative[..., 1] ** 2 + relative[..., 2] ** 2)]
    relaxation = stiffness * form
    moduli = relaxation + law.back_modulus
    increment, flow, slope = plastic_multiplier(parts, list(moduli[:2]), law, history.plastic_strain)
    # σz and τ relax at different rates, so the return is not radial.
    relaxed = np.moveaxis(flow + np.multiply.outer(moduli, increment), 0, -1)
    moved = increment[..., None] * relative / relaxed

    def tangent(trust: Array) -> Array:
        normal = relative / relaxed
        weighted = normal**2 / relaxed
        resistance = transformed(weighted, form * moduli) + slope * transformed(weighted, form)
        along_normal = trust * (flow - slope * increment) / np.where(increment > 0, resistance, np.inf)
        direction = normal / relaxed * relaxation
        matrices = outer(-along_normal[..., None] * direction, direction)
        diagonal = np.einsum("...ii->...i", matrices)
        diagonal += stiffness * (1 - increment[..., None] / relaxed * relaxation)
        return matrices

    def advance() -> History:
        return history.advanced(moved * form, law.back_modulus * moved, increment)

    return Response(trial - moved * relaxation, tangent, advance)
