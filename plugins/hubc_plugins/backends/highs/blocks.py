"""Programs that fall apart, as uncoupled hours, days or sites do, solved block by block.

Branching on all blocks in one tree multiplies their work; apart, it only adds up. A linear
program gains only where many blocks are identical.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack

from hubc.plugin import Array, Effort, Problem, Solution, Status, relative_gap

from .identical_blocks import IdenticalBlocks, solve_identical
from .partition import Partition

Solve = Callable[[Problem, Effort], Solution]

# With this few binaries in a block, every setting is tried, in all such blocks at once.
_MOST_TO_ENUMERATE = 3
_FEWEST_BLOCKS_TO_ENUMERATE = 20
_MOST_SOLVES = 400
# With such a share of the columns in one block, the other blocks are not worth taking out.
_NEARLY_ALL = 0.6


def falls_apart(problem: Problem) -> bool:
    """Whether it has several blocks with integers, or many identical linear ones."""
    if (split := _without_free_sizes(problem)) is None:
        return False
    operation = split[0]
    partition = Partition.of(operation.matrix)
    if not problem.integer.any():
        return bool(partition.identical)
    sizes = np.bincount(partition.of_column)[np.unique(partition.of_column[operation.integer])]
    return len(sizes) > 1 and sizes.max() < _NEARLY_ALL * sizes.sum()


def _without_free_sizes(problem: Problem) -> tuple[Problem, Array, Array] | None:
    """Takes out the sizes if they cost nothing, since they then link no steps.

    Returns the remaining problem, and masks of the columns and rows that were taken out.
    """
    design = problem.design & ~problem.design.all()
    if problem.cost[design].any() or problem.integer[design].any():
        if not problem.integer.any():
            return None
        design = np.zeros_like(design)
    tied = abs(problem.matrix) @ design.astype(float) > 0
    return problem.restricted_to(np.flatnonzero(~tied), np.flatnonzero(~design)), design, tied


def solve_in_blocks(solve: Solve, problem: Problem, effort: Effort) -> Solution | None:
    """For a problem that `falls_apart`. None if the sizes that were left out do matter."""
    split = _without_free_sizes(problem)
    assert split is not None
    operation, design, tied = split
    found = _solve_apart(replace(operation, offset=problem.offset), solve, effort)
    if found.status == "unbounded":
        return None
    if found.values is None or not design.any():
        return found
    values, duals = np.zeros(len(design)), np.zeros(len(tied))
    values[~design] = found.values
    sizes = problem.restricted_to(np.flatnonzero(tied), np.flatnonzero(design))
    used = (problem.matrix @ values)[tied]
    sizes = replace(sizes, row_lower=sizes.row_lower - used, row_upper=sizes.row_upper - used)
    if (fitted := solve(sizes, effort.finishing()).values) is None:
        return None
    values[design] = fitted
    if found.duals is None:
        return replace(found, values=values)
    duals[~tied] = found.duals  # the rows that were left out cost nothing, so have no price
    return replace(found, values=values, duals=duals)


def _solve_apart(problem: Problem, solve: Solve, effort: Effort) -> Solution:
    partition = Partition.of(problem.matrix)
    of_row, of_column = partition.of_row, partition.of_column
    if problem.integer.any():
        return _Blocks(problem, of_row, of_column, solve).solve(effort)
    found = _solve_linear(problem, partition.identical, solve, effort)
    if found.values is None:
        return found
    method = f"highs, in {of_column.max() + 1:,} independent blocks"
    return replace(found, bound=problem.objective(found.values), method=method)


def _solve_linear(
    problem: Problem, groups: list[IdenticalBlocks], solve: Solve, effort: Effort
) -> Solution:
    values, duals = np.full(len(problem.cost), np.nan), np.full(len(problem.row_lower), np.nan)
    for identical in groups:
        solve_identical(problem, identical, values, duals)
    rows, columns = np.flatnonzero(np.isnan(duals)), np.flatnonzero(np.isnan(values))
    if len(columns):
        rest = solve(problem.restricted_to(rows, columns), effort)
        if rest.status != "optimal":
            return Solution("stopped" if rest.status == "feasible" else rest.status)
        values[columns], duals[rows] = rest.values, rest.duals
    return Solution("optimal", values, duals=duals)


class _Blocks:
    def __init__(self, problem: Problem, of_row: Array, of_column: Array, solve: Solve) -> None:
        self.problem, self.of_row, self.of_column, self._solve = problem, of_row, of_column, solve
        self.count = int(max(of_row.max(initial=0), of_column.max())) + 1
        self.values, self.bounds = np.zeros(len(of_column)), np.zeros(self.count)
        self.duals = np.zeros(len(of_row))

    def solve(self, effort: Effort) -> Solution:
        problem = self.problem
        integers = np.bincount(self.of_column, problem.integer, self.count)
        wide = np.bincount(
            self.of_column, problem.integer & (problem.upper - problem.lower > 1), self.count
        )
        waiting, few = np.ones(self.count, bool), (integers <= _MOST_TO_ENUMERATE) & (wide == 0)
        if (few & (integers > 0)).sum() >= _FEWEST_BLOCKS_TO_ENUMERATE:
            waiting &= ~self._enumerate(few, effort)
        mixed = np.flatnonzero(waiting & (integers > 0))
        groups = np.array_split(mixed, min(len(mixed), _MOST_SOLVES)) if len(mixed) else []
        groups += [rest] if len(rest := np.flatnonzero(waiting & (integers == 0))) else []
        # Blocks that gain offset those that cost, so a gap met by each may be missed by the sum.
        self.bounds[waiting] = np.nan
        for gap in dict.fromkeys((effort.gap, 0)):
            for number, group in enumerate(groups):
                if not effort.finishing().seconds_left:
                    break
                effort.progress(f"block {number + 1} of {len(groups)}")
                status = self._solve_group(
                    group, replace(effort, gap=gap, one_of_many=True), len(groups) - number
                )
                if status not in ("optimal", "feasible") and gap == effort.gap:
                    return Solution(status)
            if np.isnan(self.bounds).any():
                return Solution("stopped")
            bound = float(self.bounds.sum()) + problem.offset
            proven = effort.is_met(relative_gap(problem.objective(self.values), bound))
            if proven or not effort.seconds_left:
                break
        method = f"highs, in {int((integers > 0).sum()):,} independent blocks"
        found = Solution("optimal" if proven else "feasible", self.values, bound, method=method)
        return found if waiting.any() else replace(found, duals=self.duals, design_fixed=True)

    def _solve_group(self, group: Array, effort: Effort, left: int) -> Status:
        """It gets its share of the time, and a little more if that gave no plan."""
        rows, columns = (
            np.flatnonzero(np.isin(each, group)) for each in (self.of_row, self.of_column)
        )
        part = self.problem.restricted_to(rows, columns)
        found = self._solve(part, effort.within(effort.seconds_left / left))
        if found.status == "stopped" and np.isnan(self.bounds[group[0]]):
            found = self._solve(part, replace(effort, gap=np.inf).allowing(1))
        if found.values is None:
            return found.status
        # A second try that is cut short may be the worse.
        is_first = np.isnan(self.bounds[group[0]])
        if is_first or part.objective(found.values) < part.objective(self.values[columns]):
            self.values[columns] = found.values
        self.bounds[group] = np.fmax(self.bounds[group], found.bound / len(group))
        return found.status

    def _enumerate(self, chosen: Array, effort: Effort) -> Array:
        """Returns the blocks that it has settled."""
        rows, columns = np.flatnonzero(chosen[self.of_row]), np.flatnonzero(chosen[self.of_column])
        part, of_row, of_column = (
            self.problem.restricted_to(rows, columns),
            self.of_row[rows],
            self.of_column[columns],
        )
        integer_columns = np.flatnonzero(part.integer)
        integer_columns = integer_columns[np.argsort(of_column[integer_columns], kind="stable")]
        digits = np.arange(len(integer_columns)) - np.searchsorted(
            of_column[integer_columns], of_column[integer_columns]
        )
        best, effort = np.full(self.count, np.inf), replace(effort, one_of_many=True)
        groups = Partition.of(part.matrix).identical
        for setting in range(2 ** (int(digits.max()) + 1)):
            held = np.zeros(len(columns))
            held[integer_columns] = np.minimum(
                part.lower[integer_columns] + ((setting >> digits) & 1), part.upper[integer_columns]
            )
            fixed, possible = part.fixed(part.integer, held), chosen
            found = _solve_linear(fixed, groups, self._solve, effort)
            if found.status == "infeasible":
                possible = chosen & (self._misses(fixed, of_row, effort) <= 1e-7)
                lower, upper = (
                    np.where(possible[of_row], side, end)
                    for side, end in ((fixed.row_lower, -np.inf), (fixed.row_upper, np.inf))
                )
                cost = fixed.cost * possible[of_column]
                found = self._solve(
                    replace(fixed, cost=cost, row_lower=lower, row_upper=upper), effort
                )
            if found.status != "optimal" or found.values is None:
                return np.zeros_like(chosen)
            costs = np.where(
                possible, np.bincount(of_column, part.cost * found.values, self.count), np.inf
            )
            if found.duals is not None:
                self.duals[rows] = np.where((costs < best)[of_row], found.duals, self.duals[rows])
            better = (costs < best)[of_column]
            self.values[columns[better]], best = found.values[better], np.minimum(best, costs)
        self.bounds[np.isfinite(best)] = best[np.isfinite(best)]
        return np.asarray(np.isfinite(best))

    def _misses(self, problem: Problem, of_row: Array, effort: Effort) -> Array:
        """For each block, the least by which its rows have to be missed."""
        count, slack = len(of_row), eye_array(len(of_row))
        more = (0, 2 * count)
        elastic = replace(
            problem,
            cost=np.pad(0 * problem.cost, more, constant_values=1),
            matrix=csr_array(hstack([problem.matrix, slack, -slack])),
            lower=np.pad(problem.lower, more),
            upper=np.pad(problem.upper, more, constant_values=np.inf),
            integer=np.pad(problem.integer, more),
        )
        if (values := self._solve(elastic, effort).values) is None:
            return np.zeros(self.count)
        return np.bincount(np.tile(of_row, 2), values[len(problem.cost) :], self.count)
