"""Small drawings for the tests of the DXF reader."""

import warnings

import ezdxf

from yamada.geometry import arcs
from yamada.geometry.dxf import read_dxf

PLATE = [(0, 0), (100, 0), (100, 50), (0, 50)]


class Drawing:
    """A drawing in millimetres, with the model space as `space`."""

    def __init__(self, folder, version="R2010", units=4):
        self.file = folder / "section.dxf"
        self.document = ezdxf.new(version, setup=["linetypes"], units=units)
        self.space = self.document.modelspace()

    def lines(self, points, *, close=True, **attributes):
        for start, end in zip(points, [*points[1:], points[0]] if close else points[1:], strict=False):
            self.space.add_line(start, end, dxfattribs=attributes)

    def polyline(self, points, *, close=True, **attributes):
        self.space.add_lwpolyline(points, format="xyb", close=close, dxfattribs=attributes)

    def read(self, *, save=True, **options):
        """The outline; the text of its warnings is kept in `warnings`."""
        if save:
            self.document.saveas(self.file)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            outline = read_dxf(self.file, **options)
        self.warnings = " ".join(str(warning.message) for warning in caught)
        return outline

    def area(self, **options):
        return arcs.outline_area(self.read(**options))


def box(x, y, width, height):
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
