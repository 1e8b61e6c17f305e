"""Mesh, elastic properties and plastic moduli of an IPE 300, against sectionproperties with numba."""

import numba  # noqa: F401  sectionproperties runs without it, but far more slowly.
from sectionproperties.analysis import Section
from sectionproperties.pre import Material, library

import yamada as ym
from tests.benchmarks.measure import agree, best_of, report
from tests.benchmarks.problems import ipe_300

TARGETS = {2000: 5, 10_000: 15}
AREA = 5381

# With Poisson's ratio, for the shear areas. E = 1 leaves its results geometric.
UNIT_STEEL = Material("steel", elastic_modulus=1, poissons_ratio=0.3, yield_strength=1, density=1, color="k")


def peer_mesh(largest_area):
    outline = library.i_section(d=300, b=150, t_f=10.7, t_w=7.1, r=15, n_r=16, material=UNIT_STEEL)
    return outline.create_mesh(mesh_sizes=largest_area)


def largest_area_for(elements):
    """The peer's setting that gives about so many elements."""
    area = AREA / elements
    for _ in range(6):
        area *= len(peer_mesh(area).mesh["triangles"]) / elements
    return area


def peer(largest_area):
    section = Section(peer_mesh(largest_area))
    section.calculate_geometric_properties()
    section.calculate_warping_properties()
    section.calculate_plastic_properties()
    values = [section.get_area(), *section.get_eic()[:2], section.get_ej(), section.get_egamma()]
    return len(section.elements), [*values, *section.get_eas(), *section.get_mp()]


def ours(elements):
    """Also gives Wt and Tp, which the peer does not."""
    section = new_section(elements)
    names = ("area", "Ixx", "Iyy", "J", "Iw", "Asx", "Asy", "Wpl_x", "Wpl_y")
    return len(section.mesh.triangles), [getattr(section.properties, name) for name in names]


def new_section(elements):
    template = ipe_300()
    return ym.Section(template.outline, template.material, elements=elements)


def main() -> None:
    peer(AREA / 200)  # numba compiles here, outside the timing.
    ours(200)
    for elements, target in TARGETS.items():
        seconds, (count, values) = best_of(lambda elements=elements: ours(elements), times=5)
        meshing, _ = best_of(lambda elements=elements: new_section(elements).mesh, times=5)
        area = largest_area_for(count)
        peer_seconds, (peer_count, peer_values) = best_of(lambda area=area: peer(area), times=2)
        agree(f"IPE 300, {count} elements and {peer_count} in the peer", values, peer_values, 2e-3)
        report(f"IPE 300, {elements} elements: against sectionproperties", peer_seconds, seconds, target)
        print(f"  meshing is {meshing / seconds:.0%} of our time")


if __name__ == "__main__":
    main()
