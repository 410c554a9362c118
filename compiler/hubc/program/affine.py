"""Arrays of linear expressions, as a sparse matrix and a constant."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from hubc.algebra.axes import Array


@dataclass(frozen=True)
class Affine:
    """`matrix @ x + constant`. The matrix lacks any columns that were added after it."""

    matrix: csr_array
    constant: Array

    @classmethod
    def of_constant(cls, values: Array) -> Affine:
        return cls(csr_array((values.size, 0)), values.ravel().astype(float))

    @classmethod
    def of_columns(cls, columns: Array) -> Affine:
        count = columns.size
        entries = (
            np.ones(count),
            columns.ravel().astype(np.int32),
            np.arange(count + 1, dtype=np.int32),
        )
        return cls(csr_array(entries, (count, int(columns.max(initial=0)) + 1)), np.zeros(count))

    def __add__(self, other: Affine) -> Affine:
        width = max(self.matrix.shape[1], other.matrix.shape[1])
        matrix = widened(self.matrix, width) + widened(other.matrix, width)
        return Affine(matrix, self.constant + other.constant)

    def plus(self, constant: Array | float) -> Affine:
        return Affine(self.matrix, self.constant + constant)

    def __sub__(self, other: Affine) -> Affine:
        return self + other.times(-1.0)

    def times(self, factors: Array | float) -> Affine:
        matrix = self.matrix
        with np.errstate(all="ignore"):
            each = np.broadcast_to(factors, self.constant.shape)
            entries = matrix.data * np.repeat(each, np.diff(matrix.indptr))
            constant = self.constant * each
        return Affine(csr_array((entries, matrix.indices, matrix.indptr), matrix.shape), constant)

    def mapped(self, matrix: csr_array) -> Affine:
        return Affine(csr_array(matrix @ self.matrix), matrix @ self.constant)

    def taken(self, elements: Array) -> Affine:
        return Affine(self.matrix[elements], self.constant[elements])

    def where(self, mask: Array) -> Affine:
        """Zero outside the mask, even where there is no finite value."""
        kept = np.flatnonzero(mask).astype(np.int32)
        return self.mapped(csr_array((np.ones(len(kept)), (kept, kept)), (len(mask), len(mask))))

    def plain_columns(self) -> Array | None:
        """The columns, if each element is just one of them."""
        matrix = self.matrix
        plain = (np.diff(matrix.indptr) == 1).all() and (matrix.data == 1).all()
        return matrix.indices if plain and not self.constant.any() else None

    def are_finite(self) -> Array:
        """For each element. Zero times a factor that is not finite is not finite either."""
        return np.asarray(np.isfinite(self.matrix @ np.zeros(self.matrix.shape[1]) + self.constant))


def widened(matrix: csr_array, width: int) -> csr_array:
    return csr_array((matrix.data, matrix.indices, matrix.indptr), (matrix.shape[0], width))
