"""Paths against CalculiX and OpenSees, the beam model against the solid, and the M–T curves against CalculiX."""

import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import yamada as ym
from tests.benchmarks import calculix, opensees
from tests.benchmarks.measure import agree, best_of, report
from tests.benchmarks.problems import IPE_PATH, ROOT_3_PATH, ipe_300, square

CASE = """
[material]
E = 210000
nu = 0.3
fy = 250

[section]
shape = "rectangle"
width = 20
height = 20

[mesh]
elements = 2000

[[path]]
name = "twist"
stages = [{{ kappa_x = {kappa_x}, theta = {theta} }}]
"""


def timed_path(section, strains, model="solid"):
    """From the mesh on, as CalculiX is timed: nothing else is left over from an earlier run."""
    stages = [ym.Stage(**strains)]
    return best_of(lambda: ym.trace(ym.Section(section.mesh, section.material), stages, model=model))


def against_calculix(name, make_section, strains, path_target, curve_target):
    section = make_section()
    peer = calculix.solve(section, **strains)
    seconds, path = timed_path(section, strains)
    agree(
        f"{name}, {len(section.mesh.triangles)} elements", (path.Mx[-1], path.T[-1]), (peer.Mx, peer.T), 1e-5
    )
    report(f"{name}: path against CalculiX", peer.seconds, seconds, path_target)
    seconds, curve = best_of(lambda: ym.interaction(ym.Section(section.outline, section.material), "Mx", "T"))
    assert curve.gap <= 0.01
    report(f"{name}: M–T curve to 1 % against one CalculiX path", peer.seconds, seconds, curve_target)
    return peer


def whole_command(peer):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "square.toml").write_text(CASE.format(**ROOT_3_PATH))
        command = [sys.executable, "-m", "yamada", "run", "square.toml", "--no-plots", "--json"]
        seconds, run = best_of(lambda: subprocess.run(command, cwd=folder, capture_output=True, check=True))
    path = json.loads(run.stdout)["paths"]["twist"]
    agree("square, the whole command", (path["Mx"][-1], path["T"][-1]), (peer.Mx, peer.T), 1e-5)
    report("square: whole command against CalculiX", peer.seconds, seconds, 10)


def beam_model(peer):
    for name, section, strains in (("square", square(), ROOT_3_PATH), ("IPE 300", ipe_300(), IPE_PATH)):
        solid_seconds, solid = timed_path(section, strains)
        seconds, beam = timed_path(section, strains, "beam")
        agree(f"{name}, beam and solid", (beam.Mx[-1], beam.T[-1]), (solid.Mx[-1], solid.T[-1]), 3e-3)
        report(f"{name}: beam model against solid model", solid_seconds, seconds, 3)
    section = square()
    seconds, beam = timed_path(section, ROOT_3_PATH, "beam")
    for at_points, each in ((True, "an integration point"), (False, "an element")):
        fibre_seconds, fibres = best_of(partial(opensees.solve, section, at_points=at_points, **ROOT_3_PATH))
        report(f"square: beam model against OpenSees NDFiber, a fibre {each}", fibre_seconds, seconds, 5)
    for name, (Mx, T) in (("beam model", (beam.Mx[-1], beam.T[-1])), ("NDFiber", fibres)):
        print(f"  {name}: Mx is off by {Mx / peer.Mx - 1:+.3%} and T by {T / peer.T - 1:+.3%}")


def main() -> None:
    peer = against_calculix("square", square, ROOT_3_PATH, 20, 15)
    whole_command(peer)
    beam_model(peer)
    against_calculix("IPE 300", ipe_300, IPE_PATH, 40, 4)


if __name__ == "__main__":
    main()
