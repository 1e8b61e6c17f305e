import numpy as np
import pytest
from pytest import approx

import yamada as ym
from yamada.materials import beam, solid
from yamada.materials.state import History

CURVE = [[0, 0], [250 / 210e3, 250], [0.004, 250], [0.006, 330], [0.02, 400]]
LAWS = {
    "perfect": {},
    "isotropic": {"tangent_modulus": 8000},
    "kinematic": {"tangent_modulus": 8000, "hardening": "kinematic"},
    "tabulated": {"curve": CURVE},
}
SPACES = {"solid": (solid, "mises"), "beam": (beam, "mises"), "tresca": (beam, "tresca")}


def steel(**changes):
    return ym.Material(**{"E": 210e3, "nu": 0.3, "fy": 250, **changes})


@pytest.fixture(params=[(law, space) for law in LAWS for space in SPACES], ids="-".join)
def strained(request):
    """A space, a material, a history from one random step, and the strain of a second."""
    space, criterion = SPACES[request.param[1]]
    material = steel(criterion=criterion, **LAWS[request.param[0]])
    random = np.random.default_rng(1)
    first, second = random.normal(size=(2, 300, len(space.COMPONENTS))) * random.uniform(0, 3e-3, (300, 1))
    virgin = History(np.zeros_like(first), np.zeros_like(first), np.zeros(300))
    return space, material, space.respond(material, first, virgin).history, second


def test_tangent_agrees_with_finite_differences(strained):
    space, material, history, strain = strained
    response = space.respond(material, strain, history)
    assert 0.2 < np.mean(response.history.plastic_strain > history.plastic_strain) < 0.95
    for component, nudge in enumerate(1e-9 * np.eye(strain.shape[1])):
        above, below = (space.respond(material, strain + sign * nudge, history).stress for sign in (1, -1))
        column = response.tangent(np.ones(300))[:, :, component]
        assert column == approx((above - below) / 2e-9, abs=1e-5 * material.E)


def test_stress_ends_on_the_yield_surface_and_flow_dissipates(strained):
    space, material, history, strain = strained
    response = space.respond(material, strain, history)
    after = response.history
    relative = response.stress - after.back_stress
    equivalent = np.sqrt(np.einsum("pi,ij,pj->p", relative, space.yield_form(material), relative))
    if material.curve:
        size = np.interp(
            after.plastic_strain, [e - s / 210e3 for e, s in CURVE[1:]], [s for _, s in CURVE[1:]]
        )
    else:
        growth = 210e3 * material.tangent_modulus / (210e3 - material.tangent_modulus)
        size = 250 + growth * after.plastic_strain * (material.hardening == "isotropic")
    flowed = after.plastic_strain - history.plastic_strain
    assert np.all(equivalent <= size * (1 + 1e-9))
    assert equivalent[flowed > 0] == approx(size[flowed > 0])
    assert np.einsum("pi,pi->p", relative, after.rest_strain - history.rest_strain) == approx(size * flowed)
    assert response.stress == approx((strain - after.rest_strain) @ space.elasticity(material), abs=1e-7)


def test_shear_modulus_gives_poissons_ratio():
    assert steel(nu=None, G=210e3 / 2.6).nu == approx(0.3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"nu": 0.5}, "nu = 0.5 is out of range"),
        ({"nu": None}, "nu is missing"),
        ({"G": 81e3}, "both given"),
        ({"nu": None, "G": 81}, "G = 81 means nu"),
        ({"fy": -1}, "fy = -1"),
        ({"E": float("nan")}, "E = nan"),
        ({"tangent_modulus": 210e3}, "not below E"),
        ({"hardening": "kinematik"}, 'Did you mean "kinematic"'),
        ({"criterion": "misses"}, 'Did you mean "mises"'),
        ({"hardening": "tabulated"}, "needs a curve"),
        ({"curve": [[0.01, 300], [0.02, 280]]}, "point 2: the stress falls"),
        ({"curve": [[0.02, 300], [0.01, 320]]}, "point 2: the strain 0.01 is not above"),
        ({"curve": [[0.01, 200], [0.02, 320]]}, "below fy"),
        ({"curve": [[0.001, 300]]}, "more steeply than E"),
        ({"curve": [[250, 0.002]]}, "too large a strain"),
        ({"curve": []}, "no point beyond yield"),
        ({"curve": [1, 2]}, "not a list of pairs"),
        ({"curve": CURVE, "tangent_modulus": 1}, "Keep one"),
        ({"curve": CURVE, "hardening": "kinematic"}, "hardens isotropically"),
    ],
)
def test_bad_material_is_refused(changes, message):
    with pytest.raises(ym.InputError, match=message):
        steel(**changes)
