import runpy
from pathlib import Path

from pytest import approx

script = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "paper_figures.py"))


def test_figure_5_has_the_papers_sequence_of_enclaves():
    titles = [axes.get_title() for axes in script["enclaves"]().axes]
    assert [title.split("\n")[1].split()[0] for title in titles] == ["2", "4", "4", "1", "1", "1"]


def test_figure_6_has_the_yield_stress_in_the_corners_where_torsion_gives_no_shear():
    paths = script["twisted"](300)
    assert len(script["axial_stress"](paths).axes) == 3
    for path in paths.values():
        grid, stress = script["stress_map"](path, "sigma_z")
        assert stress[[(grid.x + grid.y).argmax(), (grid.x + grid.y).argmin()]] == approx([1, -1], abs=0.03)
