"""gmsh and VTK files, through meshio's own readers: `meshio.read` exits on a bad file."""

import codecs
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from yamada.arrays import Indices
from yamada.errors import InputError
from yamada.limits import MAX_ELEMENTS
from yamada.meshing.formats.cells import Block, Cells, cut_short, solid_mesh, text_of, unknown_element

FLAT_TYPES = {"triangle", "triangle6", "quad", "quad8", "quad9"}
GROUP_ARRAYS = (
    *("material", "materials", "materialid", "materialids", "matid", "group", "region"),
    *("gmshphysical", "cellentityids", "nastranref", "meditref"),
)
"""The cell arrays of a VTK file that give groups, in lower case and without punctuation, by preference."""


def read_gmsh(path: Path) -> Cells:
    data = path.read_bytes()
    if data.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = text_of(data).encode()
    header = _section(data, "MeshFormat").split()
    if len(header) < 4:
        raise InputError("this is not a gmsh mesh. In gmsh, export it in the format MSH 4.1 or 2.2.")
    if header[1] == b"4":
        raise InputError("the format MSH 4.0 cannot be read. In gmsh, export it as MSH 4.1 or 2.2.")
    if not re.search(rb"\$End\w+\s*$", data[-200:]) or not _section(data, "Elements"):
        raise cut_short("it does not end with $EndElements or the end of a later section")
    named = re.findall(r'^\s*2\s+(\d+)\s+"(.*)"', text_of(_section(data, "PhysicalNames")), re.MULTILINE)
    names = {int(tag): name for tag, name in named}

    import meshio

    # meshio fails on sound files that hold partial results, or entities outside every group.
    bare = b"".join(_section(data, name) for name in ("MeshFormat", "Nodes", "Elements"))
    with _parsing("gmsh"), _as_file(bare) as file:
        mesh = meshio.gmsh.main.read_buffer(file)
        if header[1].startswith(b"2"):
            return _cells(mesh, "gmsh:physical", lambda tag: [names.get(tag, str(tag))] if tag else [])
        groups = _groups_of_surfaces(_section(data, "Entities"), header[2] == b"0", int(header[3]))
    return _cells(
        mesh, "gmsh:geometrical", lambda tag: [names.get(one, str(one)) for one in groups.get(tag, [])]
    )


def read_vtk(path: Path) -> Cells:
    import meshio

    data = path.read_bytes()
    if sum(map(int, re.findall(rb'NumberOfCells="\s*(\d+)', data))) > 2 * MAX_ELEMENTS:
        raise InputError(f"the mesh is past the limit of {MAX_ELEMENTS:,} elements. Make a coarser one.")
    legacy = path.suffix.lower() == ".vtk"
    if not legacy and b"<VTKFile" in data[:1000] and b"</VTKFile>" not in data[-200:]:
        raise cut_short("it does not end with </VTKFile>")
    with _parsing("VTK"):
        mesh = (meshio.vtk if legacy else meshio.vtu).read(str(path))
    arrays = {re.sub("[^a-z]", "", name.lower()): name for name in mesh.cell_data}
    array = next((arrays[name] for name in GROUP_ARRAYS if name in arrays), "")
    return _cells(mesh, array, lambda tag: [f"{tag:.15g}"])


def _section(data: bytes, name: str) -> bytes:
    start, end = re.search(rf"\${name}\s".encode(), data), f"$End{name}".encode()
    stop = data.find(end, start.start()) if start else -1
    return data[start.start() : stop] + end + b"\n" if start and stop > 0 else b""


def _groups_of_surfaces(entities: bytes, is_text: bool, word: int) -> dict[int, list[int]]:
    from meshio.gmsh._gmsh41 import _read_entities

    if not entities:
        return {}
    with _as_file(entities) as file:
        file.readline()
        return {
            int(tag): [abs(int(one)) for one in tags]
            for tag, tags in _read_entities(file, is_text, word)[0][2].items()
        }


@contextmanager
def _as_file(data: bytes) -> Iterator[Any]:
    """numpy reads only from a real file."""
    with tempfile.TemporaryFile() as file:
        file.write(data)
        file.seek(0)
        yield file


@contextmanager
def _parsing(kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # meshio lets through whatever a damaged file sets off
        reason = f" ({error})" if str(error) else ""
        raise InputError(f"this {kind} mesh is damaged or cut short{reason}. Export it again.") from error


def _cells(mesh: Any, array: str, names_of: Callable[[int], list[str]]) -> Cells:
    for block in mesh.cells:
        if block.dim == 3:
            raise solid_mesh(block.type)
    blocks: list[Block] = []
    for number, block in enumerate(mesh.cells):
        if block.dim < 2:
            continue
        if block.type not in FLAT_TYPES:
            raise unknown_element(block.type)
        if array in mesh.cell_data:
            blocks += _by_tag(block.data, np.ravel(mesh.cell_data[array][number]), names_of)
        else:
            blocks.append(Block(block.data))
    points = np.asarray(mesh.points, float) if blocks else np.zeros((0, 3))
    return Cells(np.pad(points, ((0, 0), (0, 3 - points.shape[1]))), blocks)


def _by_tag(nodes: Indices, tags: Indices, names_of: Callable[[int], list[str]]) -> Iterator[Block]:
    if len(tags) != len(nodes):
        raise InputError("the cell array that gives the groups must hold one number for each element.")
    for tag in np.unique(tags).tolist():
        yield from [Block(nodes[tags == tag], name) for name in names_of(tag)] or [Block(nodes[tags == tag])]
