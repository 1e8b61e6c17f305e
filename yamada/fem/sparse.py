"""Symmetric positive definite systems with a fixed pattern: whole-array assembly, and CHOLMOD."""

import numpy as np
from cvxopt import cholmod, matrix, spmatrix

from yamada.arrays import Array, Indices


class NotPositiveDefinite(ArithmeticError):
    """The matrix has no Cholesky factor."""


class SparseSystem:
    """Sums element matrices and solves with the sum. The scatter map and the symbolic factor are made once.

    `unknowns` [element, local] numbers each element's unknowns from 0; -1 marks one that is held at zero.
    The same number may stand more than once in an element.
    """

    def __init__(self, unknowns: Indices) -> None:
        self.size = int(unknowns.max()) + 1
        self._unknowns = np.where(unknowns < 0, self.size, unknowns)
        rows, columns = unknowns[:, :, None], unknowns[:, None, :]
        lower = (rows >= columns) & (columns >= 0)
        self._lower = np.flatnonzero(lower)
        keys = (columns.astype(np.int64) * self.size + rows)[lower]
        entries, self._slots = np.unique(keys, return_inverse=True)
        column_of, row_of = np.divmod(entries, self.size)
        self._matrix = spmatrix(1.0, matrix(row_of), matrix(column_of), (self.size, self.size))
        self._factor = cholmod.symbolic(self._matrix)

    def scatter(self, element_vectors: Array) -> Array:
        """Sum [element, local] into [unknown]."""
        return np.bincount(self._unknowns.ravel(), element_vectors.ravel(), self.size + 1)[:-1]

    def gather(self, vector: Array) -> Array:
        """[element, local] from [unknown], with zeros where held."""
        return np.append(vector, 0.0)[self._unknowns]

    def factorise(self, element_matrices: Array) -> None:
        """Factorise the sum of [element, local, local], in place of the last factor."""
        self._matrix.V = matrix(np.bincount(self._slots, element_matrices.ravel()[self._lower]))
        try:
            cholmod.numeric(self._matrix, self._factor)
        except ArithmeticError as error:
            raise NotPositiveDefinite from error

    def solve(self, loads: Array) -> Array:
        """The solution for [unknown] or [unknown, case]."""
        solution = matrix(np.ascontiguousarray(loads, dtype=float))
        cholmod.solve(self._factor, solution)
        return np.array(solution).reshape(loads.shape)
