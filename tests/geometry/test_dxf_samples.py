"""Drawings from several CAD programs, from aegis1980/cad-to-shapely, where they are at hand."""

from pathlib import Path

import pytest
from pytest import approx

import yamada as ym
from yamada.geometry import arcs

SAMPLES = Path(__file__).parents[3] / "shared" / "samples" / "dxf"

pytestmark = [
    pytest.mark.skipif(not SAMPLES.is_dir(), reason="the sample drawings are not here"),
    pytest.mark.filterwarnings("ignore::yamada.errors.YamadaWarning"),
]


@pytest.mark.parametrize(
    ("name", "area", "pieces", "holes"),
    [
        ("200ub22_R12dxf_linesandarcs", 2870.0, 1, 0),
        ("200x100x6", 3373.6, 1, 1),
        ("section_holes_complex", 159.44, 1, 2),
        ("simplelines_from_solidworks", 1900, 1, 0),
        ("test3", 681.9, 1, 1),
        ("tophat_circles_autocadlite", 1042.9, 3, 0),
    ],
)
def test_a_real_drawing_gives_its_area_and_runs_bending_with_twist(name, area, pieces, holes):
    outline = ym.read_dxf(SAMPLES / f"{name}.dxf")
    assert arcs.outline_area(outline) == approx(area, rel=1e-4)
    assert (len(outline.regions), len(outline.regions[0].holes)) == (pieces, holes)

    section = ym.Section(outline, ym.Material(E=210e3, nu=0.3, fy=250))
    assert section.properties.area == approx(area, rel=1e-3)
    path = ym.trace(section, [ym.Stage(kappa_x=1, theta=1, times_yield=3, steps=2)])
    assert path.complete and path.plastic_fraction[-1] > 0
    assert 0 < path.Mx[-1] < section.properties.Mpx and 0 < path.T[-1] < section.properties.Tp
