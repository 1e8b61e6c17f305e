"""Reading a drawing takes time in proportion to its entities."""

import math
import tempfile
import time
import warnings
from pathlib import Path

import ezdxf
import numpy as np

from yamada.geometry import arcs
from yamada.geometry.dxf import read_dxf


def loose_lines(space, count):
    """One outline of shuffled lines that stop just short of each other."""
    corners = 100 * np.exp(2j * np.pi * np.arange(count) / count)
    for side in np.random.default_rng(0).permutation(count):
        start, end = corners[side - 1], corners[side]
        space.add_line(*arcs.as_points(np.array([start, start + 0.99 * (end - start)])))
    return count * 100**2 * math.sin(2 * math.pi / count) / 2


def plate(space, count, add_hole):
    columns = math.ceil(math.sqrt(count))
    for hole in range(count):
        add_hole((10 * (hole % columns) + 5, 10 * (hole // columns) + 5))
    side = 10 * columns
    space.add_lwpolyline([(0, 0), (side, 0), (side, side), (0, side)], close=True)
    return side**2


def round_holes(space, count):
    return plate(space, count, lambda at: space.add_circle(at, 3)) - count * 9 * math.pi


def elliptic_holes(space, count):
    return plate(space, count, lambda at: space.add_ellipse(at, (4, 0), 0.5)) - count * 8 * math.pi


def seconds_to_read(draw, count, folder):
    drawing = ezdxf.new(units=ezdxf.units.MM)
    area = draw(drawing.modelspace(), count)
    drawing.saveas(folder / "drawing.dxf")
    times = []
    for _ in range(2):
        start = time.process_time()
        outline = read_dxf(folder / "drawing.dxf")
        times.append(time.process_time() - start)
    assert math.isclose(arcs.outline_area(outline), area, rel_tol=1e-4)
    return min(times)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for draw, count in ((loose_lines, 2000), (round_holes, 200), (elliptic_holes, 20)):
            few, many = (seconds_to_read(draw, number, Path(folder)) for number in (count, 10 * count))
            print(
                f"DXF, {draw.__name__.replace('_', ' ')}: {10 * count:,} entities take {many / few:.1f} times "
                f"as long as {count:,} ({many:.2f} s, {few:.2f} s); target about 10"
            )


if __name__ == "__main__":
    main()
