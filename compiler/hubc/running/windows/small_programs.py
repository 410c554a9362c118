"""The programs of single steps, solved exactly by branch and bound without a solver.

Every branch only narrows a variable of the tableau. So integers, exclusions and `max` need no
binaries and no big-M.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

from hubc.algebra.axes import Array
from hubc.program.problem import Problem
from hubc.program.terms import Greatest, OneOf, Switched

from .simplex import Stalled, Tableau

_MOST_COLUMNS, _MOST_NODES = 150, 200
# In typical magnitudes. It stands for no bound, so a plan that comes near it is not trusted.
_FAR = 1e5
_ZERO = 1e-8

Branch = tuple[int, float, float]  # a variable, and the bounds to put on it


class SmallPrograms:
    """Lives for a whole dispatch, so that each step starts from an earlier one's basis."""

    def __init__(self) -> None:
        self._bases: dict[tuple[int, ...], Array] = {}

    def solve(self, problem: Problem, costs: Sequence[Array], magnitudes: Array) -> Array | None:
        """The best values by the costs in their order. None leaves the verdict to a solver."""
        if not 0 < len(problem.cost) <= _MOST_COLUMNS or not _is_piecewise_linear(problem):
            return None
        program = _Program(problem, costs, np.where(problem.integer, 1, magnitudes))
        shape = len(program.lower), len(problem.cost)
        root = Tableau.of(program.rows, self._bases.get(shape))
        try:
            values = program.best(root)
        except Stalled:
            self._bases.pop(shape, None)
            return None
        self._bases[shape] = root.nonbasic
        return values


def _is_piecewise_linear(problem: Problem) -> bool:
    is_fixed = problem.lower == problem.upper
    return all(
        is_fixed[term.columns[2]].all()
        if isinstance(term, Switched)
        else isinstance(term, OneOf | Greatest)
        for term in problem.terms
    )


class _Program:
    """A problem as dense rows near 1, in which its terms have rows of their own."""

    def __init__(self, problem: Problem, costs: Sequence[Array], units: Array) -> None:
        self._problem, self._units = problem, units
        width = len(units)
        unit_rows = _identity(width)
        rows, count = [problem.matrix.toarray()], width + len(problem.row_lower)
        lower, upper = [problem.row_lower], [problem.row_upper]
        # Among equal plans, the one that moves least. With no ties left, the method cannot cycle.
        friction = _friction(width) * np.isfinite(problem.lower)
        self._exclusions: list[list[int]] = []
        self._extremes: list[list[int]] = []  # of each, one row has to be at zero
        for term in problem.terms:
            if isinstance(term, OneOf):
                self._exclusions += term.columns.T.tolist()
                continue
            result, other = unit_rows[term.columns[:2]]
            if isinstance(term, Greatest):
                rows.append(term.sign * (result - other))
                friction[term.columns[0]] = term.sign * _friction(width)[term.columns[0]]
                groups: dict[int, list[int]] = {}
                for row, column in enumerate(term.columns[0].tolist(), count):
                    groups.setdefault(column, []).append(row)
                self._extremes += groups.values()
            else:
                rows.append(result - problem.lower[term.columns[2], None] * other)
            lower.append(np.zeros(len(result)))
            upper.append(lower[-1] + (np.inf if isinstance(term, Greatest) else 0))
            count += len(result)
        scaled = np.concatenate([*rows, np.reshape(costs, (-1, width))]) * units
        sizes = abs(scaled).max(axis=1)
        sizes[sizes == 0] = 1
        self.rows = np.concatenate([unit_rows, scaled / sizes[:, None], friction[None]])
        sizes = np.concatenate([units, sizes[: count - width]])
        self.lower = np.maximum(np.concatenate([problem.lower, *lower]) / sizes, -_FAR)
        self.upper = np.minimum(np.concatenate([problem.upper, *upper]) / sizes, _FAR)
        self._integers: list[int] = problem.integer.nonzero()[0].tolist()

    def best(self, root: Tableau) -> Array | None:
        count, width = len(self.lower), len(self._units)
        nodes, best = [(root, self.lower, self.upper)], None
        for _ in range(_MOST_NODES):
            if not nodes:
                break
            tableau, lower, upper = nodes.pop()
            values = None if (lower > upper + _ZERO).any() else tableau.optimise(lower, upper)
            if values is None or (best is not None and not _is_less(values[count:], best[count:])):
                continue
            if not (branches := self._branches(values.tolist())):
                best = values
            for variable, least, most in branches:
                low, high = lower.copy(), upper.copy()
                low[variable], high[variable] = max(low[variable], least), min(high[variable], most)
                nodes.append((tableau.copy(), low, high))
        if nodes or best is None or abs(best[:count]).max() > _FAR / 2:
            raise Stalled
        if abs(self.rows[:count] @ best[:width] - best[:count]).max() > _ZERO:
            raise Stalled
        problem, found = self._problem, best[:width]
        found = np.where(problem.integer, found.round(), found * (abs(found) > _ZERO / 100))
        return np.asarray(np.clip(found * self._units, problem.lower, problem.upper))

    def _branches(self, values: list[float]) -> list[Branch]:
        """For the first thing that these values break. The likeliest branch comes last."""
        for column in self._integers:
            if abs((value := values[column]) - round(value)) > _ZERO:
                down, up = (column, -_FAR, value // 1), (column, value // 1 + 1, _FAR)
                return [down, up] if value % 1 > 0.5 else [up, down]
        for sides in self._exclusions:
            second, first = sorted(sides, key=values.__getitem__)[-2:]
            if values[second] > _ZERO:
                return [(first, -_FAR, 0), (second, -_FAR, 0)]
        for rows in self._extremes:
            if min(values[row] for row in rows) > _ZERO:
                return [(row, 0, 0) for row in sorted(rows, key=values.__getitem__, reverse=True)]
        return []


def _is_less(costs: Array, others: Array) -> bool:
    for cost, other in zip(costs.tolist(), others.tolist(), strict=True):
        if abs(cost - other) > _ZERO / 10 * max(1, abs(other)):
            return bool(cost < other)
    return False


@cache
def _identity(width: int) -> Array:
    return np.eye(width)


@cache
def _friction(width: int) -> Array:
    return np.random.default_rng(0).uniform(0.5, 1, width)
