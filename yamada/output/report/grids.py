"""Tables of text for the report, and numbers as an engineer would write them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from yamada.output.plots.style import power_of_ten, scale_for
from yamada.units import Dimension, Units

UNDEFINED = "–"


@dataclass(frozen=True)
class Column:
    title: str
    cells: Sequence[str]
    unit: str = ""
    kind: str = "number"
    """Or "label", which stays on one line, or "text", which may wrap."""


@dataclass(frozen=True)
class Grid:
    columns: Sequence[Column]
    note: str = ""
    marked: int | None = None

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))


def number(value: float | None, digits: int = 4) -> str:
    """So many significant digits, with a power of ten that is a multiple of three where one is needed."""
    if value is None or not math.isfinite(value):
        return UNDEFINED
    # Zeros that only fill a whole number would pass for digits.
    value = float(round(value)) if 10**digits <= abs(value) < 1e6 else float(f"{value:.{digits}g}") + 0.0
    if value == 0 or 1e-3 <= abs(value) < 1e6:
        return np.format_float_positional(value, trim="-").replace("-", "−")
    exponent = 3 * math.floor(math.log10(abs(value)) / 3)
    return f"{number(value / 10.0**exponent, digits)}×{power_of_ten(exponent)}"


def position(point: Any, size: float) -> str:
    """Coordinates to a ten-thousandth of the section's size, however far from the origin they are."""
    decimals = 4 - math.floor(math.log10(size))
    return ", ".join(
        number(round(float(value), decimals), 15) if abs(value) < 1e6 else f"{value:.{max(decimals, 0)}f}"
        for value in point
    )


def aligned(values: Any, decimals: int) -> list[str]:
    rounded = np.round(np.asarray(values, dtype=float), decimals) + 0.0
    return [f"{one:.{decimals}f}".replace("-", "−") if np.isfinite(one) else UNDEFINED for one in rounded]


def quantities(title: str, values: Any, dimension: Dimension, units: Units) -> Column:
    """A column in one unit, with four digits in its largest value."""
    scale = scale_for(values, dimension, units)
    scaled = scale(values)
    largest = np.abs(scaled[np.isfinite(scaled)]).max(initial=0)
    decimals = max(3 - math.floor(math.log10(largest)), 0) if largest else 0
    return Column(title, aligned(scaled, decimals), scale.unit)


def factors(title: str, values: Any) -> Column:
    """Each to its own four digits, since load factors may differ by orders of magnitude."""
    return Column(title, [f"{one:#.4g}" if 0.01 <= one < 999 else number(one) for one in values])
