"""Changing the units of a problem, so that a house and a city meet the same tolerances.

Columns and rows whose typical values are from 1 to 1000 stay as they are, and the others are
brought into that range. Every unit is a power of two, so nothing is lost to rounding.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from hubc.algebra.axes import Array
from hubc.algebra.formula import Formula
from hubc.program.magnitudes import ORDINARY
from hubc.program.problem import Problem, by_row
from hubc.program.terms import Greatest, PartLoad, Product, Quotient, Switched, Term, Univariate

from .solution import Solution

# The least of the costs should be 1, or at least the first of these if the greatest is too large.
_LEAST_COST, _GREAT_COST, _GREATEST_COST = 1e-3, 1e7, 1e12


class Scaling:
    """A value of the given problem is that of the scaled `problem` times its unit."""

    def __init__(self, problem: Problem, magnitudes: Array) -> None:
        self.columns = columns = _column_units(problem, magnitudes)
        self.rows = rows = _row_units(problem, magnitudes)
        self._kinds = np.array([block.start for block in problem.columns if block.size], int)
        self.objective = objective = self.cost_unit(problem.cost)
        matrix = problem.matrix
        if (columns != 1).any() or (rows != 1).any():
            data = matrix.data * columns[matrix.indices] / np.repeat(rows, np.diff(matrix.indptr))
            matrix = csr_array((data, matrix.indices, matrix.indptr), matrix.shape)
        self.problem = replace(
            problem,
            cost=problem.cost * columns / objective,
            offset=problem.offset / objective,
            matrix=matrix,
            row_lower=problem.row_lower / rows,
            row_upper=problem.row_upper / rows,
            lower=problem.lower / columns,
            upper=problem.upper / columns,
            terms=tuple(_scaled(term, columns) for term in problem.terms),
            start=None if problem.start is None else problem.start / columns,
        )
        is_load = (problem.row_lower == problem.row_upper) & ~problem.totals
        # The largest flow that the data speak of. Guessed limits are multiples of it.
        self.peak = max(
            abs(self.problem.row_lower[is_load]).max(initial=1),
            (magnitudes / columns).clip(max=ORDINARY).max(initial=1),
        )

    def cost_unit(self, cost: Array) -> float:
        """Prices must stay far above a solver's tolerance, even beside a large penalty."""
        costs = abs(cost * self.columns)
        costs = np.maximum.reduceat(costs, self._kinds) if len(self._kinds) else costs
        if not (costs := costs[costs > 0]).size:
            return 1.0
        least, most = costs.min(), costs.max()
        unit = min(max(least, most / _GREAT_COST), least / _LEAST_COST)
        return float(_power_of_two(max(unit, most / _GREATEST_COST)))

    def values(self, scaled: Array) -> Array:
        """In the given units, and without the columns that rewrites have added."""
        return np.asarray(scaled[: len(self.columns)] * self.columns)

    def restored(self, found: Solution) -> Solution:
        duals = None if found.duals is None else found.duals[: len(self.rows)]
        return replace(
            found,
            values=None if found.values is None else self.values(found.values),
            bound=found.bound * self.objective,
            duals=None if duals is None else duals * self.objective / self.rows,
            reduced_costs=None,
        )


def _power_of_two(numbers: Array | float) -> Array:
    """The nearest one."""
    return np.asarray(np.ldexp(0.5, np.frexp(np.sqrt(2) * numbers)[1]))


def _column_units(problem: Problem, magnitudes: Array) -> Array:
    units = _power_of_two(np.clip(1, magnitudes / ORDINARY, magnitudes))
    units[problem.integer] = 1
    for term in problem.terms:
        if (wanted := _result_units(term, units)) is not None:
            units[term.columns[0]] = wanted
    # A term has no factor of its own, so columns whose units do not fit it keep those they have.
    while misfits := [term for term in problem.terms if not _fits(term, units)]:
        for term in misfits:
            units[term.columns] = 1
    return units


def _result_units(term: Term, units: Array) -> Array | None:
    first, *second = units[term.columns[1:]]
    if isinstance(term, Switched | Product):
        return np.asarray(first * second[0])
    if isinstance(term, Quotient):
        return np.asarray(first / second[0])
    return np.asarray(first) if isinstance(term, Greatest | PartLoad) else None


def _fits(term: Term, units: Array) -> bool:
    wanted, own = _result_units(term, units), units[term.columns]
    if isinstance(term, PartLoad):
        return bool((own == own[0]).all())
    return wanted is None or bool((own[0] == wanted).all())


def _row_units(problem: Problem, magnitudes: Array) -> Array:
    """To err on the strict side, a row is scaled up by its largest term and down by its least."""
    matrix = problem.matrix
    terms = abs(matrix.data) * magnitudes[matrix.indices]
    # The factor of a binary is often a big-M, which says nothing about the flows beside it.
    is_flow = ~problem.integer[matrix.indices]
    most = by_row(np.maximum, matrix, terms * is_flow, 0)
    if not most.all():
        most = np.where(most > 0, most, by_row(np.maximum, matrix, terms, 1))
    units = np.where((most > 0) & (most < 1), most, 1)
    if (most > ORDINARY).any():
        least = by_row(np.minimum, matrix, terms, 1)
        side = np.minimum(abs(problem.row_lower), abs(problem.row_upper))
        units *= np.minimum(least / ORDINARY, np.where(side > 0, side, np.inf)).clip(min=1)
    return _power_of_two(units)


def _scaled(term: Term, units: Array) -> Term:
    if type(term) is not Univariate or (units[term.columns] == 1).all():
        return term
    result, argument = units[term.columns]

    def composed(part: Formula) -> Formula:
        if part.operation is None and part.data is None:
            return Formula("*", (Formula(data=argument), part))
        return replace(part, operands=tuple(map(composed, part.operands)))

    return replace(term, formula=Formula("*", (Formula(data=1 / result), composed(term.formula))))
