"""Bilinear isotropic hardening: the yield surface grows. With no tangent modulus, perfect plasticity."""

import numpy as np

from yamada.materials.laws import Hardening
from yamada.materials.material import Material


def law(material: Material) -> Hardening:
    slope = material.plastic_modulus
    return Hardening(lambda strain: (material.fy + slope * strain, np.full_like(strain, slope)))
