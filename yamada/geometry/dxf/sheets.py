"""A sheet's border, which would be taken for the material, with the section as a hole in it."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from yamada.arrays import Array, Indices, Mask
from yamada.errors import InputError
from yamada.geometry import arcs
from yamada.geometry.cleaning import extent, place
from yamada.geometry.outline import Loop

_A4_TO_A0 = np.array([(210, 297), (297, 420), (420, 594), (594, 841), (841, 1189)])
_SCALES = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20)
_PAPERS = np.vstack([*(scale * _A4_TO_A0 for scale in _SCALES), (8.5, 11), (11, 17), (215.9, 279.4)])
_INSIDE_THE_MARGIN = 0.7
"""The least share of a sheet that the frame inside its margin encloses."""


@contextmanager
def blaming_the_sheet(paths: list[Array]) -> Iterator[None]:
    """On a whole sheet, lines that fork or touch are most likely those of its title block."""
    try:
        yield
    except InputError as error:
        if not _is_paper(np.ptp(np.vstack(paths)[:, :2], axis=0)):
            raise
        raise InputError(
            f"{error} The drawing is the size of a sheet: delete its border and title block, or set layer to "
            "the section's own."
        ) from error


def off_the_sheet(
    loops: list[Loop], parents: Indices, layers: list[str], annotations: list[complex]
) -> tuple[Mask, list[str]]:
    """[loop]: those that are no border of a sheet; and notes. A border that may be material is refused."""
    kept = np.ones(len(loops), bool)
    outermost = np.flatnonzero(parents < 0)
    outer = loops[outermost[0]]
    if len(loops) == 1 or len(outermost) > 1 or (bounds := _rectangle(outer)) is None:
        return kept, []
    is_paper = _is_paper(bounds[1] - bounds[0])
    points = arcs.as_points(np.array(annotations, complex))
    holds_the_text = len(points) > 0 and ((bounds[0] < points) & (points < bounds[1])).all()
    if not is_paper and not holds_the_text:
        return kept, []

    rectangle = f"the rectangle with a corner at {place(outer[0], extent(outer))}"
    least = _INSIDE_THE_MARGIN * arcs.area(outer)
    frames = np.array([arcs.area(loop) > least and _rectangle(loop) is not None for loop in loops])
    framed = np.flatnonzero(~frames & frames[parents])
    # A plate has no material inside its holes.
    has_islands = (parents[parents[parents >= 0]] >= 0).any()
    if is_paper and len(framed) == 1 and (holds_the_text or has_islands):
        return ~frames, [
            f"{rectangle} is taken for a sheet's border, and left out. Set layer to read it too."
        ]
    doubt = f"{rectangle} may be a sheet's border"
    listed = ", ".join(f'"{name}"' for name in dict.fromkeys(layers))
    if len(set(layers)) > 1:
        raise InputError(f"{doubt}. Set layer to the section's own, from {listed}; a list names several.")
    if len(framed) and (is_paper or has_islands):
        raise InputError(
            f"{doubt}. If it is, delete it and the title block; if it is material, set layer = {listed}."
        )
    return kept, [f"{doubt}, but it is read as material with holes. If it is a border, delete it."]


def _is_paper(sides: Array) -> bool:
    return bool(np.isclose(np.sort(sides), _PAPERS, rtol=1e-3, atol=0).all(axis=1).any())


def _rectangle(loop: Loop) -> Array | None:
    """[(low, high), xy], if the loop is an upright rectangle."""
    bounds = arcs.bounds(loop)
    return bounds if arcs.area(loop) > 0.9999 * np.prod(bounds[1] - bounds[0]) else None
