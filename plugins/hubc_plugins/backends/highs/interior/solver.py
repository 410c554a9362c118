"""Where to start, and what one solve can give the next."""

from dataclasses import dataclass, replace
from itertools import chain, islice, takewhile

import numpy as np
from scipy.sparse import vstack

from hubc.plugin import Array, Effort, Problem, Solution, relative_gap

from .barrier import Unbounded, cold_start, iterates, warm_start
from .caps import MILLION, least_excess, loosened
from .form import Form
from .newton import Newton
from .purification import feasible_part
from .similarity import is_similar, only_caps_objective
from .termination import Optimum, converge
from .vertex import part_of, simplest

# A tight cap can cost a hundred times the prices in the model. Starting there is slower otherwise.
_BOLD = 100
_SETTLING = 10  # iterations before a start can be judged
_SIMPLEX_SECONDS = 10
_TOUCHING = 0.2  # millionths of a cap


@dataclass(frozen=True)
class _Posed:
    """A problem as it was given, of which only some columns may have been solved for."""

    problem: Problem
    free: Array
    values: Array  # of the others


class Interior:
    def __init__(self) -> None:
        self._newton: Newton | None = None
        self._earlier: Optimum | None = None
        self._last: _Posed | None = None

    @np.errstate(all="ignore")  # without an optimum, the numbers run away
    def solve(self, problem: Problem, effort: Effort) -> Solution | None:
        """None if it gets nowhere, as it mostly does when there is no plan."""
        if not problem.cost.any():
            return self._any_plan(problem, effort)
        try:
            best = None
            if (
                effort.breaks_ties
                and self._last
                and only_caps_objective(problem, self._last.problem)
            ):
                best = self._among_ties(problem, effort)
            return best or self._afresh(problem, effort) or self._at_caps(problem, effort)
        except Unbounded:
            return Solution("unbounded")

    def _afresh(self, problem: Problem, effort: Effort) -> Solution | None:
        count = len(problem.cost)
        self._last = _Posed(problem, np.ones(count, bool), np.zeros(count))
        return self._optimum(problem, effort)

    def _optimum(self, problem: Problem, effort: Effort) -> Solution | None:
        form, earlier, self._earlier = Form(problem), self._earlier, None
        if form.has_crossed_bounds:
            return None
        if not (self._newton and self._newton.shape.equals(form.shape)):
            self._newton = earlier = None  # to free their memory first
            self._newton = Newton(form.shape)
        newton = self._newton
        found = start = None
        if earlier and earlier.early and is_similar(problem, earlier.form.problem):
            early, start = earlier.early, warm_start(earlier.last.point, earlier.early)
        else:
            early, start = None, cold_start(form, newton, 1)
        del earlier
        if start:
            path = iterates(form, newton, start)
            path = chain(islice(path, _SETTLING), takewhile(lambda each: not each.is_stuck, path))
            found = converge(form, newton, path, effort, early)
        if not found and effort.seconds_left and (start := cold_start(form, newton, _BOLD)):
            found = converge(form, newton, iterates(form, newton, start), effort)
        self._earlier = found
        return _solution(found, newton, effort) if found else None

    def _at_caps(self, problem: Problem, effort: Effort) -> Solution | None:
        """Infeasible if the caps are out of reach; if only just in it, the best that meets them."""
        if not effort.seconds_left or not (excess := least_excess(problem)):
            return None
        effort = replace(effort, rough=False)
        least = self._afresh(excess, replace(effort, gap=1e-7))
        if not least or least.values is None or least.status != "optimal":
            return None
        if least.bound - MILLION > 1:  # beyond the audit's tolerance
            return Solution("infeasible")
        posed = replace(excess, cost=np.r_[problem.cost, 0], offset=problem.offset)
        best = self._among_ties(posed, effort) if least.values[-1] > -_TOUCHING else None
        if not best or best.values is None or not -_TOUCHING < best.values[-1] < 1:
            return None
        # Those ties are not all the plans, so the bound comes from caps that are a little looser.
        looser = self._afresh(loosened(problem), replace(effort, gap=effort.gap / 4))
        self._last, values = None, best.values[:-1]
        bound = looser.bound if looser else -np.inf
        is_met = effort.is_met(relative_gap(problem.objective(values), bound))
        return replace(best, status="optimal" if is_met else "feasible", values=values, bound=bound)

    def _any_plan(self, problem: Problem, effort: Effort) -> Solution | None:
        """With no objective all plans are equal, which would leave the simplex method too much."""
        effort = replace(effort, gap=0.01, breaks_ties=False)
        least = replace(problem, cost=np.isfinite(problem.lower).astype(float), offset=0)
        found = self.solve(least, effort) if least.cost.any() else None
        if not found or found.values is None:
            return found
        duals = np.zeros(len(problem.row_lower))
        return replace(found, status="optimal", bound=problem.offset, duals=duals)

    def _among_ties(self, problem: Problem, effort: Effort) -> Solution | None:
        """The best among the optimal plans of the last problem.

        A cap at its own optimum leaves no interior to go through. With the columns that are zero
        in every optimal plan taken out, the rest has one.
        """
        earlier, newton, last = self._earlier, self._newton, self._last
        if not (earlier and newton and last):
            return None
        form, path = earlier.form, iterates(earlier.form, newton, earlier.last.point)
        if not (exact := converge(form, newton, path, replace(effort, gap=0))):
            return None
        added = len(problem.cost) - len(last.free)
        values, solved = (np.pad(each, (0, added)) for each in (last.values, last.free))
        free = np.pad(last.free, (0, added), constant_values=True)
        cost, offset = problem.cost[solved], problem.objective(values * ~free)
        is_inside, slope = form.is_inside(exact.purified), form.priced(cost)
        is_level = not added and bool(
            (abs(feasible_part(newton, is_inside, slope)) <= 1e-8 * abs(slope).max()).all()
        )
        if is_level:
            best: Solution | None = _solution(exact, newton, effort)
            self._earlier = exact
        else:
            ties = replace(form.with_zeros(~is_inside), cost=cost, offset=offset)
            values[solved] = near = form.values(exact.purified)
            free[solved] = moves = ties.lower < ties.upper
            ties = part_of(ties, moves, near)
            if added:
                ties = _extended(ties, problem, len(last.problem.row_lower) + 1, free, values)
            best = self._optimum(ties, effort)
        self._last = None
        if not best or best.values is None:
            return None
        values[free] = best.values
        if relative_gap(form.problem.objective(values[solved]), exact.last.bound) > 5e-8:
            return None
        self._last = _Posed(problem, free, values)
        bound = problem.objective(values) if is_level else best.bound
        return replace(best, values=values, bound=bound, duals=None)


