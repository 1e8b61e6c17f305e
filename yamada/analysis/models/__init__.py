"""The models that a path can be traced in."""

from collections.abc import Sequence

from yamada.analysis.models.continuum import ContinuumModel
from yamada.analysis.models.model import Model
from yamada.analysis.section import Section
from yamada.analysis.stages import Stage

MODELS = ("solid", "beam", "midline")


def build_model(section: Section, name: str, stages: Sequence[Stage] = ()) -> Model:
    if name != "midline":
        return ContinuumModel(section, solid=name == "solid")
    # Its parts of scipy take longer to load than a small path takes to solve.
    from yamada.analysis.models.midline import MidlineModel

    return MidlineModel(section, stages)
