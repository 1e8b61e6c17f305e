"""Mesh an outline with curved 6-node triangles."""

import math

import numpy as np

from yamada.arrays import Array
from yamada.geometry.outline import Loop, Outline
from yamada.meshing.mesh import Mesh


def _along(start: complex, end: complex, bulge: float, shares: Array) -> Array:
    if bulge == 0:
        return start + (end - start) * shares
    angle = 4 * math.atan(bulge)
    return start + (end - start) * np.expm1(1j * angle * shares) / np.expm1(1j * angle)


def _divide(loop: Loop, centre: complex, scale: float, size: float) -> Array:
    """Corner and middle nodes in turn, as complex numbers."""
    points = (loop[:, 0] + 1j * loop[:, 1] - centre) / scale
    runs = []
    for start, end, bulge in zip(points, np.roll(points, -1), loop[:, 2], strict=True):
        angle = abs(4 * math.atan(bulge))
        length = abs(end - start) / np.sinc(angle / (2 * np.pi))
        parts = 2 * max(1, round(length / size), math.ceil(angle / 0.3 - 1e-6))
        runs.append(_along(start, end, bulge, np.arange(parts) / parts))
    return np.concatenate(runs)


def generate_mesh(outline: Outline, *, elements: int | None = None, size: float | None = None) -> Mesh:
    """The default mesh, or one of about `elements` triangles, or of sides about `size` long."""
    import gmsh

    loops = [loop for region in outline.regions for loop in (region.outer, *region.holes)]
    centre = complex(*loops[0][0, :2])
    points = np.concatenate([_divide(loop, centre, 1, math.inf) for loop in loops])
    centre += complex(points.real.min() + points.real.max(), points.imag.min() + points.imag.max()) / 2
    scale = max(np.ptp(points.real), np.ptp(points.imag))
    rings = [_divide(loop, centre, scale, math.inf) for loop in loops]
    area = sum((ring.conj() * np.roll(ring, -1)).imag.sum() / 2 for ring in rings)
    size = size / scale if size else math.sqrt(area / (0.433 * (elements or 2000)))

    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.option.setNumber("Mesh.MeshSizeMax", size)
        geo, tags, lines, middles = gmsh.model.geo, {}, {}, {}  # type: ignore[var-annotated]
        for region in outline.regions:
            wires = []
            for loop in (region.outer, *region.holes):
                ring = _divide(loop, centre, scale, size)
                ends = []
                for point in np.round(ring[::2], 12):
                    if point not in tags:
                        tags[point] = geo.addPoint(point.real, point.imag, 0)
                    ends.append(tags[point])
                wire = []
                for a, b, middle in zip(ends, ends[1:] + ends[:1], ring[1::2], strict=True):
                    if (a, b) not in lines:
                        lines[a, b] = geo.addLine(a, b)
                        lines[b, a] = -lines[a, b]
                        geo.mesh.setTransfiniteCurve(lines[a, b], 2)
                        middles[lines[a, b]] = middle
                    wire.append(lines[a, b])
                wires.append(geo.addCurveLoop(wire))
            geo.addPlaneSurface(wires)
        geo.synchronize()
        gmsh.model.mesh.generate(2)
        gmsh.model.mesh.setOrder(2)
        numbers, xyz, _ = gmsh.model.mesh.getNodes()
        nodes = np.zeros((int(numbers.max()) + 1, 2))
        nodes[numbers] = xyz.reshape(-1, 3)[:, :2]
        for line, middle in middles.items():
            nodes[gmsh.model.mesh.getElementsByType(8, line)[1][2]] = middle.real, middle.imag
        blocks = [gmsh.model.mesh.getElementsByType(9, i + 1)[1] for i in range(len(outline.regions))]
    finally:
        gmsh.finalize()
    used, triangles = np.unique(np.concatenate(blocks), return_inverse=True)
    names = tuple(dict.fromkeys(region.material for region in outline.regions))
    groups = np.repeat([names.index(r.material) for r in outline.regions], [len(b) // 6 for b in blocks])
    origin = np.array([centre.real, centre.imag])
    return Mesh(nodes[used] * scale, triangles.reshape(-1, 6), origin, groups, names)
