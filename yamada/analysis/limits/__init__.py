"""A lower and an upper bound on the fully plastic capacity, both certified from their fields."""

import math

import numpy as np

from yamada.analysis.elastic import solve_elastic
from yamada.analysis.limits.request import checked_tolerance, warn_if_wider
from yamada.analysis.limits.search import Bracket, Search
from yamada.arrays import Array
from yamada.fem.body import Body

__all__ = ["Bracket", "capacity"]


def capacity(body: Body, load: Array, *, tolerance: float = 0.01) -> Bracket:
    """Bounds on the factor by which `load` [FORCES] makes the section fully plastic; infinite for zeros."""
    tolerance, load = checked_tolerance(tolerance), np.asarray(load, dtype=float)
    if not load.any():
        return Bracket(math.inf, math.inf)
    bracket = Search(body, solve_elastic(body).shear_centre if load[4:].any() else None).bracket(
        load, tolerance
    )
    warn_if_wider(bracket.gap, tolerance)
    return bracket
