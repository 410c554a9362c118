"""The blocks of a matrix that share no row or column."""

from __future__ import annotations

from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy.sparse import csr_array

from .identical_blocks import IdenticalBlocks, find_identical


class Partition:
    """`of_row` and `of_column` give the number of each one's block."""

    # The points of a study often differ in their costs alone.
    _last: ClassVar[Partition | None] = None

    def __init__(self, matrix: csr_array) -> None:
        from scipy.sparse.csgraph import connected_components  # slow to import

        self._matrix, (height, width) = matrix, matrix.shape
        links = matrix.data, matrix.indices + height, np.pad(matrix.indptr, (0, width), "edge")
        graph = csr_array(links, (height + width, height + width))
        blocks = connected_components(graph, directed=False)[1]
        self.of_row, self.of_column = np.split(blocks, [height])

    @classmethod
    def of(cls, matrix: csr_array) -> Partition:
        if not ((last := cls._last) and _are_equal(last._matrix, matrix)):
            cls._last = last = cls(matrix)
        return last

    @cached_property
    def identical(self) -> list[IdenticalBlocks]:
        return find_identical(self._matrix, self.of_row, self.of_column)


def _are_equal(one: csr_array, other: csr_array) -> bool:
    return one.shape == other.shape and all(
        np.array_equal(getattr(one, part), getattr(other, part))
        for part in ("indptr", "indices", "data")
    )
