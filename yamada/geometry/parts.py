"""Sections built up from parts."""

import cmath
import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, replace
from typing import Protocol, runtime_checkable

import numpy as np

from yamada.arrays import Array
from yamada.errors import InputError, finite, warn
from yamada.geometry import arcs
from yamada.geometry.near_misses import warn_of_open_cell
from yamada.geometry.outline import Loop, Outline, Plate, Region
from yamada.geometry.overlay import Layer, overlay

BONDING = 1e-4
"""Edges this share of the section's size apart are bonded: the position of a turned part is typed rounded."""


def point(name: str, value: object) -> tuple[float, float]:
    """`value` as (x, y), or an error that names it."""
    values = list(value) if isinstance(value, Iterable) and not isinstance(value, str | bytes) else []
    if len(values) != 2:
        raise InputError(f"{name} = {value!r} is not a point. Give two numbers, [x, y].")
    return finite(name, values[0]), finite(name, values[1])


def material_name(value: object) -> str | None:
    if value is not None and not isinstance(value, str):
        raise InputError(
            'material must be a name, such as "steel". Give the materials themselves to the section, by name.'
        )
    return value


@runtime_checkable
class Bounded(Protocol):
    """What has an outline: a mesh."""

    @property
    def outline(self) -> Outline: ...


@dataclass(frozen=True, eq=False)
class Part:
    """An outline turned by `rotate` (degrees, anticlockwise) about its origin, then moved by `at`.

    `material` names one of the section's materials. A part with `cut` removes material instead.
    """

    outline: Outline | Bounded
    _: KW_ONLY
    material: str | None = None
    rotate: float = 0
    at: tuple[float, float] = (0, 0)
    cut: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.outline, Outline | Bounded):
            raise InputError("a part needs an outline or a mesh first, such as shapes.circle(diameter=20).")
        if not isinstance(self.cut, bool | np.bool_):
            raise InputError(f"cut = {self.cut!r} is not possible. Give true or false.")
        material_name(self.material)
        object.__setattr__(self, "rotate", finite("rotate", self.rotate))
        object.__setattr__(self, "at", point("at", self.at))


def built_up(parts: Iterable[Part | Outline]) -> Outline:
    """Where parts overlap the later one wins, and parts that share an edge are bonded."""
    listed = list(parts) if isinstance(parts, Iterable) else []
    if not listed or not all(isinstance(part, Part | Outline) for part in listed):
        raise InputError("a built-up section needs a list of one or more parts, such as [Part(outline)].")
    chosen = [part if isinstance(part, Part) else Part(part) for part in listed]
    if all(part.cut for part in chosen):
        raise InputError("every part is a cut, so there is nothing to cut from. Add a part before them.")
    placed = [_placed(part) for part in chosen]
    if len(placed) == 1:
        return placed[0]

    layers = [Layer(outline.regions, part.cut) for outline, part in zip(placed, chosen, strict=True)]
    regions, idle = overlay(layers, bonding=BONDING)
    if not regions:
        raise InputError("the cuts remove the whole section. Check their sizes and positions.")
    for number in idle:
        if chosen[number].cut:
            warn(f"Part {number + 1} cuts nothing. Check its position, and list it after what it cuts.")
        else:
            warn(f"Part {number + 1} is wholly covered or cut away by later parts. List it later to keep it.")
    if not any(part.cut for part in chosen):
        warn_of_open_cell(regions)
    return Outline(regions, name="Built-up section")


def _placed(part: Part) -> Outline:
    quarters, rest = divmod(part.rotate, 90)
    # Whole quarter turns are exact.
    turn = (1, 1j, -1, -1j)[int(quarters) % 4] * cmath.rect(1, math.radians(rest))
    shift = complex(*part.at)

    def moved(points: Array) -> Array:
        return arcs.as_points(arcs.as_complex(points) * turn + shift)

    def loop(given: Loop) -> Loop:
        return np.column_stack([moved(given), given[:, 2]])

    def plate(given: Plate) -> Plate:
        start, end = map(tuple, moved(np.array([given.start, given.end])).tolist())
        return Plate(start, end, given.thickness, part.material or given.material)

    outline = part.outline if isinstance(part.outline, Outline) else part.outline.outline
    regions = tuple(
        Region(loop(region.outer), tuple(map(loop, region.holes)), part.material or region.material)
        for region in outline.regions
    )
    plates = tuple(map(plate, outline.plates))
    if turn == 1 and shift == 0:
        return replace(outline, regions=regions, plates=plates)
    return Outline(regions, name=outline.name, plates=plates)
