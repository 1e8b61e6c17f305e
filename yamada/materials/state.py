"""What goes into a material and what comes out. Shear strains are engineering strains."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from yamada.arrays import Array
from yamada.materials.material import Material


@dataclass(frozen=True, eq=False)
class History:
    """What the material remembers at each point."""

    rest_strain: Array
    """[..., component]: the strain at which the stress is zero, from plastic flow and residual stress."""
    back_stress: Array
    """[..., component]: the centre of the yield surface."""
    plastic_strain: Array
    """[...]: the accumulated equivalent plastic strain."""


@dataclass(frozen=True, eq=False)
class Response:
    stress: Array
    """[..., component]"""
    history: History
    tangent: Callable[[], Array]
    """Gives the consistent tangent [..., component, component], which most iterations do not need."""


class StressSpace(Protocol):
    """A module that says which stresses a model has, and how a material responds in them."""

    COMPONENTS: Array
    """The place of each among (σx, σy, σz, τxy, τzx, τyz)."""

    def elasticity(self, material: Material) -> Array:
        """[component, component]"""

    def yield_form(self, material: Material) -> Array:
        """[component, component]: the P of σ·P σ = fy²."""

    def respond(self, material: Material, strain: Array, history: History) -> Response:
        """The state at `strain` [..., component], reached in one step from `history`. Changes nothing."""
