"""A section's path as a general 3D code solves it: CalculiX, on one slice of 15-node wedges.

The slice's two faces are tied by equation 1, through a spare node for each of the section's four strains.
"""

import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from yamada.fem.basis import INTERIOR_3

# CalculiX integrates a wedge with the 3-point triangle rule on each of three Gauss planes.
PLANE_WEIGHTS = np.array([5, 8, 5]) / 18


@dataclass(frozen=True)
class Answer:
    Mx: float
    T: float
    seconds: float


def solve(section, *, kappa_x, theta, steps=20):
    """Ramp kappa_x and theta with N = My = 0, on the section's own mesh and with one thread."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "slice.inp").write_text("\n".join(_deck(section, kappa_x, theta, steps)) + "\n")
        one_thread = {**os.environ, "OMP_NUM_THREADS": "1"}
        start = time.perf_counter()
        run = subprocess.run(["ccx", "slice"], cwd=folder, env=one_thread, capture_output=True, text=True)
        seconds = time.perf_counter() - start
        if "Job finished" not in run.stdout:
            raise RuntimeError(f"CalculiX failed:\n{run.stdout[-1000:]}")
        lines = Path(folder, "slice.dat").read_text().splitlines()[-9 * len(section.mesh.triangles) :]
    stress = np.loadtxt(lines, usecols=range(2, 8)).reshape(-1, 3, 3, 6)
    _, _, sigma_z, _, tau_zx, tau_yz = np.einsum("l,elpc->cep", PLANE_WEIGHTS, stress)
    rule = section.body.quadrature(INTERIOR_3)
    x, y = rule.points[..., 0], rule.points[..., 1]
    return Answer(np.vdot(rule.weights, sigma_z * y), np.vdot(rule.weights, x * tau_yz - y * tau_zx), seconds)


def _deck(section, kappa_x, theta, steps):
    nodes, triangles, (steel,) = section.body.nodes, section.mesh.triangles, section.body.materials
    corners = np.unique(triangles[:, :3])
    depth = np.linalg.norm(nodes[triangles[:, 1]] - nodes[triangles[:, 0]], axis=1).mean()
    back, front, middle = 1 + np.arange(3 * len(nodes)).reshape(3, -1)
    spare = dict(zip(("eps0", "kappa_x", "kappa_y", "theta"), middle[-1] + 1 + np.arange(4), strict=True))

    yield "*NODE"
    for numbers, z, used in ((back, -depth / 2, ...), (front, depth / 2, ...), (middle, 0, corners)):
        for number, (x, y) in zip(numbers[used], nodes[used], strict=True):
            yield f"{number}, {x:.12e}, {y:.12e}, {z:.12e}"
    yield from (f"{number}, 0, 0, 0" for number in spare.values())

    yield "*ELEMENT, TYPE=C3D15, ELSET=SLICE"
    ends, mids = triangles[:, :3], triangles[:, 3:]
    wedges = np.hstack([back[ends], front[ends], back[mids], front[mids], middle[ends]])
    yield from (",".join(map(str, [number, *wedge])) for number, wedge in enumerate(wedges, 1))

    yield "*EQUATION"
    for node, (x, y) in enumerate(nodes):
        rates = ({"theta": -y}, {"theta": x}, {"eps0": 1, "kappa_x": y, "kappa_y": -x})
        for direction, rate in enumerate(rates, 1):
            terms = [f"{front[node]},{direction},1", f"{back[node]},{direction},-1"]
            terms += [
                f"{spare[name]},1,{-depth * value:.9e}" for name, value in rate.items() if abs(value) > 1e-9
            ]
            yield str(len(terms))
            yield ",".join(terms[:4])
            yield from terms[4:]

    left, right = middle[corners[np.argsort(nodes[corners, 0])[[0, -1]]]]
    yield f"""\
*MATERIAL, NAME=STEEL
*ELASTIC
{steel.E}, {steel.nu}
*PLASTIC
{steel.fy}, 0
{steel.fy * 1.000001:.9g}, 1
*SOLID SECTION, ELSET=SLICE, MATERIAL=STEEL
*BOUNDARY
{left}, 1, 3
{right}, 2, 2
*STEP, INC=1000
*STATIC
{1 / steps}, 1, 1e-5, {1 / steps}
*BOUNDARY
{spare["kappa_x"]}, 1, 1, {kappa_x:.9e}
{spare["theta"]}, 1, 1, {theta:.9e}
*EL PRINT, ELSET=SLICE, FREQUENCY=1000
S
*END STEP"""
