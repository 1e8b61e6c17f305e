"""The faults of a mesh from a file that would give wrong answers."""

from dataclasses import dataclass

import numpy as np

from yamada.arrays import Array, Indices, Mask
from yamada.errors import InputError, warn
from yamada.geometry.arcs import as_complex
from yamada.geometry.faces import encloses
from yamada.geometry.graphs import components
from yamada.geometry.noding import coinciding, noded
from yamada.geometry.sides import Sides, segments
from yamada.meshing.mesh import Mesh
from yamada.meshing.quadratic import doubled_areas, jacobian_ratios, side_keys, twin_sides

UNMERGED = (
    "the mesh has unmerged nodes near {}: elements lie side by side there without sharing their nodes, "
    "which would act as a crack. Merge the coincident nodes, and let the two sides' nodes match."
)
INVERTED = "the mesh has inverted elements, the first near {}. Mesh it again, or mend them."
FLAT = "the mesh has elements with no area, the first near {}. Mesh it again, or remove them."
OVERLAPPING = "elements of the mesh overlap near {}. Fuse the surfaces, and mesh them again."


@dataclass(frozen=True)
class Faults:
    """Checks whose errors give places in the file's coordinates."""

    origin: complex

    def check_corners(self, points: Array, corners: Indices, cell: Indices, groups: Indices) -> Mask:
        """[element]: those that run clockwise. Whole surfaces may; a lone element is inverted."""
        at = points[corners]
        areas, centres = doubled_areas(at), at.mean(axis=1)
        self._refuse(FLAT, centres[np.abs(areas) <= 1e-10 * np.abs(at - centres[:, None]).max(axis=1) ** 2])

        clockwise = areas < 0
        ahead = np.roll(corners, -1, axis=1)
        one, other = twin_sides(side_keys(corners, ahead).ravel())
        rising = ((corners < ahead) ^ clockwise[:, None]).ravel()
        folded = rising[one] == rising[other]
        one, other = one // 3, other // 3
        opposed = clockwise[one] != clockwise[other]
        self._refuse(INVERTED, centres[one[folded & opposed]])
        self._refuse(OVERLAPPING, centres[one[folded]])

        related = (cell[one] != cell[other]) & (groups[one] == groups[other])
        ends = np.column_stack([one, other])
        lone = np.setdiff1d(cell[ends[related & opposed]], cell[ends[related & ~opposed]])
        odd_ones = clockwise == (clockwise.mean() <= 0.5)
        self._refuse(INVERTED, centres[np.isin(cell, lone) & odd_ones])
        if clockwise.any() and not clockwise.all():
            warn("Some surfaces of the mesh face the other way from the rest. They are turned over.")
        return clockwise

    def check_mesh(self, mesh: Mesh) -> None:
        nodes = as_complex(mesh.nodes)
        self._refuse(INVERTED, nodes[mesh.triangles[jacobian_ratios(nodes[mesh.triangles]) <= 0]])
        self._check_cracks(nodes[mesh.boundary])
        self._check_overlaps(mesh, nodes)
        if np.isin(mesh.triangles[:, :3], mesh.boundary).all(axis=1).mean() > 0.5:
            warn(
                "The mesh is mostly one element thick, which is too coarse for torsion and for yielding. "
                "That does not matter in a part, whose outline is meshed afresh; otherwise refine it."
            )

    def missing_elements(self, mesh: Mesh) -> str | None:
        """The place of a hole that one triangle or quadrilateral like its neighbours would fill."""
        nodes, edge = as_complex(mesh.nodes), np.flatnonzero(mesh.neighbours < 0)
        loop = components(len(nodes), *mesh.boundary[:, :2].T)[mesh.boundary[:, 0]]
        start, end, middle = nodes[mesh.boundary].T
        sides = Sides.through(start, middle, end)
        void = -np.bincount(loop, sides.areas)
        beside = np.bincount(loop, doubled_areas(nodes[mesh.triangles[edge // 3, :3]]) / 2)
        is_round = np.bincount(loop, np.abs(sides.sweep)) > np.pi
        suspect = (np.bincount(loop) <= 4) & (void > 0) & (void < beside) & ~is_round
        return self._place(middle[suspect[loop]][0]) if suspect.any() else None

    def _check_cracks(self, boundary: Array) -> None:
        start, end, middle = boundary.T
        number = np.unique(boundary[:, :2], return_inverse=True)[1].reshape(-1, 2)
        self._refuse(UNMERGED, middle[twin_sides(side_keys(*number.T))[0]])

        # Nodes that differ by rounding, and those that lie on a neighbour's side.
        sides = Sides.through(start, middle, end)
        tolerance = min(2e-4 * np.abs(start).max(), np.median(sides.length) / 100)
        pieces = noded(sides, np.arange(len(sides)), tolerance).sides
        doubled = coinciding(pieces, tolerance)[0] != np.arange(len(pieces))
        self._refuse(UNMERGED, pieces.at(0.5)[doubled])

    def _check_overlaps(self, mesh: Mesh, nodes: Array) -> None:
        import shapely

        start, end, middle = nodes[mesh.boundary].T
        chords = segments(start, end)
        self._refuse(OVERLAPPING, middle[shapely.STRtree(chords).query(chords, "crosses")[0]])
        if mesh.pieces.any():
            piece_of_side = mesh.pieces[np.flatnonzero(mesh.neighbours < 0) // 3]
            samples = nodes[mesh.triangles[np.unique(mesh.pieces, return_index=True)[1], 3:]].mean(axis=1)
            sides = Sides.through(start, middle, end)
            for piece in range(len(samples)):
                others = np.delete(samples, piece)
                self._refuse(OVERLAPPING, others[encloses(sides[piece_of_side == piece], others)])

    def _refuse(self, message: str, places: Array) -> None:
        if len(places):
            raise InputError(message.format(self._place(places[0])))

    def _place(self, point: complex) -> str:
        point += self.origin
        return f"({point.real:.7g}, {point.imag:.7g})"
