"""Improving a schedule in many short windows of time at once.

The design is held, and so is whatever one window hands to the next, such as a store's level. The
windows are then independent problems, which a solver settles in milliseconds.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack

from hubc.algebra.axes import Array
from hubc.program.problem import Problem, by_row, connected_parts
from hubc.solve.solution import Effort, silent
from hubc.solve.task import Task

HELD = -1
# A row that reaches over more steps is a total, which no window can hold.
_LONGEST_REACH = 100
# Independent parts of a window are solved together until they have so many integers.
_FEWEST_INTEGERS = 16
_PENALTY = 1000  # for missing a row, in multiples of the window's greatest cost


@dataclass(frozen=True)
class Peaks:
    """Columns such as a month's peak. A window may push one further out, and pays for that."""

    columns: Array
    signs: Array


class _Part(NamedTuple):
    rows: Array
    columns: Array
    share: Array  # of each budget: a row with the least that it may use, and one with the most


class Windows:
    """`problem` has the design fixed. `prices` are duals of its first rows, or of none of them."""

    def __init__(self, task: Task, problem: Problem, peaks: Peaks, prices: Array) -> None:
        self._task, self._peaks = task, peaks
        self.period = period = int(problem.steps.max()) + 1
        matrix = problem.matrix
        self._row_of = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
        steps = problem.steps[matrix.indices]
        # Measured round the year, so that a row across the end of cyclic time is short too.
        some = by_row(np.maximum, matrix, steps, HELD).astype(int)
        ahead = np.where(
            steps < 0, 0, (steps - some[self._row_of] + period // 2) % period - period // 2
        )
        first, last = (by_row(f, matrix, ahead, 0).astype(int) for f in (np.minimum, np.maximum))
        self._latest = np.where(some < 0, HELD, (some + last) % period)
        self._totals = (last - first > _LONGEST_REACH) | (
            problem.totals & (2 * (last - first + 1) > period)
        )
        self.reach = int((last - first)[~self._totals].max(initial=0))
        self._has_integers = by_row(np.maximum, matrix, problem.integer[matrix.indices], 0) > 0
        prices = np.pad(prices, (0, matrix.shape[0] - len(prices)))
        # A price on a total of integers alone, such as the hours on, would not keep it.
        is_priced = self._totals & ~self._has_integers & bool(prices.any())
        self._budgets = np.flatnonzero(self._totals & ~is_priced)
        self.problem = replace(problem, cost=problem.cost - (prices * is_priced) @ matrix)

    def solve(
        self,
        values: Array,
        window_of_step: Array,
        effort: Effort,
        relaxed_steps: Array | None = None,
    ) -> Array:
        """New values for the steps that are in a window. `effort.gap` is for the whole horizon.

        `relaxed_steps` is for values that are not a schedule yet. Integers may stay fractional in
        those steps, and inequalities between windows, such as run times, are ignored.
        """
        problem, matrix = self.problem, self.problem.matrix
        values = np.where(problem.design, values, values.clip(problem.lower, problem.upper))
        window = np.where(problem.design, HELD, window_of_step[problem.steps])
        of_entry = window[matrix.indices]
        owner = np.where(self._latest < 0, HELD, window_of_step[self._latest])
        owner = np.where(owner < 0, by_row(np.maximum, matrix, of_entry, HELD), owner).astype(int)
        owner[self._totals] = HELD
        is_foreign = (of_entry >= 0) & (of_entry != owner[self._row_of])
        if relaxed_steps is not None:
            is_link = np.bincount(self._row_of, is_foreign, len(owner)) > 0
            owner[is_link & (problem.row_lower < problem.row_upper)] = HELD
            problem = replace(problem, integer=problem.integer & ~relaxed_steps[problem.steps])
        window[matrix.indices[is_foreign & (owner[self._row_of] >= 0)]] = HELD
        pieces = self._parts(window, owner)
        shares = self._shares(values, [columns for _, columns in pieces])
        parts = [_Part(*piece, share) for piece, share in zip(pieces, shares, strict=True)]
        allowed = effort.gap * abs(problem.objective(values)) / max(len(parts), 1)
        brief = replace(effort, progress=silent, hand_over=silent, one_of_many=True, rough=True)
        solve = partial(self._solve_part, problem, values, allowed, brief)
        found, peaks = values.copy(), self._peaks
        for columns, own in filter(None, self._task.each(solve, parts)):
            before = peaks.signs * found[peaks.columns]
            found[columns] = own
            found[peaks.columns] = peaks.signs * np.maximum(
                before, peaks.signs * found[peaks.columns]
            )
        return found

    def _parts(self, window: Array, owner: Array) -> list[tuple[Array, Array]]:
        """The rows and columns of each problem. Sites or years that share no row come apart."""
        matrix = self.problem.matrix
        of_row, of_column = connected_parts(
            matrix, (window[matrix.indices] >= 0) & (owner[self._row_of] >= 0)
        )
        count = max(of_row.max(), of_column.max()) + 1
        window_of_piece = np.full(count, HELD)
        window_of_piece[of_column] = window
        integers = np.bincount(of_column, self.problem.integer, count).astype(int)
        order = np.lexsort((-integers, window_of_piece))
        starts = np.diff(window_of_piece[order], prepend=HELD) > 0
        batch = (np.cumsum(integers[order]) - integers[order]) // _FEWEST_INTEGERS
        starts |= (np.diff(batch, prepend=0) > 0) & (integers[order] > 0)
        part = np.empty(count, int)
        part[order] = np.where(window_of_piece[order] < 0, 0, np.cumsum(starts))
        rows, columns = (_grouped(part[each], part.max()) for each in (of_row, of_column))
        return [pair for pair in zip(rows, columns, strict=True) if len(pair[1])]

    def _shares(self, values: Array, parts: list[Array]) -> Array:
        """Each part may use of a budget what it uses now, and an equal share of what is left."""
        problem, matrix = self.problem, self.problem.matrix[self._budgets]
        used = np.zeros((len(parts), len(self._budgets)))
        for number, columns in enumerate(parts if len(self._budgets) else ()):
            used[number] = matrix[:, columns] @ values[columns]
        sides = np.stack([problem.row_lower[self._budgets], problem.row_upper[self._budgets]])
        left = (sides - matrix @ values) / max(len(parts), 1)
        so_far = np.cumsum(used[:, None] + np.where(np.isfinite(left), left, 0), axis=0)
        # Hours come whole. Rounding the running sum passes each fraction on to the next part.
        unit = by_row(np.minimum, matrix, abs(matrix.data), 1)
        rounded = np.stack(
            [np.ceil(so_far[:, 0] / unit - 1e-3), np.floor(so_far[:, 1] / unit + 1e-3)], 1
        )
        so_far = np.where(self._has_integers[self._budgets], unit * rounded, so_far)
        return np.where(np.isfinite(sides), np.diff(so_far, axis=0, prepend=0), sides)

    def _solve_part(
        self,
        full: Problem,
        values: Array,
        allowed: float,
        effort: Effort,
        part: _Part,
    ) -> tuple[Array, Array] | None:
        if not effort.seconds_left:
            return None
        rows, columns, budgets = part.rows, part.columns, self._budgets
        matrix = full.matrix[np.r_[rows, budgets]]
        is_read = np.isin(self._peaks.columns, matrix.indices[: matrix.indptr[len(rows)]])
        peaks, signs = self._peaks.columns[is_read], self._peaks.signs[is_read]
        columns = np.r_[columns, peaks]
        own = matrix[:, columns]
        rest = (matrix @ values - own @ values[columns])[: len(rows)]
        lower, upper = np.hstack(
            [[full.row_lower[rows] - rest, full.row_upper[rows] - rest], part.share]
        )
        problem = Problem(
            full.cost[columns],
            # This makes the relative gap an absolute one.
            allowed / effort.gap - float(full.cost[columns] @ values[columns]) if effort.gap else 0,
            own,
            lower,
            upper,
            full.lower[columns],
            full.upper[columns],
            full.integer[columns],
            full.steps[columns],
            start=values[columns],
        )
        at = np.arange(len(columns) - len(peaks), len(columns))
        problem = problem.within(
            at,
            np.where(signs > 0, values[peaks], -np.inf),
            np.where(signs < 0, values[peaks], np.inf),
        )
        found = self._task.solve(problem, effort)
        if found.values is None and effort.seconds_left:
            # Other sizes or other levels at the ends may yet make this schedule a plan.
            is_soft = np.diff(matrix.indptr) > np.diff(own.indptr)
            is_soft &= ~self._has_integers[np.r_[rows, budgets]]
            found = self._task.solve(_elastic(problem, is_soft), effort)
        return None if found.values is None else (columns, found.values[: len(columns)])


def _grouped(parts: Array, count: int) -> list[Array]:
    """The positions of each of the numbers from 1 to `count`."""
    order = np.argsort(parts, kind="stable")
    return np.split(order, np.searchsorted(parts[order], np.arange(1, count + 1)))[1:]


def _elastic(problem: Problem, is_soft: Array) -> Problem:
    slack = eye_array(len(is_soft), format="csc")[:, is_soft]
    more, penalty = (
        (0, 2 * slack.shape[1]),
        _PENALTY * max(abs(problem.cost[~problem.design]).max(), 1),
    )
    return replace(
        problem,
        cost=np.pad(problem.cost, more, constant_values=penalty),
        matrix=csr_array(hstack([problem.matrix, slack, -slack], "csr")),
        lower=np.pad(problem.lower, more),
        upper=np.pad(problem.upper, more, constant_values=np.inf),
        integer=np.pad(problem.integer, more),
        steps=np.pad(problem.steps, more),
        start=None,
    )
