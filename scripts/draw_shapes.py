"""Write docs/images/shapes.png: each named shape with its keys."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from yamada.geometry import arcs, shapes

INK, FILL = "#1f3a5f", "#c9d8ea"
FLANGED = {"height": 100, "width": 70, "web": 8, "flange": 12, "root_radius": 10}
COLD = {"height": 100, "thickness": 6, "lip": 24, "corner_radius": 12}
TAPERED = {"flange_slope": 0.14, "toe_radius": 6}

# Each panel: the shape, its keys, and labels as (text, the point meant, where the text goes).
PANELS = [
    (
        "rectangle",
        {"width": 70, "height": 100, "corner_radius": 12},
        [("corner_radius", (31.5, 46.5), (40, 60))],
    ),
    ("circle", {"diameter": 100}, []),
    ("ellipse", {"width": 70, "height": 100}, []),
    (
        "regular_polygon",
        {"sides": 6, "diameter": 100},
        [("or side", (37.5, 21.6), (48, 34)), ("sides = 6", None, (-22, 0))],
    ),
    ("tube", {"diameter": 100, "thickness": 9}, [("thickness", (32, 32), (44, 48))]),
    (
        "box",
        {"width": 70, "height": 100, "thickness": 8, "corner_radius": 16},
        [
            ("corner_radius", (30.3, 45.3), (40, 60)),
            ("inner_radius", (24.6, 39.6), (42, 22)),
            ("thickness", (31, -10), (44, -10)),
        ],
    ),
    (
        "i",
        FLANGED,
        [("flange", (32, 44), (44, 44)), ("root_radius", (7, 35), (24, 20)), ("web", (0, -10), (24, -10))],
    ),
    (
        "i",
        FLANGED | TAPERED | {"width": 56, "bottom_width": 84, "bottom_flange": 16},
        [
            ("toe_radius", (26.5, 41), (40, 32)),
            ("flange_slope", (16, 38), (24, 12)),
            ("bottom_flange", (23, -42), (26, -16)),
        ],
    ),
    (
        "channel",
        FLANGED | {"width": 50},
        [("flange", (22, 44), (36, 44)), ("root_radius", (-14, 35), (4, 20)), ("web", (-21, -10), (4, -10))],
    ),
    (
        "tee",
        FLANGED,
        [("flange", (32, 44), (44, 44)), ("root_radius", (7, 35), (24, 20)), ("web", (0, -10), (24, -10))],
    ),
    (
        "angle",
        {"height": 100, "width": 70, "thickness": 12, "root_radius": 13, "toe_radius": 7},
        [
            ("toe_radius", (-25, 48), (0, 48)),
            ("thickness", (-29, 12), (0, 12)),
            ("root_radius", (-19, -34), (0, -16)),
        ],
    ),
    (
        "lipped_c",
        COLD | {"width": 56},
        [("corner_radius", (24.5, 46.5), (34, 60)), ("thickness", (-25, 0), (0, 0))],
    ),
    (
        "lipped_z",
        COLD | {"width": 46},
        [("corner_radius", (39.5, 46.5), (40, 62)), ("thickness", (0, 0), (20, 0))],
    ),
    (
        "polygon",
        {
            "points": [[-40, -50], [40, -50], [40, 10, 0.41], [0, 50], [-40, 50]],
            "holes": [[[-24, -30], [14, -30], [-24, 16]]],
        },
        [
            ("[x, y]", (40, -50), (52, -38)),
            ("[x, y, bulge]", (40, 10), (48, -4)),
            ("holes", (-10, -14), (2, 8)),
        ],
    ),
]


def dimension(axes, text, start, end):
    """An arrow with its key above it, or to its left."""
    axes.annotate("", start, end, arrowprops={"arrowstyle": "<->", "lw": 0.7, "shrinkA": 0, "shrinkB": 0})
    upright = start[0] == end[0]
    at = np.add(start, end) / 2 + ((-6, 0) if upright else (0, -7))
    axes.text(*at, text, rotation=90 * upright, ha="center", va="center")


def dimensions(axes, shape, keys, low, high):
    if "height" in keys:
        dimension(axes, "height", (low[0] - 8, low[1]), (low[0] - 8, high[1]))
    if "lip" in keys:
        dimension(axes, "", (high[0] + 6, high[1] - keys["lip"]), (high[0] + 6, high[1]))
        axes.text(high[0] + 10, high[1] - keys["lip"] / 2, "lip", va="center")
    if shape != "polygon":
        key = next(key for key in ("bottom_width", "width", "diameter") if key in keys)
        dimension(axes, key, (low[0], low[1] - 8), (low[0] + keys[key], low[1] - 8))


def panel(axes, shape, keys, labels):
    outline = shapes.SHAPES[shape](**keys)
    for loop in arcs.loops(outline):
        colour = FILL if arcs.area(loop) > 0 else "white"
        axes.fill(*arcs.flatten(loop, 0.02).T, facecolor=colour, edgecolor=INK, lw=1.1)
    dimensions(axes, shape, keys, *arcs.outline_bounds(outline))
    for text, point, at in labels:
        line = {"arrowstyle": "-", "lw": 0.7, "shrinkB": 0, "relpos": (0, 0.5)} if point else None
        axes.annotate(text, point or at, at, arrowprops=line, va="center")
    axes.text(0, 76, shape, ha="center", weight="bold", size=11)
    axes.set(xlim=(-66, 106), ylim=(-76, 90), aspect="equal")


def main() -> None:
    plt.rcParams["font.size"] = 8.5
    figure, grid = plt.subplots(4, 4, figsize=(10, 9.6), layout="constrained")
    for axes in grid.flat:
        axes.axis("off")
    for axes, contents in zip(grid.flat, PANELS, strict=False):
        panel(axes, *contents)
    figure.savefig(Path(__file__).parents[1] / "docs" / "images" / "shapes.png", dpi=100)


if __name__ == "__main__":
    main()
