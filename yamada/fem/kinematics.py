"""Strain operators: from the unknown fields and the section's own strains to the strain at each point."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from yamada.arrays import Array, Indices


@dataclass(frozen=True, eq=False)
class Field:
    """Unknowns that act on some of the strain components: the pair (f1, f2), or the warping f3."""

    numbers: Indices
    """[node, direction]: each unknown's number within this field, or -1 where it is held."""
    triangles: Indices
    components: list[int]
    operator: Array
    """[element, point, own component, local unknown]"""

    @cached_property
    def unknowns(self) -> Indices:
        """[element, local unknown]"""
        return self.numbers[self.triangles].reshape(len(self.triangles), -1)

    @cached_property
    def size(self) -> int:
        return int(self.numbers.max()) + 1

    def at_nodes(self, values: Array) -> Array:
        """[node, direction] from this field's part of the unknowns."""
        return np.append(values, 0.0)[self.numbers]

    def stiffness(self, weighted_tangent: Array) -> Array:
        """[element, local, local] from the tangent times area [element, point, component, component]."""
        own = np.ascontiguousarray(weighted_tangent[..., np.array(self.components)[:, None], self.components])
        stacked = (len(self.triangles), -1, self.operator.shape[-1])
        return self.operator.reshape(stacked).mT @ (own @ self.operator).reshape(stacked)


@dataclass(frozen=True, eq=False)
class Kinematics:
    """The unknowns are each field's in turn, and then the border: the strains that all elements share."""

    weights: Array
    """[element, point]: areas."""
    fields: tuple[Field, ...]
    border: Array
    """[element, point, component, pair]: the strain from a unit of each of the section's strains."""
    lever_arms: Array | None = None
    """The same axes: what a unit stress adds to each force, if the forces are not work-conjugate."""

    @property
    def pairs(self) -> int:
        return self.border.shape[-1]

    @cached_property
    def spans(self) -> list[slice]:
        """Where each field's unknowns are."""
        ends = np.cumsum([0] + [field.size for field in self.fields])
        return [slice(start, end) for start, end in pairwise(ends)]

    @cached_property
    def size(self) -> int:
        return sum(field.size for field in self.fields) + self.pairs

    def strain(self, unknowns: Array) -> Array:
        """[element, point, component]"""
        return (self._to_strain @ unknowns).reshape(-1, *self.weights.shape).transpose(1, 2, 0)

    def internal_forces(self, stress: Array) -> Array:
        """[unknown, ...] from [element, point, component, ...]. The border's are the section's forces."""
        by_component = stress.transpose(2, 0, 1, *range(3, stress.ndim))
        return self._to_forces @ by_component.reshape(self._to_strain.shape[0], *stress.shape[3:])

    @cached_property
    def _to_strain(self) -> csr_array:
        return self._operator(self.border)

    @cached_property
    def _to_forces(self) -> csr_array:
        operator = self._to_strain if self.lever_arms is None else self._operator(self.lever_arms)
        transposed = csr_array(operator.T)
        transposed.data *= np.tile(self.weights.ravel(), self.border.shape[2])[transposed.indices]
        return transposed

    def _operator(self, border: Array) -> csr_array:
        # Rows go component by component: see arrays.transformed.
        rows = np.arange(np.prod(border.shape[:3]), dtype=np.int32).reshape(-1, *self.weights.shape, 1)
        rows = np.moveaxis(rows, 0, 2)
        blocks = [(border, rows, np.arange(self.size - self.pairs, self.size))]
        for field, span in zip(self.fields, self.spans, strict=True):
            columns = np.where(field.unknowns < 0, -1, field.unknowns + span.start)[:, None, None, :]
            blocks.append((field.operator, rows[:, :, field.components], columns))
        entries = []
        for values, row, column in blocks:
            kept = (values != 0) & (column >= 0)
            entries.append([part[kept] for part in np.broadcast_arrays(values, row, column.astype(np.int32))])
        values, row, column = (np.concatenate(parts) for parts in zip(*entries, strict=True))
        return csr_array((values, (row, column)), shape=(rows.size, self.size))
