"""Generalized plane strain: equation 1 of Yamada and Takatsuka on 6-node triangles.

Strains come in the order (εx, εy, εz, γxy, γzx, γyz), and the section's own as (ε0, κx, κy, θ).
"""

import numpy as np

from yamada.arrays import Array, Indices
from yamada.fem.basis import Quadrature
from yamada.fem.body import Body
from yamada.fem.kinematics import Field

IN_PLANE = [0, 1, 3]
AXIAL = 2
SHEAR = [4, 5]


def section_strains(points: Array, nu: float) -> Array:
    """[..., strain, (ε0, κx, κy, θ)] at points [..., xy] from the centroid.

    Poisson's contraction is carried here exactly, which keeps elastic bending exact on curved elements.
    """
    x, y = points[..., 0], points[..., 1]
    operator = np.zeros((*x.shape, 6, 4))
    axial = np.stack([np.ones_like(x), y, -x], axis=-1)
    operator[..., :3, :3] = np.array([[-nu], [-nu], [1.0]]) * axial[..., None, :]
    operator[..., 4, 3], operator[..., 5, 3] = -y, x
    return operator


def poisson_displacement(points: Array, nu: float, strains: Array) -> Array:
    """[point, (f1, f2)]: the contraction that `section_strains` carries (the paper's equation 2)."""
    (x, y), (eps0, kappa_x, kappa_y) = points.T, strains[:3]
    f1 = -kappa_x * x * y + kappa_y * (x**2 - y**2) / 2 - eps0 * x
    f2 = kappa_y * x * y - kappa_x * (y**2 - x**2) / 2 - eps0 * y
    return nu * np.stack([f1, f2], axis=-1)


def warping_field(body: Body, rule: Quadrature, components: list[int]) -> Field:
    """f3, held at one node of each piece."""
    held = np.zeros((len(body.nodes), 1), bool)
    held[_anchors(body)[0]] = True
    return Field(_numbered(held), body.mesh.triangles, components, rule.gradients)


def in_plane_field(body: Body, rule: Quadrature) -> Field:
    """f1 and f2, held just enough to stop each piece from sliding and turning."""
    anchor, far = _anchors(body)
    held = np.zeros((len(body.nodes), 2), bool)
    held[anchor] = True
    held[far, np.abs(body.nodes[far] - body.nodes[anchor]).argmin(axis=1)] = True
    d_dx, d_dy = rule.gradients[:, :, 0], rule.gradients[:, :, 1]
    operator = np.zeros((*rule.weights.shape, 3, 6, 2))
    operator[:, :, 0, :, 0], operator[:, :, 1, :, 1] = d_dx, d_dy
    operator[:, :, 2, :, 0], operator[:, :, 2, :, 1] = d_dy, d_dx
    return Field(_numbered(held), body.mesh.triangles, IN_PLANE, operator.reshape(-1, 3, 3, 12))


def node_pieces(body: Body) -> Indices:
    pieces = np.empty(len(body.nodes), int)
    pieces[body.mesh.triangles] = body.mesh.pieces[:, None]
    return pieces


def decoupled(tangent: Array) -> Array:
    """A positive tangent [..., 6, 6] close to this one, in which (f1, f2) and f3 do not meet.

    The two fields can then be factorised apart, at less than half the cost. The shear strains get the
    stiffness that they have when the in-plane strains follow freely. Nothing changes at a point that is
    elastic, or that yields in bending alone or in torsion alone.
    """
    entry = np.moveaxis(tangent, (-2, -1), (0, 1)).copy()
    out_of_plane = [AXIAL, *SHEAR]
    order = np.array(IN_PLANE + out_of_plane)
    rows = entry[order[:3, None], order]
    lost = np.zeros((3, 3, *entry.shape[2:]))
    for pivot in range(3):
        ratios = rows[pivot, pivot + 1 :] / rows[pivot, pivot]
        rows[pivot + 1 :, pivot + 1 :] -= ratios[: 2 - pivot, None] * rows[pivot, pivot + 1 :]
        lost += ratios[-3:, None] * rows[pivot, 3:]
    lost[0, 0] = 0
    entry[np.ix_(out_of_plane, out_of_plane)] -= lost
    entry[np.ix_(IN_PLANE, SHEAR)] = entry[np.ix_(SHEAR, IN_PLANE)] = 0
    return np.moveaxis(entry, (0, 1), (-2, -1))


def _anchors(body: Body) -> tuple[Indices, Indices]:
    """For each piece, a node and the node farthest from it."""
    pieces = node_pieces(body)
    anchors = np.unique(pieces, return_index=True)[1]
    distance = np.linalg.norm(body.nodes - body.nodes[anchors[pieces]], axis=1)
    return anchors, np.lexsort((distance, pieces))[np.cumsum(np.bincount(pieces)) - 1]


def _numbered(held: Array) -> Indices:
    return np.where(held, -1, np.cumsum(~held).reshape(held.shape) - 1)
