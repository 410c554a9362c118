"""Expressions over a calendar, folded onto typical days.

Every day takes the decisions of its typical day, whose data are the means over the days that it
stands for. So totals are kept, and sums over a month or a year need no weights. `prev` and `window`
wrap round within the day.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from hubc.algebra import build
from hubc.algebra.axes import Array, Axes, Axis, numbering
from hubc.algebra.formula import Formula
from hubc.algebra.nodes import (
    Constant,
    Curve,
    Expr,
    Extreme,
    Linear,
    Reference,
    Variable,
    deep_operands,
)

from .clustering import Days


class Folding:
    """`levels` differ from day to day, and `unaveraged` are data that must not be averaged."""

    def __init__(
        self, days: Days, levels: Collection[Variable], unaveraged: Collection[Expr]
    ) -> None:
        self.days, self.axis = days, Axis("hour", tuple(days.steps.tolist()))
        self._levels, self._unaveraged = levels, unaveraged
        self._on_calendar: dict[Expr, Expr] = {}
        self._typical: dict[Expr, Expr] = {}
        self._recurring: dict[Expr, bool] = {}

    def is_hourly(self, node: Expr) -> bool:
        return node.axes[-1:] == (self.days.hour,)

    def recurs(self, node: Expr) -> bool:
        if node not in self._recurring:
            for each in (*deep_operands(node, self._recurring), node):
                self._recurring[each] = self._recurs(each)
        return self._recurring[node]

    def on_calendar(self, node: Expr) -> Expr:
        """The expression over its own axes, with the data and decisions of typical days."""
        if node not in self._on_calendar:
            for each in deep_operands(node, self._on_calendar):
                self.on_calendar(each)
            self.define(node, self._laid_out(node))
        return self._on_calendar[node]

    def typical(self, node: Expr) -> Expr:
        """The expression over the typical steps, if it is over steps at all."""
        if not self.is_hourly(node):
            return self.on_calendar(node)
        if node not in self._typical:
            for each in deep_operands(node, self._typical):
                if self.is_hourly(each) and self.recurs(each):
                    self.typical(each)
            found = self._typical[node] = self._folded(node)
            self.define(found, found)
        return self._typical[node]

    def define(self, node: Expr, on_calendar: Expr) -> None:
        self._on_calendar[node] = self._on_calendar[on_calendar] = on_calendar

    def expanded(self, typical: Expr) -> Expr:
        axes = (*typical.axes[:-1], self.days.hour)
        return build.take(typical, self._places(axes), axes)

    def reduced(self, axes: Axes) -> Axes:
        return (*axes[:-1], self.axis)

    def _recurs(self, node: Expr) -> bool:
        """Whether it is over the steps, and the same on all the days of one typical day."""
        if not self.is_hourly(node) or node in self._levels:
            return False
        if isinstance(node, Linear) and not self.is_hourly(node.operands[0]):
            # A month's peak, laid on the steps of that month, is not.
            rows = numbering(node.axes)[..., self.days.steps[self.days.place]].ravel()
            return not (node.matrix != node.matrix[rows]).nnz
        return all(map(self.recurs, filter(self.is_hourly, node.operands)))

    def _laid_out(self, node: Expr) -> Expr:
        if self.recurs(node):
            return self.expanded(self.typical(node))
        if isinstance(node, Linear | Extreme) and self.recurs(inner := node.operands[0]):
            typical, entries = self.typical(inner), _matrix(node).tocoo()
            columns = self._places(inner.axes).ravel()[entries.col]
            merged = csr_array((entries.data, (entries.row, columns)), (node.size, typical.size))
            return _with_matrix(node, node.axes, merged, typical)
        operands = tuple(map(self.on_calendar, node.operands))
        return node if operands == node.operands else replace(node, operands=operands)

    def _folded(self, node: Expr) -> Expr:
        axes, days = self.reduced(node.axes), self.days
        if isinstance(node, Constant):
            as_it_is = node in self._unaveraged
            return Constant(
                axes, node.values[..., days.steps] if as_it_is else self._mean(node.values)
            )
        if isinstance(node, Reference):
            shares = 1 / days.counts[days.place]
            return build.gather(node, self._places(node.axes), numbering(node.axes), axes, shares)
        operands = tuple(map(self.typical, node.operands))
        if isinstance(node, Curve):
            least = self._mean(node.least.reshape(node.shape)).ravel()
            return Curve(axes, self._formula(node.formula, node.shape), least, operands=operands)
        if not isinstance(node, Linear | Extreme):
            return replace(node, axes=axes, operands=operands)
        matrix = _matrix(node)[numbering(node.axes)[..., days.steps].ravel()]
        if self.is_hourly(node.operands[0]):
            matrix = self._within_the_day(matrix, operands[0].size)
        return _with_matrix(node, axes, matrix, operands[0])

    def _within_the_day(self, matrix: csr_array, width: int) -> csr_array:
        days, entries, count = self.days, matrix.tocoo(), len(self.days.hour)
        target = days.steps[entries.row % len(self.axis)]
        series, source = np.divmod(entries.col, count)
        ahead = (source - target + count // 2) % count - count // 2
        first, length = (each[days.day[target]] for each in (days.firsts, days.lengths))
        columns = series * len(self.axis) + days.place[first + (target - first + ahead) % length]
        return csr_array((entries.data, (entries.row, columns)), (matrix.shape[0], width))

    def _mean(self, values: Array) -> Array:
        days = self.days
        named: Array = values[..., days.steps]
        if values.dtype.kind != "f":
            return named
        # As a change from the named day, so that what is the same on all days stays exact.
        with np.errstate(invalid="ignore"):
            changes = np.nan_to_num(values - named[..., days.place], posinf=0, neginf=0)
        order, starts = np.argsort(days.place, kind="stable"), np.cumsum(days.counts) - days.counts
        return np.asarray(named + np.add.reduceat(changes[..., order], starts, -1) / days.counts)

    def _formula(self, formula: Formula, shape: tuple[int, ...]) -> Formula:
        data = None if formula.data is None else self._mean(formula.data.reshape(shape)).ravel()
        operands = tuple(self._formula(each, shape) for each in formula.operands)
        return Formula(formula.operation, operands, data)

    def _places(self, axes: Axes) -> Array:
        """For each element over the calendar, the number of its typical one."""
        return numbering(self.reduced(axes))[..., self.days.place]


def _matrix(node: Linear | Extreme) -> csr_array:
    return node.matrix if isinstance(node, Linear) else node.groups


def _with_matrix(node: Linear | Extreme, axes: Axes, matrix: csr_array, operand: Expr) -> Expr:
    if isinstance(node, Linear):
        return Linear(axes, matrix, operands=(operand,))
    return Extreme(axes, node.operation, matrix, operands=(operand,))
