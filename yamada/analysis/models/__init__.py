"""The models that a path can be traced in."""

from yamada.analysis.models.continuum import ContinuumModel
from yamada.analysis.models.midline import MidlineModel
from yamada.analysis.models.model import Model
from yamada.analysis.section import Section

MODELS = ("solid", "beam", "midline")


def build_model(section: Section, name: str) -> Model:
    return MidlineModel(section) if name == "midline" else ContinuumModel(section, solid=name == "solid")
