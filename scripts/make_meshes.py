"""Write the meshes in meshes/. Run from the root of the repository."""

from pathlib import Path

import meshio
import numpy as np


def grid(xs: np.ndarray, ys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Points [point, xyz] and anticlockwise quadrilaterals [cell, 4]."""
    x, y = np.meshgrid(xs, ys)
    number = np.arange(x.size).reshape(x.shape)
    corners = [number[:-1, :-1], number[:-1, 1:], number[1:, 1:], number[1:, :-1]]
    return np.column_stack([x.ravel(), y.ravel(), np.zeros(x.size)]), np.stack(corners, -1).reshape(-1, 4)


def write_gmsh(
    name: str, points: np.ndarray, kind: str, cells: np.ndarray, tags: np.ndarray, groups: list[str]
) -> None:
    used, cells = np.unique(cells, return_inverse=True)
    mesh = meshio.Mesh(
        points[used],
        [(kind, cells)],
        cell_data={"gmsh:physical": [tags], "gmsh:geometrical": [np.maximum(tags, 1)]},
        field_data={group: np.array([tag, 2]) for tag, group in enumerate(groups, 1)},
    )
    meshio.gmsh.write(Path("meshes") / name, mesh, fmt_version="2.2", binary=False, float_fmt="g")


def coarse_square() -> None:
    """20 × 20 in 200 triangles, whose diagonals point at the centre to keep the bar's symmetry."""
    points, quads = grid(np.linspace(-10, 10, 11), np.linspace(-10, 10, 11))
    falling = points[quads, :2].mean(axis=1).prod(axis=1) < 0
    quads[falling] = np.roll(quads[falling], 1, axis=1)
    triangles = quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    write_gmsh("square-coarse.msh", points, "triangle", triangles, np.zeros(len(triangles), int), [])


def clad_bar() -> None:
    """30 × 12 in quadrilaterals: 8 of "aluminium" between two skins of "steel"."""
    points, quads = grid(np.linspace(-15, 15, 21), np.linspace(-6, 6, 13))
    tags = np.where(np.abs(points[quads, 1].mean(axis=1)) > 4, 1, 2)
    write_gmsh("clad-bar.msh", points, "quad", quads, tags, ["steel", "aluminium"])


if __name__ == "__main__":
    coarse_square()
    clad_bar()
