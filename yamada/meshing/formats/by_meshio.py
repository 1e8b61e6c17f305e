"""What the formats that meshio reads share. Each calls its own reader: `meshio.read` exits on a bad file."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from yamada.arrays import Indices
from yamada.errors import InputError
from yamada.meshing.formats.cells import Block, Cells, solid_mesh, unknown_element

FLAT_TYPES = {"triangle": [3], "triangle6": [6], "quad": [4], "quad8": [8], "quad9": [9], "polygon": [3, 4]}
FLAT_TYPES |= {"VTK_LAGRANGE_TRIANGLE": [3, 6], "VTK_LAGRANGE_QUADRILATERAL": [4, 9]}
"""With the numbers of nodes that can be read."""


@contextmanager
def as_file(data: bytes) -> Iterator[Path]:
    """meshio reads only from a real file."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "mesh")
        path.write_bytes(data)
        yield path


@contextmanager
def parsing(kind: str, remedy: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # meshio lets through whatever a damaged file sets off
        reason = f" ({error})" if str(error) else ""
        raise InputError(
            f"this {kind} mesh is damaged or cut short, or in a form that cannot be read{reason}. {remedy}."
        ) from error


def cells_of(mesh: Any, array: str, names_of: Callable[[int], list[str]]) -> Cells:
    """The flat cells, in the groups that `names_of` gives for each value of the cell array."""
    for block in mesh.cells:
        if block.dim == 3:
            raise solid_mesh(block.type)
    blocks: list[Block] = []
    for number, block in enumerate(mesh.cells):
        if block.dim < 2 or not len(block):
            continue
        if block.data.shape[1] not in FLAT_TYPES.get(block.type, []):
            raise unknown_element(block.type)
        if array in mesh.cell_data:
            blocks += _by_tag(block.data, np.ravel(mesh.cell_data[array][number]), names_of)
        else:
            blocks.append(Block(block.data))
    points = np.asarray(mesh.points, float) if blocks else np.zeros((0, 3))
    if points.ndim != 2 or points.shape[1] not in (2, 3):
        raise InputError("the nodes do not have two or three coordinates each. Export the mesh again.")
    return Cells(np.pad(points, ((0, 0), (0, 3 - points.shape[1]))), blocks)


def _by_tag(nodes: Indices, tags: Indices, names_of: Callable[[int], list[str]]) -> Iterator[Block]:
    if len(tags) != len(nodes) or not np.isfinite(tags).all():
        raise InputError("the cell array that gives the groups must hold one number for each element.")
    for tag in np.unique(tags).tolist():
        yield from [Block(nodes[tags == tag], name) for name in names_of(tag)] or [Block(nodes[tags == tag])]
