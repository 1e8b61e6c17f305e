"""The strips of material round the mid-lines of plates, mitred where they join."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from yamada.geometry import arcs
from yamada.geometry.outline import Plate, Region

LONGEST_MITRE = 2.0
"""In thicknesses past the joint. A corner sharper than about 28° is bevelled instead."""


@dataclass
class _Arm:
    """A plate seen from one of its ends. `left` and `right` are how far along it those faces begin."""

    plate: Plate
    joint: complex
    span: complex
    left: float = 0
    right: float = 0

    @property
    def heading(self) -> complex:
        return self.span / abs(self.span)

    def face(self, along: float, hand: int) -> complex:
        return self.joint + self.heading * complex(along, hand * self.plate.thickness / 2)

    def cap(self) -> list[complex]:
        return [self.face(self.left, 1), self.joint, self.face(self.right, -1)]


def strips(plates: Sequence[Plate]) -> list[Region]:
    """Polygons to lay over each other in turn. The plates meet at their end points only."""
    pairs = []
    at_joint: dict[complex, list[_Arm]] = {}
    for plate in plates:
        start, end = complex(*plate.start), complex(*plate.end)
        pairs.append((_Arm(plate, start, end - start), _Arm(plate, end, start - end)))
        for arm in pairs[-1]:
            at_joint.setdefault(arm.joint, []).append(arm)

    bevels = [bevel for arms in at_joint.values() for bevel in _mitre(arms)]
    walls = [_polygon(first.cap() + last.cap(), first.plate) for first, last in pairs]
    return bevels + walls + [stub for arms in at_joint.values() for stub in _running_through(arms)]


def _polygon(corners: list[complex], plate: Plate) -> Region:
    loop = np.column_stack([arcs.as_points(np.array(corners)), np.zeros(len(corners))])
    return Region(loop, material=plate.material)


def _mitre(arms: list[_Arm]) -> list[Region]:
    """Run the faces of neighbouring arms to where they meet. Outer corners where they cannot get bevels."""
    arms = sorted(arms, key=lambda arm: cmath.phase(arm.span))
    bevels = []
    for arm, neighbour in zip(arms, arms[1:] + arms[:1], strict=True):
        turn = neighbour.heading / arm.heading
        if abs(turn.imag) < 1e-6:
            continue
        own, other = arm.plate.thickness, neighbour.plate.thickness
        left, right = (other + own * turn.real) / (2 * turn.imag), (own + other * turn.real) / (2 * turn.imag)
        short = min(left, right) >= -LONGEST_MITRE * max(own, other)
        if short and left < 0.49 * abs(arm.span) and right < 0.49 * abs(neighbour.span):
            arm.left, neighbour.right = left, right
        elif turn.imag < 0:
            bevels.append(_polygon([arm.joint, arm.face(0, 1), neighbour.face(0, -1)], arm.plate))
    return bevels


def _running_through(arms: list[_Arm]) -> Iterator[Region]:
    """A plate that runs straight through a joint keeps its material there, as a flange does over a web."""
    if len({arm.plate.material for arm in arms}) == 1:
        return
    for arm in arms:
        depth = max(arm.left, arm.right)
        straight = any(math.isclose((arm.heading / other.heading).real, -1, abs_tol=1e-9) for other in arms)
        if straight and depth > 0:
            corners = [arm.face(0, 1), arm.face(0, -1), arm.face(depth, -1), arm.face(depth, 1)]
            yield _polygon(corners, arm.plate)
