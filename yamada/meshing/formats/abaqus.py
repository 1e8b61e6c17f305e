"""Abaqus and CalculiX input files.

meshio's reader knows few plane elements, keeps only the last block of nodes, and passes over instances
and sections, which place the mesh and name its materials.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from yamada.arrays import Array
from yamada.errors import InputError
from yamada.meshing.formats import cells
from yamada.meshing.formats.cells import Block, Cells

FLAT = re.compile(r"(?:CPS|CPEG?|CGAX|CAX|M3D|R3D|DC2D|AC2D|WARP2D|SFM3D|DS|STRI|S)([34689])(?!\d\d)")
SOLID = re.compile(r"[A-Z]*C3D|SC[68]|CSS8|COH3D")
LINEAR = re.compile(r"[BT][23]|PIPE|MASS|SPRING|DASHPOT|CONN|ROTARYI|R2D2|RB[23]D")
UNEXPANDED = {"INCLUDE", "NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY"}


@dataclass
class _Card:
    keyword: str
    options: dict[str, str]
    line: int
    rows: list[list[str]] = field(default_factory=list)


@dataclass
class _Part:
    nodes: dict[int, list[float]] = field(default_factory=dict)
    elements: dict[int, list[int]] = field(default_factory=dict)
    sets: dict[str, list[int]] = field(default_factory=dict)
    """By upper-case name, as Abaqus ignores case."""
    spellings: dict[str, str] = field(default_factory=dict)
    materials: dict[str, str] = field(default_factory=dict)
    """By set."""
    skipped: set[str] = field(default_factory=set)

    def set_named(self, name: str) -> list[int]:
        self.spellings.setdefault(name.upper(), name)
        return self.sets.setdefault(name.upper(), [])

    def cells(self) -> Cells:
        """Grouped by the materials of the sections, or by the element sets if there are no sections."""
        numbers: dict[str | None, list[int]] = {}
        # meshio writes gmsh's bookkeeping as sets, and gmsh a set for each surface, beside the user's own.
        sets = {key: name for key, name in self.spellings.items() if not key.startswith("GMSH:")}
        named = {key: name for key, name in sets.items() if not re.fullmatch(r"(SURFACE|LINE)\d+", key)}
        for key, name in (self.materials or named or sets).items():
            numbers.setdefault(name, []).extend(self.sets.get(key, []))
        grouped = set().union(*numbers.values())
        numbers[None] = [number for number in self.elements if number not in grouped]
        cells.warn_of_skipped(self.skipped)
        groups = {
            name: [self.elements[one] for one in dict.fromkeys(own) if one in self.elements]
            for name, own in numbers.items()
        }
        return cells.numbered_cells(self.nodes, groups)


def read_abaqus(path: Path) -> Cells:
    model, parts, instances = _Part(), {}, []
    part, opened, card = model, None, None
    for card in _cards(cells.text_of(path.read_bytes())):
        try:
            if card.keyword == "PART":
                part = parts[card.options["NAME"].upper()] = _Part()
            elif card.keyword == "INSTANCE":
                part = parts[card.options["PART"].upper()]
                # An independent instance holds its own mesh.
                part = part if part.elements else _Part()
                instances.append((part, _placement(card.rows)))
            elif card.keyword in ("ENDPART", "ENDINSTANCE"):
                part = model
            else:
                _take(card, part)
        except InputError:
            raise
        except (ValueError, KeyError, IndexError) as error:
            raise InputError(
                f"the *{card.keyword} block at line {card.line} is damaged or cut short ({error})."
            ) from error
        opened = None if part is model else opened or card
    if opened:
        raise cells.cut_short(f"the *{opened.keyword} at line {opened.line} has no end")

    unmoved = _placement([])
    whole = _assembled([(model, unmoved), *(instances or [(one, unmoved) for one in parts.values()])])
    return replace(whole, ends_abruptly=card is not None and card.keyword == "ELEMENT")


def _cards(text: str) -> Iterator[_Card]:
    card, carried = None, False
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if not line or line.startswith("**"):
            continue
        words = [word.strip() for word in line.rstrip(",").split(",")]
        if line.startswith("*"):
            if card:
                yield card
            card = _Card(words[0][1:].replace(" ", "").upper(), _options(words[1:]), number)
            carried = line.endswith(",")
        elif card and carried and "=" in line:
            card.options |= _options(words)
        elif card:
            card.rows.append(words)
    if card:
        yield card


def _options(words: list[str]) -> dict[str, str]:
    pairs = (word.partition("=") for word in words)
    return {key.strip().upper(): value.strip().strip('"') for key, _, value in pairs}


def _take(card: _Card, part: _Part) -> None:
    keyword, options = card.keyword, card.options
    moved = (keyword == "SYSTEM" and card.rows) or (
        keyword == "NODE" and options.get("SYSTEM", "R").upper() != "R"
    )
    if keyword in UNEXPANDED or moved or (keyword in ("NODE", "ELEMENT") and "INPUT" in options):
        raise InputError(
            f"*{keyword} at line {card.line} makes or moves the mesh in a way that is not followed here. "
            "Give a file that lists every node and element itself, in x, y and z."
        )
    if keyword == "NODE":
        part.nodes |= {int(row[0]): _numbers([*row[1:], "", ""][:3]) for row in card.rows}
    elif keyword == "ELEMENT":
        _take_elements(card, part)
    elif keyword == "ELSET" and "INSTANCE" not in options:
        part.set_named(options["ELSET"]).extend(_members(card, part))
    elif keyword in ("SOLIDSECTION", "SHELLSECTION", "MEMBRANESECTION"):
        # A composite section names a material for each ply; the first stands for them all.
        part.materials[options["ELSET"].upper()] = options.get("MATERIAL") or card.rows[0][2]


def _numbers(words: list[str]) -> list[float]:
    numbers = [float(word.upper().replace("D", "E") or 0) for word in words]
    if not all(map(math.isfinite, numbers)):
        raise ValueError("a number is not finite")
    return numbers


def _take_elements(card: _Card, part: _Part) -> None:
    kind = card.options["TYPE"].upper()
    if SOLID.match(kind):
        raise cells.solid_mesh(kind)
    if LINEAR.match(kind):
        part.skipped.add(kind)
        return
    flat = FLAT.match(kind)
    if not flat:
        raise cells.unknown_element(kind)
    numbers, width = [int(word) for row in card.rows for word in row if word], int(flat[1]) + 1
    if len(numbers) % width:
        raise cells.cut_short(f"an element of the block at line {card.line} lacks some of its nodes")
    part.elements |= {row[0]: row[1:] for row in np.reshape(numbers, (-1, width)).tolist()}
    if "ELSET" in card.options:
        part.set_named(card.options["ELSET"]).extend(numbers[::width])


def _members(card: _Card, part: _Part) -> list[int]:
    if "GENERATE" in card.options:
        spans = [range(int(row[0]), int(row[1]) + 1, int([*row, "1"][2])) for row in card.rows]
        return [number for span in spans for number in part.elements if number in span]
    words = [word.strip('"') for row in card.rows for word in row if word]
    found = (
        one for word in words for one in ([int(word)] if word.isdigit() else part.sets.get(word.upper(), []))
    )
    return list(dict.fromkeys(found))


def _placement(rows: list[list[str]]) -> tuple[Array, Array]:
    """The matrix and the shift of an instance, which is moved and then turned about an axis."""
    shift = np.array(_numbers([*rows[0], "", ""][:3])) if rows else np.zeros(3)
    if len(rows) < 2:
        return np.eye(3), shift

    from scipy.spatial.transform import Rotation

    *ends, degrees = _numbers(rows[1])
    start, end = np.reshape(ends, (2, 3))
    if np.array_equal(start, end):
        raise ValueError("its axis of rotation has no length")
    matrix = Rotation.from_rotvec(
        (end - start) * degrees / np.linalg.norm(end - start), degrees=True
    ).as_matrix()
    return matrix, matrix @ (shift - start) + start


def _assembled(instances: list[tuple[_Part, tuple[Array, Array]]]) -> Cells:
    points, blocks = np.zeros((0, 3)), []
    for part, (matrix, shift) in instances:
        own = part.cells()
        blocks += [Block(block.nodes + len(points), block.group) for block in own.blocks]
        points = np.vstack([points, own.points @ matrix.T + shift])
    return Cells(points, blocks)
