"""Closing the small gaps between free ends."""

import numpy as np

from yamada.arrays import Array, Indices
from yamada.geometry import arcs
from yamada.geometry.dxf.network import Network


def facing_ends(network: Network) -> tuple[Indices, Array]:
    """Pairs [pair, 2] of free ends that are each other's nearest, and their distances.

    An end is 2 e for the start of edge e, or 2 e + 1 for its end.
    """
    from scipy.spatial import KDTree

    free = np.flatnonzero(network.degrees()[network.ends.ravel()] == 1)
    if len(free) < 3:
        pairs = (
            free.reshape(-1, 2) if len(free) == 2 and free[0] // 2 != free[1] // 2 else np.zeros((0, 2), int)
        )
    else:
        points = network.nodes[network.ends.ravel()[free]]
        near = KDTree(points).query(points, k=3)[1]
        own = np.arange(len(free))
        nearest = near[own, np.argmax(free[near] // 2 != free[:, None] // 2, axis=1)]
        mutual = (nearest[nearest] == own) & (own < nearest)
        pairs = np.column_stack([free[mutual], free[nearest[mutual]]])
    points = network.nodes[network.ends.ravel()[pairs]]
    return pairs, np.hypot(*(points[:, 0] - points[:, 1]).T)


def gap_partners(network: Network, widest: float) -> Indices:
    """[node]: the node across a gap of up to `widest`, or -1."""
    pairs, widths = facing_ends(network)
    at = network.ends.ravel()[pairs[widths <= widest]]
    partners = np.full(len(network.nodes), -1)
    partners[at] = at[:, ::-1]
    return partners


def close_gaps(network: Network, widest: float) -> tuple[Network, Indices, Array]:
    """The network with its gaps up to `widest` closed, a node at each of them, and their widths.

    Two sides are taken to the corner where they would meet, so that neither is tilted. Two that end side
    by side, as the faces of a thin wall do, are joined by a new edge, which comes after the old ones.
    """
    pairs, widths = facing_ends(network)
    pairs, widths = pairs[widths <= widest], widths[widths <= widest]
    at = network.ends.ravel()[pairs]
    points = arcs.as_complex(network.nodes[at])
    leaving, arriving = (arcs.as_complex(tangent[::2]) for tangent in arcs.tangents(network.as_loop()))
    outward = np.column_stack([-leaving, arriving]).ravel()[pairs]

    angle = outward[:, 0].conj() * outward[:, 1]
    across = ((points[:, 1] - points[:, 0]).conj() * outward[:, 1]).imag
    corner = np.abs(across) < 3 * widths * np.abs(angle.imag)
    corner &= np.abs(angle.imag) > 0.1
    bridged = ~corner & (angle.real > 0)
    # Sides that continue each other meet at the end of the arc, if one is an arc: a line can stretch.
    meeting = points[np.arange(len(pairs)), np.argmax(np.abs(network.bulges[pairs // 2]), axis=1)]
    meeting[corner] = points[corner, 0] + outward[corner, 0] * across[corner] / angle.imag[corner]

    nodes, renamed = network.nodes.copy(), np.arange(len(network.nodes))
    nodes[at[~bridged, 0]] = arcs.as_points(meeting[~bridged])
    renamed[at[~bridged, 1]] = at[~bridged, 0]
    closed = Network(
        nodes,
        np.vstack([renamed[network.ends], at[bridged]]),
        np.append(network.bulges, np.zeros(bridged.sum())),
        np.append(network.sources, network.sources[pairs[bridged, 0] // 2]),
    )
    return closed, at[:, 0], widths
