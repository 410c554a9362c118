"""Sizes that cost nothing. A rule may need more of one than the optimum does, so it gets that."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hubc.algebra.axes import Array
from hubc.program.problem import Problem
from hubc.solve.solution import Solution

from .layout import TIMELESS, Layout

_AMPLE = 100  # times the greatest flow of the reference plan


class FreeSizes:
    """Of the `unpriced` columns, those that only ease the steps as they grow. No store's does."""

    def __init__(
        self, layout: Layout, unpriced: Array, solve: Callable[[Problem], Solution]
    ) -> None:
        self._problem, self._solve = replace(layout.problem, terms=()), solve
        self._is_timed = layout.steps != TIMELESS
        self._columns = unpriced & ~layout.problem.integer
        if not self._columns.any():
            return
        problem, entries = layout.problem, layout.problem.matrix.tocoo()
        in_step, of_store = (abs(problem.matrix) @ e > 0 for e in (self._is_timed, layout.stores))
        side = np.where(
            entries.data > 0, problem.row_upper[entries.row], problem.row_lower[entries.row]
        )
        binds = in_step[entries.row] & (np.isfinite(side) | of_store[entries.row])
        self._columns[entries.col[binds]] = False
        for term in problem.terms:
            self._columns[term.columns] = False

    def widened(self, values: Array, reference: Callable[[], Array]) -> Array:
        if not self._columns.any():
            return values
        most = _AMPLE * np.nanmax(abs(reference()[self._is_timed]), initial=1)
        return self._resized(values, -1, np.maximum(values, most))

    def narrowed(self, values: Array) -> Array:
        """To what the finished plan needs."""
        return self._resized(values, 1, values) if self._columns.any() else values

    def _resized(self, values: Array, sign: int, most: Array) -> Array:
        problem, free = self._problem, self._columns
        sizes = abs(problem.matrix)
        rows = (sizes @ free > 0) & (sizes @ np.isnan(values) == 0)
        found = self._solve(
            replace(
                problem.fixed(~free, np.nan_to_num(values)).minimising(1.0 * sign * free),
                upper=np.where(free, np.fmin(problem.upper, most), np.nan_to_num(values)),
                row_lower=np.where(rows, problem.row_lower, -np.inf),
                row_upper=np.where(rows, problem.row_upper, np.inf),
            )
        )
        return values if found.values is None else np.where(free, found.values, values)
