"""Write cases/drawings/mullion.dxf: an aluminium extrusion of two cells, drawn as a CAD user would."""

from pathlib import Path

import ezdxf

from yamada.geometry.shapes.building import Corner, mirrored, rounded

# The right half of each loop, from the bottom up: x, y and the corner's radius, in mm.
EDGE = [(25, 0, 5), (25, 96, 2), (35, 96, 1), (35, 100, 1), (6, 100, 1.5), (6, 116, 2)]
CELLS = [[(22, 4, 2), (22, 58, 2)], [(22, 61, 2), (22, 96, 2)]]


def main() -> None:
    drawing = ezdxf.new("R2000", units=ezdxf.units.MM)
    space = drawing.modelspace()
    for half in (EDGE, *CELLS):
        loop = rounded(mirrored([Corner(*corner) for corner in half])).round(9)
        space.add_lwpolyline(loop.tolist(), format="xyb", close=True, dxfattribs={"layer": "section"})
    space.add_circle((0, 108), 3, dxfattribs={"layer": "section"})
    drawing.saveas(Path(__file__).parents[1] / "cases" / "drawings" / "mullion.dxf")


if __name__ == "__main__":
    main()
