"""The default mesh gives forces within 0.3 %."""

import math

import pytest
from pytest import approx

import yamada as ym

STEEL = ym.Material(E=210e3, nu=0.3, fy=250)
K, G = 250 / math.sqrt(3), 210e3 / 2.6
pytestmark = pytest.mark.filterwarnings("ignore:The section has a sharp inner corner")


def torques(section, twists):
    return ym.trace(section, [ym.Stage(theta=theta, steps=1) for theta in twists], model="beam").T[1:]


@pytest.mark.parametrize(
    ("outline", "width", "sand_heap"),
    [
        (ym.shapes.rectangle(width=10, height=25), 10, 10**2 * (3 * 25 - 10) / 6),
        (ym.shapes.rectangle(width=10, height=120), 10, 10**2 * (3 * 120 - 10) / 6),
        (ym.shapes.regular_polygon(sides=3, side=20), 10, 20**3 / 12),
    ],
)
def test_deep_torsion_reaches_the_sand_heap(outline, width, sand_heap):
    twists = [times * K / (G * width) for times in (3, 20, 200)]
    assert torques(ym.Section(outline, STEEL), twists)[-1] == approx(K * sand_heap, rel=3e-3)


def test_the_yield_front_crosses_a_thin_strip():
    # A strip of thickness t with an elastic core c carries k b t² (1 − (c/t)²/3) / 2. Its ends take off 0.04 %.
    cores = [0.9, 0.7, 0.55, 0.4, 0.2]
    strip = ym.Section(ym.shapes.rectangle(width=1500, height=1), STEEL)
    expected = [K * 1500 * (1 - core**2 / 3) / 2 for core in cores]
    assert torques(strip, [K / (G * core) for core in cores]) == approx(expected, rel=3e-3)


def test_a_welded_tee_agrees_with_a_far_finer_mesh_under_bending_with_twist():
    tee = ym.shapes.tee(height=100, width=100, web=8, flange=12)
    stages = [ym.Stage(kappa_x=2e-5 * times, theta=1.5e-4 * times, steps=1) for times in (1.5, 3, 15)]
    default, fine = (
        ym.trace(ym.Section(tee, STEEL, elements=elements), stages, model="beam") for elements in (None, 9000)
    )
    assert default.Mx == approx(fine.Mx, rel=3e-3)
    assert approx(fine.T, rel=3e-3) == default.T
