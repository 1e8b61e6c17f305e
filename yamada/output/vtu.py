"""VTK's XML files with raw appended data, written and read without VTK, which takes a second to load."""

import struct
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from yamada.arrays import Array, Indices

_CELL_TYPES = {3: 5, 6: 22}
"""VTK's numbers for the linear and the quadratic triangle, by the count of nodes."""

_TYPES = {"Float32": "<f4", "Float64": "<f8", "Int32": "<i4", "UInt8": "|u1"}
_TYPE_NAMES = {np.dtype(code): name for name, code in _TYPES.items()}
_SIZE = struct.Struct("<Q")
_DATA_START = b'<AppendedData encoding="raw">\n_'
_LONGEST_HEADER = 1 << 14


def write_vtu(
    file: Path,
    nodes: Array,
    triangles: Indices,
    point_data: Mapping[str, Array],
    cell_data: Mapping[str, Array],
) -> None:
    """Triangles [element, 3 or 6] on nodes [node, xy or xyz], with arrays of the types in _TYPES."""
    elements, corners = triangles.shape
    groups: dict[str, Mapping[str, Array]] = {
        "PointData": point_data,
        "CellData": cell_data,
        "Points": {"Points": np.pad(nodes, ((0, 0), (0, 3 - nodes.shape[1])))},
        "Cells": {
            "connectivity": triangles.astype("<i4").ravel(),
            "offsets": np.arange(1, elements + 1, dtype="<i4") * corners,
            "types": np.full(elements, _CELL_TYPES[corners], dtype="u1"),
        },
    }
    with file.open("wb") as stream:
        stream.write(_header(groups, len(nodes), elements).encode() + _DATA_START)
        for group in groups.values():
            for array in group.values():
                stream.write(_SIZE.pack(array.nbytes))
                stream.write(np.ascontiguousarray(array).data)
        stream.write(b"\n</AppendedData>\n</VTKFile>\n")


def _header(groups: Mapping[str, Mapping[str, Array]], nodes: int, elements: int) -> str:
    lines = [
        '<?xml version="1.0"?>',
        '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">',
        f'<UnstructuredGrid>\n<Piece NumberOfPoints="{nodes}" NumberOfCells="{elements}">',
    ]
    offset = 0
    for tag, arrays in groups.items():
        lines.append(f"<{tag}>")
        for name, array in arrays.items():
            components = f' NumberOfComponents="{array[0].size}"' if array.ndim > 1 else ""
            lines.append(
                f'<DataArray Name="{name}" type="{_TYPE_NAMES[array.dtype]}"{components} '
                f'format="appended" offset="{offset}"/>'
            )
            offset += _SIZE.size + array.nbytes
        lines.append(f"</{tag}>")
    return "\n".join([*lines, "</Piece>\n</UnstructuredGrid>\n"])


def read_arrays(file: Path, names: Iterable[str]) -> dict[str, Array]:
    """Flat arrays of a file that write_vtu wrote. Raises ValueError if it is anything else."""
    with file.open("rb") as stream:
        header, found, _ = stream.read(_LONGEST_HEADER).partition(_DATA_START)
        try:
            tree = ElementTree.fromstring(header + b"</VTKFile>")
            entries = {entry.attrib["Name"]: entry.attrib for entry in tree.iter("DataArray")}
            arrays = {}
            for name in names:
                stream.seek(len(header) + len(found) + int(entries[name]["offset"]))
                (size,) = _SIZE.unpack(stream.read(_SIZE.size))
                data = stream.read(min(size, file.stat().st_size))
                arrays[name] = np.frombuffer(data, _TYPES[entries[name]["type"]])
        except (ElementTree.ParseError, KeyError, struct.error) as error:
            raise ValueError("it is cut short or was changed") from error
    return arrays


def write_pvd(file: Path, steps: Sequence[str]) -> None:
    """A time series of the files `steps`, named relative to `file`. The time is the step's number."""
    root = ElementTree.Element("VTKFile", type="Collection", version="1.0")
    collection = ElementTree.SubElement(root, "Collection")
    for step, name in enumerate(steps):
        ElementTree.SubElement(collection, "DataSet", timestep=str(step), part="0", file=name)
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(file, encoding="utf-8", xml_declaration=True)
