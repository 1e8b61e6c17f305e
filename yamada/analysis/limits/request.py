"""What curves and checks share: the tolerance, and the search for a section."""

import warnings
from typing import TYPE_CHECKING

from yamada.analysis.limits.search import Search
from yamada.errors import InputError, YamadaWarning, finite, warn
from yamada.meshing.generate import generate_mesh

if TYPE_CHECKING:
    from yamada.analysis.section import Section

_FIRST_ELEMENTS = 60


def checked_tolerance(tolerance: float) -> float:
    value = finite("tolerance", tolerance)
    if not 0 < value < 1:
        raise InputError(f"tolerance = {value:g} is not possible. Give a share between 0 and 1: 0.01 is 1 %.")
    return value


def warn_if_wider(gap: float, tolerance: float) -> None:
    if gap > tolerance:
        warn(
            f"The bounds could not be brought within tolerance = {tolerance:g} in reasonable time and memory. "
            f"They hold, but are up to {100 * gap:.3g} % apart. Ask for a wider tolerance."
        )


def search_for(section: "Section", shear_forces: bool) -> Search:
    """A search that starts from the coarsest mesh that there is, whatever mesh the section has for paths."""
    if section.outline is None:
        body = section.body
    else:
        with warnings.catch_warnings():
            # That the outline needs more elements than these is no news for the user.
            warnings.simplefilter("ignore", YamadaWarning)
            body = section.body_on(generate_mesh(section.outline, elements=_FIRST_ELEMENTS))
    return Search(body, section.elastic.shear_centre if shear_forces else None)
