"""Small results that the tests of the folder, the plots and the report share. Each is solved once."""

import warnings
from functools import cache
from pathlib import Path

import yamada as ym

STORED = Path(__file__).parent / "format-1"
STEEL = ym.Material(E=210e3, nu=0.3, fy=250)
KAPPA_0 = 250 / (10 * 210e3)
MP = 250 * 20**3 / 4


@cache
def square():
    return ym.Section(ym.shapes.rectangle(width=20, height=20), STEEL, elements=100)


@cache
def bending():
    """Step 1 is elastic, step 2 is first yield, and step 6 has a core a third of the height deep."""
    return ym.trace(square(), [ym.Stage(kappa_x=3 * KAPPA_0, steps=6)])


@cache
def curve():
    return ym.interaction(square(), "Mx", "T", tolerance=0.05)


@cache
def bent(title=""):
    return ym.Results(square(), title=title, paths={"bend": bending()})


@cache
def every_kind():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ym.YamadaWarning)
        return ym.run(STORED / "every-kind.toml", jobs=1)


def contents(folder):
    return {
        file.relative_to(folder).as_posix(): file.read_bytes() for file in folder.rglob("*") if file.is_file()
    }
