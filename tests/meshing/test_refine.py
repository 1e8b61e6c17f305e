"""Refinement keeps a mesh conforming, well shaped and on its arcs."""

import numpy as np
from pytest import approx

import yamada as ym
from yamada.geometry.arcs import area
from yamada.meshing.generate import generate_mesh
from yamada.meshing.refine import refine


def least_angle(mesh):
    corners = mesh.nodes[mesh.triangles[:, :3]] @ [1, 1j]
    return np.angle((np.roll(corners, 1, axis=1) - corners) / (np.roll(corners, -1, axis=1) - corners)).min()


def test_random_refinement_keeps_the_circles_and_the_materials():
    core = ym.Part(ym.shapes.circle(diameter=12), material="core")
    mesh = generate_mesh(ym.built_up([ym.Part(ym.shapes.circle(diameter=20)), core]), elements=80)
    rng = np.random.default_rng(0)
    for _ in range(4):
        marked = rng.random(len(mesh.triangles)) < 0.2
        mesh, before = refine(mesh, marked), len(marked)
        assert len(mesh.triangles) >= before + 3 * marked.sum()
    # A side with a hanging node would count as boundary, and lie off the circle.
    assert np.linalg.norm(mesh.origin + mesh.nodes[mesh.boundary], axis=-1) == approx(10, rel=1e-12)
    areas = {region.material: area(region.outer) for region in mesh.outline.regions}
    assert areas == approx({None: 100 * np.pi, "core": 36 * np.pi}, rel=1e-12)


def test_refining_again_and_again_at_a_point_keeps_half_the_least_angle():
    mesh = generate_mesh(ym.shapes.polygon(points=[[0, 0], [30, 0], [21, 17], [4, 12]]), elements=40)
    first = least_angle(mesh)
    for _ in range(15):
        distances = np.linalg.norm(mesh.nodes[mesh.triangles].mean(axis=1) - [1, 2], axis=1)
        mesh = refine(mesh, distances == distances.min())
    assert least_angle(mesh) >= first / 2
    assert len(mesh.triangles) < 500
