"""gmsh files."""

import codecs
import re
from pathlib import Path

from yamada.errors import InputError, warn
from yamada.meshing.formats.by_meshio import as_file, cells_of, parsing
from yamada.meshing.formats.cells import Cells, cut_short, text_of

_EXPORT = "In gmsh, export it in the format MSH 4.1 or 2.2"


def read_gmsh(path: Path) -> Cells:
    data = path.read_bytes()
    if data.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = text_of(data).encode()
    header = _header(data)
    named = re.findall(r'^\s*2\s+(\d+)\s+"(.*)"', text_of(_section(data, "PhysicalNames")), re.MULTILINE)
    names = {int(tag): name for tag, name in named}

    import meshio

    # meshio fails on sound files that hold partial results, or entities outside every group.
    bare = b"".join(_section(data, name) for name in ("MeshFormat", "Nodes", "Elements"))
    with parsing("gmsh", f"{_EXPORT}, without parametric coordinates"), as_file(bare) as path:
        mesh = meshio.gmsh.read(path)
        surfaces = _groups_of_surfaces(data, header)
    if header[1].startswith(b"2"):
        cells = cells_of(mesh, "gmsh:physical", lambda tag: [names.get(tag, str(tag))] if tag else [])
    else:
        cells = cells_of(
            mesh, "gmsh:geometrical", lambda tag: [names.get(one, str(one)) for one in surfaces.get(tag, [])]
        )
        tags = zip(mesh.cells, mesh.cell_data.get("gmsh:geometrical", []), strict=False)
        saved = {own[0] for block, own in tags if block.dim == 2 and len(own)}
        if saved and (unsaved := sorted(set(surfaces) - saved)):
            warn(
                f"The mesh has no elements on gmsh's surface {', '.join(map(str, unsaved))}. If that is "
                "material, add it to a physical group: gmsh saves only those."
            )
    if cells.blocks and (empty := sorted(set(names.values()) - {block.group for block in cells.blocks})):
        warn(
            f"The mesh has no elements in the group {', '.join(empty)}. In MSH 2.2, saving all elements "
            "loses the groups."
        )
    return cells


def _header(data: bytes) -> list[bytes]:
    """The words of $MeshFormat, once the file is known to be whole and of a kind that can be read."""
    header = _section(data, "MeshFormat").split()
    if len(header) < 4:
        raise InputError(f"this is not a gmsh mesh. {_EXPORT}.")
    if header[1] != b"4.1" and not header[1].startswith(b"2"):
        raise InputError(f"the format MSH {text_of(header[1])} cannot be read. {_EXPORT}.")
    if not re.search(rb"\$End\w+\s*$", data[-200:]) or not _section(data, "Elements"):
        raise cut_short("it does not end with $EndElements or the end of a later section")
    if b"$PartitionedEntities" in data:
        raise InputError(f"the mesh is partitioned, which hides its groups. {_EXPORT}, in one piece.")
    return header


def _section(data: bytes, name: str) -> bytes:
    start, end = re.search(rf"\${name}\s".encode(), data), f"$End{name}".encode()
    stop = data.find(end, start.start()) if start else -1
    return data[start.start() : stop] + end + b"\n" if start and stop > 0 else b""


def _groups_of_surfaces(data: bytes, header: list[bytes]) -> dict[int, list[int]]:
    from meshio.gmsh._gmsh41 import _read_entities

    entities = _section(data, "Entities")
    if not entities:
        return {}
    with as_file(entities) as path, path.open("rb") as file:
        file.readline()
        surfaces = _read_entities(file, header[2] == b"0", int(header[3]))[0][2]
    return {int(tag): [abs(int(one)) for one in tags] for tag, tags in surfaces.items()}
