import numpy as np
import pytest
from pytest import approx

import yamada as ym
from yamada.errors import InputError, YamadaWarning
from yamada.geometry import arcs
from yamada.geometry.shapes import polygon

pytestmark = pytest.mark.filterwarnings("error")

PLATE = [[0, 0], [50, 0], [50, 100], [0, 100]]
SURVEY = np.array([5.7e8, 5.8e9])


def square(x, y, side):
    return [[x, y], [x + side, y], [x + side, y + side], [x, y + side]]


def disc(x, y, radius):
    return [[x - radius, y, 1], [x + radius, y, 1]]


def outer(points):
    return polygon(points=points).regions[0].outer


@pytest.mark.parametrize(
    "points",
    [
        PLATE[::-1],
        PLATE[2:] + PLATE[:2],
        [*PLATE, PLATE[0]],
        [[0, 0], [20, 0], *PLATE[1:]],
        [[x, y, 1e-14] for x, y in PLATE],
        np.array(PLATE),
    ],
)
def test_the_way_that_a_polygon_is_written_changes_nothing(points):
    assert np.array_equal(outer(points), outer(PLATE))


@pytest.mark.parametrize("offset", [(0, 0), (1e-9, 0), (-1e-5, 1e-5), (2e-4, -3e-4)])
@pytest.mark.parametrize("times", [1, 4])
def test_points_that_repeat_or_nearly_coincide_are_merged_with_a_warning(offset, times):
    points = [*PLATE[:2], *[np.add(PLATE[2], offset)] * times, *PLATE[2:]]
    with pytest.warns(YamadaWarning, match=rf"merged: {times} in all, the first at \(50, 100\)"):
        assert outer(points) == approx(outer(PLATE), abs=1e-3)


def test_the_end_of_a_very_thin_wall_is_not_taken_for_a_repeat():
    assert arcs.area(outer([[0, 0], [1000, 0], [1000, 0.005], [0, 0.005]])) == approx(5)


def test_arcs_bulge_to_the_right_of_travel_in_either_direction():
    forward, backward = [[0, 0], [2, 0, 1], [2, 2], [0, 2]], [[0, 2], [2, 2, -1], [2, 0], [0, 0]]
    assert arcs.area(outer(forward)) == approx(4 + np.pi / 2)
    assert outer(backward) == approx(outer(forward))


def test_holes_run_clockwise_and_are_taken_off():
    outline = polygon(points=PLATE, holes=[square(5, 5, 10), disc(25, 50, 24.99)])
    assert [arcs.area(hole) for hole in outline.regions[0].holes] == approx([-100, -np.pi * 24.99**2])


def test_a_very_thin_ring_is_accepted():
    outline = polygon(points=disc(0, 0, 500), holes=[[[0, 499.99, 1], [0, -499.99, 1]]])
    assert arcs.outline_area(outline) == approx(np.pi * (500**2 - 499.99**2))


def test_a_plate_at_survey_coordinates_has_the_same_properties():
    steel = ym.Material(E=210e3, nu=0.3, fy=250)
    near, far = (ym.Section(polygon(points=PLATE + at), steel).properties for at in (0 * SURVEY, SURVEY))
    assert (far.area, far.Ixx, far.Wpl_x, far.J) == approx((5000, 50e6 / 12, 125000, near.J))
    assert far.centroid - SURVEY == approx([25, 50], abs=1e-5)


def test_survey_coordinates_give_the_same_outline():
    hole = np.array(disc(25, 50, 10), float)
    near = polygon(points=PLATE, holes=[hole])
    far = polygon(points=PLATE + SURVEY, holes=[hole + np.append(SURVEY, 0)])
    for there, here in zip(arcs.loops(far), arcs.loops(near), strict=True):
        assert there - np.append(SURVEY, 0) == approx(here, abs=2e-6)


@pytest.mark.parametrize(
    ("points", "holes", "message"),
    [
        ([[0, 0], [10, 10], [10, 0], [0, 10]], [], r"the outline crosses or touches itself at \(5, 5\)"),
        (np.array([[0, 0], [10, 10], [10, 0], [0, 10]]) + SURVEY, [], r"\(570000005, 5800000005\)"),
        ([[0, 0], [10, 0], [10, 2, -1], [0, 2]], [], r"crosses or touches itself at \((0.417|9.58)\d*, 0\)"),
        ([[0, 0], [10, 0], [15, 0], [10, 0], [10, 5]], [], "itself at"),
        ([[0, 0], [1, 1], [2, 2]], [], "no area"),
        ([[0, 0], [1, 1]], [], "no area"),
        ([[1, 1]] * 4, [], "no area"),
        ([], [], "points must be a list"),
        ([0, 0, 1, 0, 1, 1], [], "points, point 1: 0 is not a point"),
        ([[0, 0], [1, 0], [1, np.inf]], [], "points, point 3: y = inf"),
        ([[0, 0], [1, 0], [1, 1e300]], [], "point 3: .* out of range"),
        (np.array(PLATE) + 1e14, [], "beyond the precision"),
        (PLATE, square(5, 5, 5), "holes is a list of lists of points"),
        (PLATE, [[[5, 5], [9, 5], [9, "9"]]], "hole 1, point 3"),
        (PLATE, [[[5, 5], [9, 9], [9, 5], [5, 9]]], r"hole 1 crosses or touches itself at \(7, 7\)"),
        (PLATE, [square(60, 0, 5)], r"hole 1, at \(60, 0\), lies outside"),
        (square(5, 5, 5), [PLATE], "hole 1, .* lies outside"),
        (PLATE, [square(45, 5, 10)], r"hole 1 crosses the outline at \(50, (5|15)\)"),
        (PLATE, [square(40, 5, 10)], "hole 1 touches the outline"),
        (PLATE, [disc(25, 50, 25)], r"hole 1 touches the outline at \(5?0, 50\)"),
        (PLATE, [PLATE], "touches"),
        (PLATE, [square(5, 5, 11), square(10, 10, 10)], "hole 2 crosses hole 1"),
        (PLATE, [square(5, 5, 11), square(16, 16, 10)], r"hole 2 touches hole 1 at \(16, 16\)"),
        (PLATE, [square(5, 5, 20), square(10, 10, 5)], "hole 2, .* lies inside hole 1"),
    ],
)
def test_a_faulty_polygon_is_refused_with_the_place(points, holes, message):
    with pytest.raises(InputError, match=message):
        polygon(points=points, holes=holes)
