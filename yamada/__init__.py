"""Yamada: what a beam's cross-section does beyond first yield.

The names here are the whole public interface. Each loads its module on first use, so that
`import yamada` stays light.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from yamada.version import __version__

if TYPE_CHECKING:
    from yamada.analysis.checks import check
    from yamada.analysis.interaction import interaction
    from yamada.analysis.members import member
    from yamada.analysis.paths import trace
    from yamada.analysis.results import Load, Results
    from yamada.analysis.section import Section
    from yamada.analysis.stages import Stage
    from yamada.case.run import run
    from yamada.case.tables import read_loads
    from yamada.errors import AnalysisError, InputError, YamadaError, YamadaWarning
    from yamada.geometry import shapes
    from yamada.geometry.catalogue import profile
    from yamada.geometry.dxf import read_dxf
    from yamada.geometry.parts import Part, built_up
    from yamada.geometry.plates import plates
    from yamada.materials.material import Material
    from yamada.meshing.imported import read_mesh
    from yamada.output.exports import export
    from yamada.output.folder import load, save
    from yamada.output.plots import plot
    from yamada.output.viewer import view
    from yamada.units import Units

_HOMES = {
    "AnalysisError": "errors",
    "InputError": "errors",
    "Load": "analysis.results",
    "Material": "materials.material",
    "Part": "geometry.parts",
    "Results": "analysis.results",
    "Section": "analysis.section",
    "Stage": "analysis.stages",
    "Units": "units",
    "YamadaError": "errors",
    "YamadaWarning": "errors",
    "built_up": "geometry.parts",
    "check": "analysis.checks",
    "export": "output.exports",
    "interaction": "analysis.interaction",
    "load": "output.folder",
    "member": "analysis.members",
    "plates": "geometry.plates",
    "plot": "output.plots",
    "profile": "geometry.catalogue",
    "read_dxf": "geometry.dxf",
    "read_loads": "case.tables",
    "read_mesh": "meshing.imported",
    "run": "case.run",
    "save": "output.folder",
    "trace": "analysis.paths",
    "view": "output.viewer",
}

__all__ = [
    "AnalysisError",
    "InputError",
    "Load",
    "Material",
    "Part",
    "Results",
    "Section",
    "Stage",
    "Units",
    "YamadaError",
    "YamadaWarning",
    "__version__",
    "built_up",
    "check",
    "export",
    "interaction",
    "load",
    "member",
    "plates",
    "plot",
    "profile",
    "read_dxf",
    "read_loads",
    "read_mesh",
    "run",
    "save",
    "shapes",
    "trace",
    "view",
]


def __getattr__(name: str) -> Any:
    if name == "shapes":
        return import_module("yamada.geometry.shapes")
    if name in _HOMES:
        return getattr(import_module(f"yamada.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'yamada' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
