"""What goes into a material and what comes out. Shear strains are engineering strains."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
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

    def advanced(self, flow: Array, shift: Array, increment: Array) -> "History":
        return History(self.rest_strain + flow, self.back_stress + shift, self.plastic_strain + increment)


@dataclass(frozen=True, eq=False)
class Response:
    stress: Array
    """[..., component]"""
    tangent: Callable[[Array], Array]
    """Gives the tangent [..., component, component] on demand, from a trust [...] in the direction of flow.

    At 1 it is the consistent tangent. Towards 0 it loses its softness along that direction.
    """
    _advance: Callable[[], History]

    @cached_property
    def history(self) -> History:
        """The history after this step. Most iterations are thrown away without it."""
        return self._advance()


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
