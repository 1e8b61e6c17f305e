"""Brackets for many loads: a few are solved, and the rest are bounded by what those prove."""

from collections.abc import Callable
from functools import partial

import numpy as np

from yamada.analysis.limits.gauge import usage
from yamada.analysis.limits.hulls import highest, images
from yamada.analysis.limits.search import Bracket, Search, Trial, first_greatest
from yamada.arrays import Array, Indices, Mask

_SURVEYED = 120
"""So many of the widest brackets are solved first, roughly, for the sake of the rows that nothing else needs."""

_SAMPLE = 500
_ROUGH = 0.03
_BATCH = 8


class Table:
    """Bounds [load] on the factors of distinct loads [load, FORCES], none of them all zeros."""

    def __init__(self, search: Search, loads: Array, tolerance: float) -> None:
        self.search, self.loads, self.tolerance = search, loads, tolerance
        self.lower, self.upper = np.zeros(len(loads)), np.full(len(loads), np.inf)
        self.finished = np.zeros(len(loads), dtype=bool)
        """Solved as tightly as it can be, which may be short of the tolerance."""
        self._used = np.flatnonzero(loads.any(axis=0))
        self._kept: tuple[int, Trial | None] = (-1, None)

    @property
    def governing(self) -> int:
        return int(np.argmin(self.lower))

    def gaps(self, rows: int | Indices | Mask | slice = slice(None)) -> Array:
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.where(
                self.upper[rows] == self.lower[rows], 0.0, self.upper[rows] / self.lower[rows] - 1
            )

    def governing_state(self) -> Trial | None:
        """The fields under the governing load."""
        while self._kept[0] != self.governing:
            self._solve(self.governing, self.tolerance, keep=True)
        return self._kept[1]

    def tighten_all(self, progress: Callable[[float], None]) -> None:
        for row in range(len(self.loads)):
            self._solve(row, self.tolerance)
            progress((row + 1) / len(self.loads))

    def tighten_what_matters(self, progress: Callable[[float], None]) -> None:
        """Until the governing load, and each whose bracket straddles 1, is within the tolerance."""
        rough = max(self.tolerance, _ROUGH)
        self._capacities = np.array([self.search.bracket(np.eye(6)[one], rough).lower for one in self._used])
        self._survey(rough, progress)
        everything = np.arange(len(self.loads))
        self._infer(everything)
        rows, known = self._open(everything), len(self.search.carried)
        first = len(rows)
        while len(rows):
            self._settle(rows)
            progress(0.3 + 0.65 * max(0.0, 1 - len(rows) / first))
            self._infer(rows)
            rows = self._open(everything)
        if len(self.search.carried) > 2 * known:
            self._infer(everything)

    def _survey(self, rough: float, progress: Callable[[float], None]) -> None:
        sample = np.unique(np.linspace(0, len(self.loads) - 1, _SAMPLE).astype(int))
        for solved in range(0, _SURVEYED, 4):
            self._infer(sample)
            gaps = self.gaps(sample)
            wide = np.argsort(-np.round(gaps, 7), kind="stable")[: np.count_nonzero(gaps > self.tolerance)]
            for row in sample[wide[:4]]:
                self._infer(np.array([row]))
                if self.gaps(row) > self.tolerance:
                    self._solve(row, max(0.6 * self.tolerance, min(rough, float(self.gaps(row)) / 3)))
            progress(0.3 * solved / _SURVEYED)
            if not len(wide):
                break

    def _tight(self) -> Mask:
        return self.finished | (self.gaps() <= self.tolerance)

    def _least_tight(self) -> float:
        return float(self.lower[self._tight()].min(initial=np.inf))

    def _open(self, rows: Indices) -> Indices:
        """Those of `rows` that are not tight, and straddle 1 or may yet govern."""
        lower, upper = self.lower[rows], self.upper[rows]
        return rows[~self._tight()[rows] & (((lower < 1) & (upper >= 1)) | (lower <= self._least_tight()))]

    def _settle(self, rows: Indices) -> None:
        """Solve some of these open rows: the likeliest to govern, and then the widest."""
        if self.upper[rows].min() < self._least_tight() * (1 + self.tolerance):
            self._solve(rows[first_greatest(-self.upper[rows])], self.tolerance)
        least = self._least_tight()
        order = np.argsort(-np.round(self.gaps(rows), 7), kind="stable")
        for row in rows[order[: _BATCH + len(rows) // 100]]:
            self._infer(np.array([row]))
            settled = partial(_clear, least=least)
            if self.gaps(row) > self.tolerance and not (self.finished[row] or settled(self._known(row))):
                self._solve(row, self.tolerance, settled)
                if self.finished[row]:
                    least = min(least, self.lower[row])

    def _known(self, row: int) -> Bracket:
        return Bracket(self.lower[row], self.upper[row])

    def _solve(
        self, row: int, tolerance: float, settled: Callable[[Bracket], bool] | None = None, keep: bool = False
    ) -> None:
        if settled is None:
            bracket = self.search.bracket(self.loads[row], tolerance)
        else:
            bracket = self.search.bracket(self.loads[row], tolerance, known=self._known(row), settled=settled)
        self.lower[row] = max(self.lower[row], bracket.lower)
        self.upper[row] = min(self.upper[row], bracket.upper)
        self.finished[row] |= tolerance <= self.tolerance and not (settled and settled(bracket))
        lowest = self._kept[0] < 0 or self.lower[row] < self.lower[self._kept[0]]
        if settled is None and tolerance <= self.tolerance and (keep or lowest):
            self._kept = (row, self.search.latest)

    def _infer(self, rows: Indices) -> None:
        """Tighten these rows by all that the search has proved."""
        used, search = self._used, self.search
        signs = np.unique(search.symmetries[:, used], axis=0)
        loads = self.loads[rows][:, used] / self._capacities
        size = abs(loads).max(axis=1)
        loads /= size[:, None]
        carried = images(np.array(search.carried)[:, used] / self._capacities, signs[signs[:, 0] > 0])
        planes = images(np.array(search.planes)[:, used] * self._capacities, signs)
        with np.errstate(divide="ignore", over="ignore"):
            self.lower[rows] = np.maximum(self.lower[rows], 1 / (size * usage(loads, carried)))
            self.upper[rows] = np.minimum(self.upper[rows], 1 / (size * highest(loads, planes)))


def _clear(bracket: Bracket, least: float) -> bool:
    """Whether a row is known not to govern, and to lie on one side of 1."""
    return bracket.lower > least and not bracket.lower < 1 <= bracket.upper
