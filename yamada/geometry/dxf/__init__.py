"""Outlines from DXF drawings."""

import os
from collections.abc import Sequence
from itertools import compress
from pathlib import Path

import numpy as np

from yamada.arrays import Indices
from yamada.errors import InputError, located, warn
from yamada.geometry import arcs
from yamada.geometry.cleaning import cleaned, extent, place
from yamada.geometry.dxf.document import drawing_metres, open_drawing
from yamada.geometry.dxf.joining import join
from yamada.geometry.dxf.repeats import repeated
from yamada.geometry.dxf.selection import Selection, select
from yamada.geometry.dxf.strokes import as_paths
from yamada.geometry.nesting import nest, regions
from yamada.geometry.outline import Loop, Outline
from yamada.units import LENGTH, Units

PAPERS = ((210, 297), (297, 420), (420, 594), (594, 841), (841, 1189), (8.5, 11), (11, 17), (215.9, 279.4))
"""A4 to A0 in millimetres, and American sheets."""


def read_dxf(
    path: str | os.PathLike[str],
    *,
    unit: str = "mm",
    drawing_unit: str | None = None,
    layer: str | Sequence[str] | None = None,
) -> Outline:
    """The closed outlines of a drawing, with lengths in `unit`. An outline inside another is a hole.

    `drawing_unit` overrides the unit that the file states. `layer` names the layer, or layers, to read.
    """
    file = Path(path)
    with located(file.name):
        wanted = Units(unit).in_si(LENGTH)
        stated = None if drawing_unit is None else Units(drawing_unit).in_si(LENGTH)
        drawing = open_drawing(file)
        selection = select(drawing, layer)
        joined = join(as_paths(selection.strokes))
        layers = [selection.strokes[source].layer for source in joined.sources]
        names = [f'an outline on layer "{name}"' for name in layers]
        loops = [
            cleaned(loop, f"{file.name}, {name}") for loop, name in zip(joined.loops, names, strict=True)
        ]
        notes = selection.notes + joined.notes
        again = repeated(loops)
        if again.any():
            loop = loops[again.argmax()]
            notes.append(
                f"outlines that are drawn more than once, a hair apart, were read once: {again.sum()} in all, "
                f"one at {place(loop[0], extent(loop))}."
            )
        loops = list(compress(loops, ~again))
        names, layers = (list(compress(own, ~again)) for own in (names, layers))
        parents = nest(loops, names)
        if layer is None:
            notes += _layer_notes(loops, parents, layers, selection)
        metres = stated or drawing_metres(drawing)
        if stated is None:
            notes += _unit_notes(metres, unit, max(map(extent, loops)))
    for note in notes:
        warn(f"{file.name}: {note}")
    scale = np.array([(metres or wanted) / wanted] * 2 + [1])
    return Outline(regions([loop * scale for loop in loops], parents), name=file.stem)


def _unit_notes(metres: float | None, unit: str, size: float) -> list[str]:
    if metres is None:
        return [f'the drawing states no unit, so {unit} is taken. To say so, set unit = "{unit}".']
    # CAD templates state inches or metres, whatever is then drawn in them.
    if metres != Units(unit).in_si(LENGTH) and not 0.002 < size * metres < 2.5:
        return [
            f"by the unit that the drawing states, the section is {size * metres:.4g} m across. If it is "
            f'{size:.4g} {unit}, set unit = "{unit}".'
        ]
    return []


def _layer_notes(loops: list[Loop], parents: Indices, layers: list[str], selection: Selection) -> list[str]:
    """A sheet's border would be taken for the material, and the section for a hole in it."""
    listed = ", ".join(f'"{name}"' for name in dict.fromkeys(layers))
    outermost = np.flatnonzero(parents < 0)
    outer = loops[outermost[0]]
    if len(loops) > 1 and len(outermost) == 1 and _frames(outer, selection.annotations):
        doubt = f"the rectangle with a corner at {place(outer[0], extent(outer))} may be a sheet's border"
        if len(set(layers)) > 1:
            raise InputError(f"{doubt}. Set layer to the section's own, from {listed}; a list names several.")
        return [f"{doubt}, but it is read as material with holes. If it is a border, delete it."]
    if len(set(layers)) > 1:
        return [f"outlines on the layers {listed} were all read. Set layer to read only some."]
    return []


def _frames(loop: Loop, annotations: list[complex]) -> bool:
    """Whether the loop is an upright rectangle that is a paper's size, or lies around all the annotation."""
    low, high = arcs.bounds(loop)
    if arcs.area(loop) < 0.9999 * np.prod(high - low):
        return False
    if any(np.allclose(np.sort(high - low), paper, rtol=1e-3) for paper in PAPERS):
        return True
    if not annotations:
        return False
    points = arcs.as_points(np.array(annotations))
    return bool(((low < points) & (points < high)).all())
