"""Bilinear kinematic hardening: the yield surface keeps its size and moves."""

import numpy as np

from yamada.materials.laws import Hardening
from yamada.materials.material import Material


def law(material: Material) -> Hardening:
    return Hardening(
        lambda strain: (np.full_like(strain, material.fy), np.zeros_like(strain)),
        back_modulus=material.plastic_modulus,
    )
