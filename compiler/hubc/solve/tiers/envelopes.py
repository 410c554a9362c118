"""Upper limits on `max` that need no upper bound: a maximum is at most the sum of positive parts.

Without them, an outline could earn a falling tier's rebate for ever.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from hubc.algebra.axes import Array
from hubc.program.problem import Problem


class NoEnvelope(Exception):
    """Nothing says how far below zero a column can go."""


class Envelopes:
    """An affine function is an array with a factor for each column, and last its constant.

    `floor` gives one that a column is never below, where its own bounds do not.
    """

    def __init__(self, problem: Problem, floor: Callable[[int], Array | None]) -> None:
        self._problem, self._floor = problem, floor
        self._by_column = problem.matrix.tocsc()

    def above(self, members: Array, sign: int) -> Array:
        """What the greatest of `sign × member` never exceeds."""
        return np.asarray(sum(self._part(column, sign, ()) for column in members.tolist()))

    def _part(self, column: int, sign: float, open_rows: tuple[int, ...]) -> Array:
        """At least `max(sign × column, 0)`."""
        problem = self._problem
        own = np.zeros(len(problem.cost) + 1)
        least, most = sorted(sign * each[column] for each in (problem.lower, problem.upper))
        if most <= 0 or least == most:
            own[-1] = max(most, 0)
            return own
        own[column] = sign
        if np.isfinite(least):
            own[-1] = max(-least, 0)
            return own
        if (row := self._definition(column, open_rows)) is not None:
            factors = problem.matrix[[row]].toarray()[0]
            function = -sign * np.r_[factors, -problem.row_lower[row]] / factors[column]
            function[column] = 0
            return self._of_sum(function, (*open_rows, row))
        if (floor := self._floor(column)) is None:
            raise NoEnvelope
        # The negative part is at most that of the floor, and the positive is the column more.
        below = abs(sign) * self._of_sum(-floor, open_rows)
        return below + own * (sign > 0)

    def _of_sum(self, function: Array, open_rows: tuple[int, ...]) -> Array:
        found = np.zeros(len(function))
        found[-1] = max(function[-1], 0)
        for column in np.flatnonzero(function[:-1]).tolist():
            found += self._part(column, function[column], open_rows)
        return found

    def _definition(self, column: int, open_rows: tuple[int, ...]) -> int | None:
        """The one row of an operand, which says what it is."""
        rows = self._by_column.indices[slice(*self._by_column.indptr[column : column + 2])]
        problem = self._problem
        is_own = len(rows) == 1 and problem.row_lower[rows[0]] == problem.row_upper[rows[0]]
        return int(rows[0]) if is_own and rows[0] not in open_rows else None
