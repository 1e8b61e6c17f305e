"""Hardening laws. Each file here is one law, and `hardening = "NAME"` chooses NAME.py.

A file defines `law(material)`, which returns a Hardening. The return mappings derive the consistent tangent
from it, so a new file works in every model.
"""

import math
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from yamada.arrays import Array

if TYPE_CHECKING:
    from yamada.materials.material import Material

LAWS = tuple(module.name for module in pkgutil.iter_modules(__path__))


@dataclass(frozen=True)
class Hardening:
    flow_stress: Callable[[Array], tuple[Array, Array]]
    """The size of the yield surface and its slope, from the equivalent plastic strain. It must not fall."""
    back_modulus: float = 0.0
    """How fast the yield surface moves (Prager's rule), as a slope against plastic strain."""
    known_up_to: float = math.inf
    """The plastic strain at which the user's data ends."""
    area: Callable[[Array], Array] | None = None
    """The area under the flow stress up to a plastic strain. A law that is a straight line needs none."""


def hardening_of(material: "Material") -> Hardening:
    return import_module(f"{__name__}.{material.hardening}").law(material)
