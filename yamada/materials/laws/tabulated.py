"""Isotropic hardening along a curve from a tensile test. It is level beyond its last point."""

import numpy as np

from yamada.arrays import Array
from yamada.errors import InputError
from yamada.materials.laws import Hardening
from yamada.materials.material import Curve, Material

# Test data is rounded: 355/210000 gets typed as 0.0017.
ROUNDING = 0.03


def law(material: Material) -> Hardening:
    if material.curve is None:
        raise InputError('hardening = "tabulated" needs a curve. Give curve = [[strain, stress], ...].')
    _check_order(material.curve)
    strains, stresses = _plastic_branch(material.curve, material.E, material.fy)
    slopes = np.append(np.diff(stresses) / np.diff(strains), 0.0)

    def flow_stress(strain: Array) -> tuple[Array, Array]:
        piece = np.searchsorted(strains, strain, side="right") - 1
        return stresses[piece] + slopes[piece] * (strain - strains[piece]), slopes[piece]

    def area(strain: Array) -> Array:
        piece = np.searchsorted(strains, strain, side="right") - 1
        whole_pieces = np.append(0.0, np.cumsum(np.diff(strains) * (stresses[1:] + stresses[:-1]) / 2))
        return (
            whole_pieces[piece] + (strain - strains[piece]) * (stresses[piece] + flow_stress(strain)[0]) / 2
        )

    return Hardening(flow_stress, known_up_to=strains[-1], area=area)


def _check_order(curve: Curve) -> None:
    for number, (before, point) in enumerate(zip(((0.0, 0.0), *curve), curve, strict=False), 1):
        if point[0] <= before[0] and (number, point) != (1, before):
            raise InputError(
                f"curve, point {number}: the strain {point[0]:g} is not above {before[0]:g}. "
                "List [strain, stress] points in order of rising strain."
            )
        if point[1] < before[1]:
            raise InputError(
                f"curve, point {number}: the stress falls from {before[1]:g} to {point[1]:g}. Softening is "
                "outside the model: end the curve at its peak, and level an upper yield point."
            )


def _plastic_branch(curve: Curve, E: float, fy: float) -> tuple[Array, Array]:
    """Plastic strains and stresses, from (0, fy) on."""
    strains, stresses = [0.0], [fy]
    for number, (strain, stress) in enumerate(curve, 1):
        place = f"curve, point {number}: [{strain:g}, {stress:g}]"
        if strain > 2:
            raise InputError(f"{place} has too large a strain. Give [strain, stress], with 0.02 for 2 %.")
        plastic = strain - stress / E
        if stress <= fy * (1 + 1e-9) and abs(plastic) <= ROUNDING * fy / E:
            continue
        if stress < fy * (1 - 1e-9) and plastic > 0:
            raise InputError(
                f"{place} has left the elastic line below fy = {fy:g}. "
                "Set fy to the stress at which the curve leaves that line."
            )
        if plastic <= strains[-1]:
            raise InputError(
                f"{place} is reached more steeply than E = {E:g} allows. "
                "Give total strains, not plastic ones, and stresses in the unit of E."
            )
        strains.append(plastic)
        stresses.append(max(stress, fy))
    if len(strains) == 1:
        raise InputError(f"curve has no point beyond yield at fy = {fy:g}. Add one, or remove the curve.")
    return np.array(strains), np.array(stresses)
