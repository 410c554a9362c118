"""Bounds on all combinations, from prices on the rows that link the sites."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack

from hubc.algebra.axes import Array
from hubc.program.problem import Problem
from hubc.solve.solution import Effort, Solution
from hubc.solve.task import Task

from .structure import SHARED, Choices

# To miss a linking row by its own size costs so many times the whole objective.
_PENALTY = 100
_ROUNDING = 1e-9
_MOST_KEPT = 200
_SMALL_PART = 5000  # rows


@dataclass(frozen=True)
class _Priced:
    """The optima of the parts at some prices. They hold whatever the linking rows' sides are."""

    prices: Array
    shared: float
    options: Array  # by site and option


class Pricing:
    """`linear` is a relaxation of the task. `bounds` has an axis of options for each site."""

    def __init__(self, task: Task, linear: Problem, choices: Choices) -> None:
        self._task, self._linear, self._choices = task, linear, choices
        of_row, self._of_column = choices.sites_of(linear)
        self._of_row, self._links = of_row, np.flatnonzero(np.isnan(of_row))
        self._sides = linear.row_lower[self._links], linear.row_upper[self._links]
        self._linking = linear.matrix[self._links]
        self._known = self._remembered()
        self.bounds = np.full([choices.sides.shape[1]] * len(choices.sides), -np.inf)
        for each in self._known:
            self._raise_bounds(each)
        self._elastic = linear

    def start(self, effort: Effort) -> bool:
        """False if the relaxation has no optimum, or the solver gives no prices."""
        found = self._task.solve(self._linear, effort)
        if found.status != "optimal" or found.values is None or found.duals is None:
            return False
        self.bounds = np.maximum(self.bounds, found.bound)
        self._elastic = self._with_penalties(found.values)
        return bool(self._known) or self._learn(found, effort)

    def price(self, options: tuple[int, ...], effort: Effort) -> bool:
        """Solves the relaxation of one combination, whose prices raise the bounds of the others."""
        found = self._task.solve(self._choices.taking(self._elastic, np.array(options)), effort)
        if found.status != "optimal":
            return False
        self.bounds[options] = max(self.bounds[options], found.bound)
        return self._learn(found, effort)

    def _with_penalties(self, values: Array) -> Problem:
        """So a combination that cannot meet a cap has prices too, which rule out its likes."""
        linear, count = self._linear, 2 * len(self._links)
        sizes = np.maximum(abs(self._linking) @ abs(values), 1)
        penalties = _PENALTY * max(float(abs(linear.cost) @ abs(values)), 1) / sizes
        misses = csr_array(eye_array(len(linear.row_lower)))[:, self._links]
        return replace(
            linear,
            cost=np.r_[linear.cost, penalties, penalties],
            matrix=csr_array(hstack([linear.matrix, misses, -misses])),
            lower=np.pad(linear.lower, (0, count)),
            upper=np.pad(linear.upper, (0, count), constant_values=np.inf),
            integer=np.pad(linear.integer, (0, count)),
            steps=np.pad(linear.steps, (0, count)),
            columns=(),
        )

    def _learn(self, found: Solution, effort: Effort) -> bool:
        if found.duals is None:
            return False
        prices = found.duals[self._links]
        prices = np.where(np.isfinite(np.where(prices > 0, *self._sides)), prices, 0)
        priced = self._linear.minimising(self._linear.cost - self._linking.T @ prices)
        sites, count = self._choices.sides.shape
        shut = [self._choices.taking(priced, np.full(sites, each)) for each in range(count)]
        options = [[self._optimum(each, site, effort) for each in shut] for site in range(sites)]
        known = _Priced(prices, self._optimum(priced, SHARED, effort), np.array(options))
        if known.shared == np.inf or np.min(known.options, initial=known.shared) == -np.inf:
            return True
        self._raise_bounds(known)
        self._known[:] = [*self._known[-_MOST_KEPT:], known]
        return True

    def _optimum(self, priced: Problem, site: int, effort: Effort) -> float:
        rows, columns = (np.flatnonzero(each == site) for each in (self._of_row, self._of_column))
        part = priced.restricted_to(rows, columns)
        # At the prices of an optimum, what is bought from outside gains nothing but rounding error.
        noise = _ROUNDING * abs(self._linear.cost[columns]).clip(min=1)
        part = part.minimising(np.where(abs(part.cost) < noise, 0, part.cost))
        effort = replace(effort, one_of_many=len(rows) < _SMALL_PART)
        found, _ = self._task.solve_confirmed(part, effort)
        return {"optimal": found.bound, "infeasible": np.inf}.get(found.status, -np.inf)

    def _raise_bounds(self, known: _Priced) -> None:
        prices = known.prices
        paid = prices[prices != 0] * np.where(prices > 0, *self._sides)[prices != 0]
        constant = self._linear.offset + known.shared + paid.sum() - _ROUNDING * abs(paid).sum()
        self.bounds = np.maximum(self.bounds, constant + reduce(np.add.outer, known.options))

    def _remembered(self) -> list[_Priced]:
        """The points of a front differ only in the side of a linking row, and so share these."""
        linear, digest, is_own = self._linear, hashlib.sha256(), ~np.isnan(self._of_row)
        matrix = linear.matrix.data, linear.matrix.indices, linear.matrix.indptr
        sides = (
            np.where(is_own, each, np.isfinite(each))
            for each in (linear.row_lower, linear.row_upper)
        )
        for array in (
            *matrix,
            *sides,
            linear.cost,
            linear.lower,
            linear.upper,
            self._choices.sides,
        ):
            digest.update(np.ascontiguousarray(array).tobytes())
        memory, key = self._task.setup.memory, digest.hexdigest()
        if memory.get("choices", (None,))[0] != key:
            memory["choices"] = key, []
        known: list[_Priced] = memory["choices"][1]
        return known
