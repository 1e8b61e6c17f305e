"""Plasticity in the beam stresses (σz, τzx, τyz), with the yield condition σz² + w τ² = fy²."""

import numpy as np

from yamada.arrays import Array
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
    law, stiffness, form = hardening_of(material), elasticity(material), yield_form(material)
    trial = (strain - history.rest_strain) @ stiffness
    relative = trial - history.back_stress
    squares = relative**2 @ form
    relaxation = stiffness @ form
    moduli = relaxation.diagonal() + law.back_modulus
    increment, flow, slope = plastic_multiplier(
        [squares[..., 0], squares[..., 1] + squares[..., 2]], list(moduli[:2]), law, history.plastic_strain
    )
    # σz and τ relax at different rates, so the return is not radial.
    relaxed = np.stack([flow + modulus * increment for modulus in moduli], axis=-1)
    normal = relative / relaxed
    advance = increment[..., None] * normal

    def tangent() -> Array:
        weighted = normal**2 / relaxed
        resistance = weighted @ (form @ moduli) + slope * (weighted @ form.diagonal())
        along_normal = np.divide(
            flow - slope * increment, resistance, out=np.zeros_like(flow), where=increment > 0
        )
        direction = normal / relaxed @ relaxation
        matrices = np.einsum("...i,...j->...ij", -along_normal[..., None] * direction, direction)
        diagonal = np.einsum("...ii->...i", matrices)
        diagonal += stiffness.diagonal() - increment[..., None] / relaxed @ (stiffness @ relaxation)
        return matrices

    after = History(
        history.rest_strain + advance @ form,
        history.back_stress + law.back_modulus * advance if law.back_modulus else history.back_stress,
        history.plastic_strain + increment,
    )
    return Response(trial - advance @ relaxation, after, tangent)