def _extended(part: Problem, problem: Problem, first: int, free: Array, values: Array) -> Problem:
    """A part of the problem, with the rest of its `free` columns and its rows from the `first`."""
    rows, columns = problem.matrix[first:], np.flatnonzero(free)[len(part.cost) :]
    held, rows = rows @ (values * ~free), rows[:, free]
    kept, matrix = np.diff(rows.indptr) > 0, part.matrix.copy()
    matrix.resize(matrix.shape[0], rows.shape[1])
    sides = {
        name: np.r_[getattr(part, name), (getattr(problem, name)[first:] - held)[kept]]
        for name in ("row_lower", "row_upper")
    }
    own = {
        name: np.r_[getattr(part, name), getattr(problem, name)[columns]]
        for name in ("cost", "lower", "upper", "integer", "steps")
    }
    return replace(part, matrix=vstack([matrix, rows[kept]], "csr"), **sides, **own)


def _solution(found: Optimum, newton: Newton, effort: Effort) -> Solution:
    form, last = found.form, found.last
    method = f"interior point, {found.iterations} iterations"
    if effort.rough:
        duals = form.duals(last.point.prices)
        return Solution("optimal", form.values(found.purified), last.bound, duals, method=method)
    effort.progress("settling the plan")
    values = simplest(form, newton, found.purified, effort.within(0).allowing(_SIMPLEX_SECONDS))

    def meets_gap(values: Array) -> bool:
        return effort.is_met(relative_gap(form.problem.objective(values), last.bound))

    if not (is_optimal := meets_gap(values)):
        values = min(values, form.values(found.purified), key=form.problem.objective)
        is_optimal = meets_gap(values)
    return Solution(
        "optimal" if is_optimal else "feasible",
        values,
        last.bound,
        form.duals(last.point.prices) if is_optimal else None,
        method=method,
    )
