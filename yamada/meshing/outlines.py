"""The outline of a section, however it was given."""

from yamada.geometry.outline import Outline
from yamada.meshing.mesh import Mesh


def outline_of(geometry: Outline | Mesh) -> Outline:
    return geometry.outline if isinstance(geometry, Mesh) else geometry
