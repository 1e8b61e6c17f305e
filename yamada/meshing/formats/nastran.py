"""Nastran bulk data, in small, large and free fields.

meshio's reader passes over large-field elements without a word, fails on those that give an angle or
an offset, and never returns from a file that ends after BEGIN BULK.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from yamada.errors import InputError
from yamada.meshing.formats import cells
from yamada.meshing.formats.cells import Cells

FLAT = {"CTRIA3": 3, "CTRIAR": 3, "CTRIA6": 6, "CQUAD4": 4, "CQUADR": 4, "CSHEAR": 4, "CQUAD8": 8}
FLAT |= {"CQUAD9": 9, "CQUAD": 9, "CPLSTN3": 3, "CPLSTN4": 4, "CPLSTN6": 6, "CPLSTN8": 8}
FLAT |= {"CPLSTS3": 3, "CPLSTS4": 4, "CPLSTS6": 6, "CPLSTS8": 8}
SOLID = {"CTETRA", "CPENTA", "CHEXA", "CPYRAM", "CPYRA"}
LINEAR = {"CBAR", "CBEAM", "CROD", "CONROD", "CTUBE"}


def read_nastran(path: Path) -> Cells:
    nodes: dict[int, list[float]] = {}
    groups: dict[str | None, list[list[int]]] = {}
    skipped = set()
    text = cells.text_of(path.read_bytes()).upper()
    cells.require_few_triangles(text.count("\nCTRIA") + 2 * text.count("\nCQUAD"))
    for line, (name, *fields) in _cards(text):
        fields += [""] * 11
        if name in SOLID:
            raise cells.solid_mesh(name)
        if name.startswith(("CTRIA", "CTRAX", "CQUAD")) and name not in FLAT:
            raise cells.unknown_element(name)
        if name.startswith("INCLUDE") or (name in ("GRID", "GRDSET") and fields[1] not in ("", "0")):
            raise InputError(
                f"line {line} refers to another file or coordinate system. Give a file that lists every "
                "grid point and element itself, in the basic system."
            )
        try:
            if name == "GRID":
                nodes[int(fields[0])] = [_real(word) for word in fields[2:5]]
            elif name in FLAT:
                groups.setdefault(fields[1] or None, []).append(_element(name, fields[2:]))
        except ValueError as error:
            raise InputError(f"the {name} at line {line} is damaged or cut short ({error}).") from error
        skipped |= {name} & LINEAR
    cells.warn_of_skipped(skipped)
    return replace(cells.numbered_cells(nodes, groups), ends_abruptly="ENDDATA" not in text)


def _cards(text: str) -> Iterator[tuple[int, list[str]]]:
    """The first line of each card, and its name and fields."""
    begin = re.search(r"^\s*BEGIN\s+BULK.*", text, re.MULTILINE)
    end = re.search(r"^\s*ENDDATA", text, re.MULTILINE)
    if begin and not end:
        raise cells.cut_short("it has no ENDDATA")
    start = begin.end() if begin else 0
    lines = text[start : end.start() if end else None].splitlines()
    first = 0
    card: list[str] = []
    for number, whole in enumerate(lines, text.count("\n", 0, start) + 1):
        line = whole.partition("$")[0].expandtabs(8)
        if not line.strip():
            continue
        head, *fields = _fields(line)
        if head and head[0] not in "+*":
            if card:
                yield first, card
            first, card = number, [head.rstrip("*")]
        card += fields
    if card:
        yield first, card


def _fields(line: str) -> list[str]:
    """The head of a line and its data fields, without the mark of a continuation."""
    if "," not in line:
        width = 16 if "*" in line[:8] else 8
        return [line[:8].strip(), *(line[at : at + width].strip() for at in range(8, 72, width))]
    head, *words = (word.strip() for word in line.split(","))
    words = [word for word in words if not re.fullmatch(r"[+*]([A-Z]\w*)?", word)]
    count = 4 if "*" in head else 8
    if len(words) == count + 1 and (words[-1] == "" or words[-1][0] in "+*"):
        words.pop()
    return [head, *words, *[""] * (count - len(words))]


def _real(word: str) -> float:
    """Nastran may write 1.5E-3 as 1.5-3."""
    return float(re.sub(r"(?<=[\d.])(?=[+-])", "E", word.replace("D", "E").replace(" ", "")) or 0)


def _element(name: str, words: list[str]) -> list[int]:
    """Its nodes. The middles of its sides are optional, all together."""
    nodes = words[: FLAT[name]]
    corners = 3 if len(nodes) in (3, 6) else 4
    while len(nodes) > corners and nodes[-1] in ("", "0"):
        nodes.pop()
    if len(nodes) not in (corners, 2 * corners, 9) or "" in nodes:
        raise ValueError("some of its grid points are missing")
    return [int(node) for node in nodes]
